# The package, on the controlling machine. With none, it comes from the node's apt sources.
larder_package: ""

# The network file, on the controlling machine. It has to say `key_file: network.key`.
larder_network_file: ""
# The network's secret itself. Keep it in Ansible Vault.
larder_network_key: ""

# The node's name in the network file.
larder_node: "{{ inventory_hostname }}"
# The keys of larder.yaml, other than `node` and `network`.
larder_config: {}
