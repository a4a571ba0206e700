sources += files(
  'distinct.c',
  'eviction.c',
  'hot_names.c',
  'popularity.c',
  'recency.c',
  'red.c',
  'scheme.c',
  'schemes/lce.c',
  'schemes/none.c',
  'schemes/pepc.c',
  'store.c',
  'tally.c',
)
