# shellcheck shell=bash
# Quiet Meson and Ninja, for the scripts that build. The caller's directory is the project's root.

# configure DIR [-Doption=value]...: creates the build directory, or brings its options up to date.
configure() {
	local directory=$1 output
	shift

	if [[ -f $directory/build.ninja ]]; then
		output=$(meson configure "$directory" "$@" 2>&1 &&
			ninja -C "$directory" build.ninja 2>&1) && return
	else
		echo "Configuring $directory/"
		output=$(meson setup "$directory" "$@" 2>&1) && return
	fi
	printf '%s\n' "$output" "Could not configure $directory/. If it is stale, remove it." >&2
	return 1
}

# compile DIR [TARGET]...: shows Ninja's one line on a terminal, and elsewhere a line each quarter.
compile() {
	local directory=$1 jobs=${LARDER_JOBS:-$(nproc)}
	shift

	if [[ -t 1 ]]; then
		ninja -j "$jobs" -C "$directory" "$@"
		return
	fi
	NINJA_STATUS='progress %f %t ' ninja -j "$jobs" -C "$directory" "$@" 2>&1 |
		report_progress "$directory"
	return "${PIPESTATUS[0]}"
}

report_progress() {
	local line shown=0

	while IFS= read -r line; do
		if [[ $line =~ ^progress\ ([0-9]+)\ ([0-9]+) ]]; then
			local finished=${BASH_REMATCH[1]} total=${BASH_REMATCH[2]}

			((total > 1 && 4 * finished / total > shown)) || continue
			shown=$((4 * finished / total))
			echo "Building $1/: $finished of $total"
		elif [[ $line != 'ninja: Entering'* && $line != 'ninja: no work'* ]]; then
			printf '%s\n' "$line"
		fi
	done
}
