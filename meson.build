project('larder', 'c', 'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'cpp_std=c++17', 'buildtype=release', 'debug=true',
    'warning_level=2'])

cc = meson.get_compiler('c')
if host_machine.cpu_family() != 'x86_64'
  error('Larder needs an x86-64 processor.')
endif

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DALLOW_EXPERIMENTAL_API',
  '-DLARDER_VERSION="@0@"'.format(meson.project_version()),
  # OpenSSL 3's replacements for SHA256_Init allocate and lock, which a worker may not do.
  '-DOPENSSL_API_COMPAT=10101',
  '-Wshadow', '-Wvla', '-Wmissing-prototypes', '-Wformat=2',
  language: 'c')
if get_option('b_sanitize') == 'thread'
  add_project_arguments('-include', meson.project_source_root() / 'tests/support/race_rings.h',
    cc.get_supported_arguments('-Wno-tsan'), language: 'c')
endif
# The only C++ is the shim around Google Benchmark.
add_project_arguments('-Wshadow', '-Wmissing-declarations', '-Wformat=2', language: 'cpp')

root = include_directories('.')
dpdk = dependency('libdpdk', version: '>= 22.11', include_type: 'system')
libraries = [
  dpdk,
  dependency('igraph', include_type: 'system'),
  dependency('jansson'),
  dependency('libbsd'),
  dependency('libcrypto'),
  dependency('libevent'),
  dependency('libhs', include_type: 'system'),
  dependency('numa'),
  dependency('threads'),
  dependency('yaml-0.1'),
  cc.find_library('m'),
]

# The sanitizers bring their own allocator.
allocator = get_option('b_sanitize') == 'none' ? [dependency('jemalloc')] : []

sources = []
subdir('lookup')
subdir('cache')
subdir('dataplane')
subdir('control')

larder = declare_dependency(
  link_with: static_library('larder', sources, include_directories: root, dependencies: libraries,
    c_pch: 'deploy/pch/intrinsics.h'),
  include_directories: root,
  dependencies: libraries)

# Each has `completion` among its commands, and gets a manual page.
documented_programs = {
  'larder': executable('larder', 'control/cli/main.c', dependencies: [allocator, larder],
    install: true),
}

subdir('bench')
documented_programs += {
  'larder-bench': executable('larder-bench', 'bench/main.c',
    dependencies: [allocator, bench, lookup_bench], install: true),
  'larder-lab': executable('larder-lab', 'bench/lab/main.c', dependencies: [allocator, lab],
    install: true),
}

subdir('deploy/man')
subdir('tests')
