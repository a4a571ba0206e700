# A library of its own, so that only larder-bench links C++ and Google Benchmark.
google_benchmark = dependency('benchmark', include_type: 'system')
lookup_bench = declare_dependency(
  link_with: static_library('lookup_bench', files(
    'baseline.c',
    'entries.c',
    'lookup.c',
    'measure.c',
    'names.c',
    'options.c',
    'packets.c',
    'popularity.c',
    'routes.c',
    'shim.cc',
    'subject.c',
    'suite.c',
    'targets.c',
  ), dependencies: [bench, google_benchmark], c_pch: '../../deploy/pch/intrinsics.h'),
  dependencies: [bench, google_benchmark])
