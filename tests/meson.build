cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

support = static_library('support', files(
  'support/eal.c',
  'support/packets.c',
  'support/rig.c',
), dependencies: [larder, cmocka], build_by_default: false)

# Each is one cmocka program, <name>_test.c.
foreach name : [
  'cache/hot_names',
  'control/config',
  'control/errands',
  'control/text_document',
  'control/text_file',
  'control/text_words',
  'dataplane/interest',
  'lookup/rules',
]
  test(name.underscorify(), executable(name.underscorify() + '_test', name + '_test.c',
    link_with: support, dependencies: [larder, cmocka], build_by_default: false), timeout: 300)
endforeach
