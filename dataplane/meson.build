sources += files(
  'faces/address.c',
  'wire/build.c',
  'wire/lp.c',
  'wire/packet.c',
)
