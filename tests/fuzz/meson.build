# Each is one libFuzzer program, <name>_fuzz.c, with the files beside it that it needs.
fuzz_targets = {
  'config': ['files.c'],
  'ethernet': ['mutate.c'],
  'lab': ['files.c'],
  'link': ['mutate.c'],
  'management': ['mutate.c'],
  'maps': ['files.c'],
  'packet': ['mutate.c'],
  'peers': ['mutate.c'],
  'uri': [],
}
fuzz_support = files('frames.c', 'fuzz.c', 'grammar.c', 'line.c', 'lookups.c', 'networks.c')

# Only tests/fuzz/run sets it. Otherwise the files are just listed, so that the linter has their flags.
if not get_option('fuzz')
  listed = [fuzz_support, 'files.c', 'mutate.c', 'pools.c']
  foreach name, _ : fuzz_targets
    listed += name + '_fuzz.c'
  endforeach
  static_library('fuzz', listed, dependencies: [larder, cmocka], build_by_default: false)
  subdir_done()
endif

# Compiling is most of a brief run's time, so it leaves out the daemon, the commands and the reports.
fs = import('fs')
fuzzed = [map_sources, engine_sources, experiment_sources, files(
  '../../bench/lookup/names.c',
  '../../bench/traffic/catalog.c',
  '../../bench/traffic/zipf.c',
  '../../control/daemon/neighbour_wire.c',
  '../../control/tools/object.c',
  '../support/eal.c',
  '../support/packets.c',
  '../support/rig.c',
  '../support/sandbox.c',
  '../support/sandbox_checks.c',
)]
foreach file : plain_sources
  folder = fs.parent(file)
  if not folder.startswith('control') or fs.name(folder) in [
    'config', 'network', 'nfd', 'node', 'peers', 'plan', 'text']
    fuzzed += file
  endif
endforeach

fuzz_library = static_library('fuzzed', fuzzed, fuzz_support, 'pools.c', include_directories: root,
  dependencies: [libraries, cmocka], c_pch: 'pch/common.h', build_by_default: false)

foreach name, own : fuzz_targets
  wrapped = ['getaddrinfo', 'getgrnam', 'pool_create', 'pool_destroy']
  if 'files.c' in own
    wrapped += ['open64', 'realpath', 'stat64']
  endif
  executable(name, name + '_fuzz.c', own, include_directories: root, link_with: fuzz_library,
    dependencies: [libraries, cmocka], build_by_default: false,
    link_args: ['-fsanitize=fuzzer', '-Wl,--wrap=' + ',--wrap='.join(wrapped)])
endforeach
