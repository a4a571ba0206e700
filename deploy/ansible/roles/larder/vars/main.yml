larder_whole_config: >-
  {{ larder_config | combine({'node': larder_node},
                             {'network': 'network.yaml'} if larder_network_file else {}) }}
larder_files: "{{ (['network.key', 'network.yaml'] if larder_network_file else []) + ['larder.yaml'] }}"

# As in larder.yaml, a port's default driver is pci, and a list of one may be the item alone.
larder_drivers: >-
  {{ [larder_config.ports | default([], true)] | flatten
     | map(attribute='driver', default='pci') | map('lower') | list }}
