bench = declare_dependency(
  link_with: static_library('bench', files(
    'forward/bounce.c',
    'forward/child.c',
    'forward/config.c',
    'forward/forward.c',
    'forward/report.c',
    'forward/rig.c',
    'forward/settings.c',
    'forward/trial.c',
    'progress.c',
    'traffic/catalog.c',
    'traffic/generator.c',
    'traffic/histogram.c',
    'traffic/memif.c',
    'traffic/players.c',
    'traffic/zipf.c',
  ), dependencies: larder),
  dependencies: larder)

subdir('lab')
