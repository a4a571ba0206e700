sources += files(
  'atlas.c',
  'betweenness.c',
  'designated.c',
  'graph.c',
  'louvain.c',
  'network.c',
  'paths.c',
  'ranks.c',
)
