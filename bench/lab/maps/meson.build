map_sources = files(
  'edge_list.c',
  'formats.c',
  'generate.c',
  'lines.c',
  'map.c',
  'minindn.c',
  'rocketfuel.c',
  'roles.c',
  'topology.c',
)
