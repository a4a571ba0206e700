engine_sources = files(
  'agenda.c',
  'consumers.c',
  'content.c',
  'router.c',
  'simulation.c',
  'world.c',
)
