# shellcheck shell=bash
# What the scripts that run inside the trial's root share.
set -euo pipefail

# expect WHAT COMMAND...: ends the trial, with the command's output, unless it succeeds.
expect() {
	local what=$1 output
	shift

	if ! output=$("$@" 2>&1); then
		printf '%s\n' "$output" "FAILED: $what" >&2
		[[ ! -d /run/systemd/system ]] || journalctl --no-pager -n 20 -u larder >&2
		exit 1
	fi
	echo "ok: $what"
}

# says PATTERN COMMAND...: whether its output matches, whatever its status.
says() {
	local pattern=$1 output
	shift

	output=$("$@" 2>&1) || true
	echo "$output"
	grep -qE -- "$pattern" <<<"$output"
}

soon() {
	for _ in {1..150}; do
		"$@" &>/dev/null && return
		sleep 0.2
	done
	"$@"
}

# The producer has gone before the second fetch, so only the cache can answer it.
move_a_file() {
	local folder name=/trial/file$RANDOM/v=1 producer

	((EUID != 0)) || return
	folder=$(mktemp -d)
	head -c 3000000 /dev/urandom >"$folder/sent"
	larder put "$name" "$folder/sent" >"$folder/log" 2>&1 &
	producer=$!
	soon grep Serving "$folder/log" && larder get "$name" "$folder/first"
	kill "$producer"
	wait "$producer"
	larder get "$name" "$folder/second" &&
		cmp "$folder/sent" "$folder/first" && cmp "$folder/sent" "$folder/second"
}

as_visitor() {
	setpriv --reuid=visitor --regid=visitor --clear-groups \
		bash -c '. /srv/trial/steps.sh; "$@"' bash "$@"
}

main_pid() {
	systemctl show --property=MainPID --value larder
}
