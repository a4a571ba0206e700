cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

# The tests' own code is not worth the compiler's time. The library that they link is optimised.
quick = ['optimization=1']

support = static_library('support', files(
  'support/eal.c',
  'support/packets.c',
  'support/rig.c',
  'support/samples.c',
  'support/sandbox.c',
  'support/sandbox_checks.c',
), dependencies: [larder, cmocka], override_options: quick, build_by_default: false)

# Each is one cmocka program, <name>_test.c.
foreach name : [
  'bench/every_scheme',
  'bench/failures',
  'bench/maps',
  'bench/planning',
  'bench/players',
  'bench/sampling',
  'bench/search',
  'bench/statistics',
  'bench/trace',
  'bench/workload',
  'cache/admission',
  'cache/directory',
  'cache/eviction',
  'cache/eviction_model',
  'cache/hot_names',
  'cache/papers',
  'cache/popularity',
  'cache/recency',
  'cache/score_merge',
  'cache/store',
  'cache/tally',
  'control/atlas',
  'control/config',
  'control/errands',
  'control/faces',
  'control/log',
  'control/network_file',
  'control/nfd',
  'control/peers',
  'control/periods',
  'control/plan',
  'control/protocol',
  'control/rib',
  'control/senders',
  'control/text_document',
  'control/text_file',
  'control/text_words',
  'control/tools_fetch',
  'control/trend',
  'dataplane/address',
  'dataplane/build',
  'dataplane/crowded_pit',
  'dataplane/data',
  'dataplane/detour',
  'dataplane/interest',
  'dataplane/link',
  'dataplane/lp',
  'dataplane/nack',
  'dataplane/packet',
  'dataplane/reassembly',
  'dataplane/shortage',
  'dataplane/traffic',
  'lookup/arena',
  'lookup/dead_nonces',
  'lookup/fib',
  'lookup/name',
  'lookup/name_table',
  'lookup/pit',
  'lookup/prefix_watch',
  'lookup/rcu',
  'lookup/rules',
  'lookup/tlv',
  'lookup/uri',
]
  test(name.underscorify(), executable(name.underscorify() + '_test', name + '_test.c',
    link_with: support, dependencies: [lab, cmocka], override_options: quick,
    build_by_default: false), timeout: 300)
endforeach

test('bench_readers', executable('bench_readers_test', 'bench/readers_test.c', 'bench/readings.c',
  dependencies: [lab, lookup_bench, cmocka], override_options: quick, build_by_default: false))

# The daemon for `tests/run race`. It links only in a build with ThreadSanitizer.
executable('larder-race', '../control/cli/main.c', 'support/race_hooks.c', dependencies: larder,
  link_args: '-Wl,--wrap=rte_eal_init,--wrap=rte_eal_remote_launch,--wrap=rte_eal_mp_wait_lcore',
  build_by_default: false)

subdir('fuzz')
