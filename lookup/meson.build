sources += files(
  'base/arena.c',
  'base/error.c',
  'base/memory.c',
  'base/rcu.c',
  'dead_nonces.c',
  'fib.c',
  'name.c',
  'name_table.c',
  'pit.c',
  'rules.c',
  'tlv.c',
  'uri.c',
)
