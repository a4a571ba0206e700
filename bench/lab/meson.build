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

# What reads an experiment and draws its requests.
experiment_sources = files(
  'axis.c',
  'contenders.c',
  'csv.c',
  'experiment.c',
  'mandelbrot.c',
  'ready.c',
  'regions.c',
  'site.c',
  'trace.c',
  'workload.c',
  'workload_plan.c',
) + custom_target('ready_experiments.c', input: ready_experiments, output: 'ready_experiments.c',
  command: [find_program('experiments/embed.py'), '@INPUT@'], capture: true)

lab = declare_dependency(
  link_with: static_library('lab', files(
    'crew.c',
    'list.c',
    'outputs.c',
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
    'statistics.c',
    'tables.c',
  ), map_sources, engine_sources, experiment_sources,
    dependencies: bench, c_pch: '../../deploy/pch/intrinsics.h'),
  dependencies: bench)
