- name: Require the key of a network
  ansible.builtin.assert:
    that: larder_network_file | length == 0 or larder_network_key | length > 0
    fail_msg: A network file needs larder_network_key.
    quiet: true

- name: Install the package
  ansible.builtin.import_tasks: install.yml

# With --check on a new node, there is no program yet to judge the files.
- name: Configure and start it
  when: not (ansible_check_mode and larder_program.stat.exists is false)
  block:
    - name: Check the files, then put them in place
      ansible.builtin.import_tasks: configure.yml

    - name: Set up the service
      ansible.builtin.import_tasks: service.yml
