# Each program writes its own manual page and completion, from its table of commands.
if meson.can_run_host_binaries()
  foreach name, program : documented_programs
    custom_target(name + '.1', output: name + '.1', command: [program, '--manual'], capture: true,
      install: true, install_dir: get_option('mandir') / 'man1')
    custom_target(name + '.bash', output: name + '.bash', command: [program, 'completion', 'bash'],
      capture: true, install: true,
      install_dir: get_option('datadir') / 'bash-completion' / 'completions')
  endforeach
endif

custom_target('larder.yaml.5', input: '../../docs/configuration.md', output: 'larder.yaml.5',
  command: [find_program('markdown_to_man.py'), '@INPUT@', 'larder.yaml', '5',
    'the configuration file of the Larder forwarder', meson.project_version()],
  capture: true, install: true, install_dir: get_option('mandir') / 'man5')
