sources += files(
  'atlas.c',
  'betweenness.c',
  'designated.c',
  'file.c',
  'graph.c',
  'key.c',
  'louvain.c',
  'network.c',
  'paths.c',
  'ranks.c',
)
