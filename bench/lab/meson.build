subdir('maps')
subdir('engine')

# Each is run by its file's name.
ready_experiments = files(
  'experiments/bep.yaml',
  'experiments/comparison.yaml',
  'experiments/cpcache.yaml',
  'experiments/icarus.yaml',
  'experiments/pacc.yaml',
  'experiments/plan.yaml',
  'experiments/plan-alone.yaml',
  'experiments/plan-tail.yaml',
  'experiments/quick.yaml',
  'experiments/rit.yaml',
  'experiments/thesis-3.yaml',
  'experiments/thesis-4.yaml',
  'experiments/thesis-5.yaml',
  'experiments/thesis-6.yaml',
)

lab = declare_dependency(
  link_with: static_library('lab', files(
    'axis.c',
    'contenders.c',
    'crew.c',
    'csv.c',
    'experiment.c',
    'list.c',
    'mandelbrot.c',
    'outputs.c',
    'ready.c',
    'regions.c',
    'report/figures.c',
    'report/page.c',
    'report/picture.c',
    'report/plot.c',
    'report/scale.c',
    'report/svg.c',
    'results.c',
    'run.c',
    'shard.c',
    'sheet.c',
    'site.c',
    'statistics.c',
    'tables.c',
    'trace.c',
    'workload.c',
    'workload_plan.c',
  ), map_sources, engine_sources,
    custom_target('ready_experiments.c', input: ready_experiments, output: 'ready_experiments.c',
      command: [find_program('experiments/embed.py'), '@INPUT@'], capture: true),
    dependencies: bench, c_pch: '../../deploy/pch/intrinsics.h'),
  dependencies: bench)
