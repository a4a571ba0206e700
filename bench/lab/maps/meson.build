map_sources = files(
  'edge_list.c',
  'formats.c',
  'generate.c',
  'geography.c',
  'lines.c',
  'map.c',
  'minindn.c',
  'outline.c',
  'rocketfuel.c',
  'roles.c',
  'topology.c',
  'zoo.c',
)
