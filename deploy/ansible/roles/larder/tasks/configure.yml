# The files are valid only together, so they are checked in a folder of their own.
- name: Make a folder for the new files
  ansible.builtin.tempfile:
    state: directory
    prefix: larder-
  register: larder_stage
  changed_when: false
  check_mode: false

- name: Replace the files only if the new ones are good
  block:
    - name: Write the new configuration
      ansible.builtin.copy:
        content: "# Written by Ansible, which will undo any edit.\n{{ larder_whole_config | to_nice_yaml }}"
        dest: "{{ larder_stage.path }}/larder.yaml"
        mode: "0600"
      changed_when: false
      check_mode: false
      diff: false

    - name: Write the new network file
      ansible.builtin.copy:
        src: "{{ larder_network_file }}"
        dest: "{{ larder_stage.path }}/network.yaml"
        mode: "0600"
      when: larder_network_file | length > 0
      changed_when: false
      check_mode: false
      diff: false

    - name: Write the new key
      ansible.builtin.copy:
        content: "{{ larder_network_key }}"
        dest: "{{ larder_stage.path }}/network.key"
        mode: "0600"
      when: larder_network_file | length > 0
      changed_when: false
      check_mode: false
      diff: false
      no_log: true

    - name: Check the new files, and the machine against them
      ansible.builtin.command:
        argv: [larder, "{{ item }}", "{{ larder_stage.path }}/larder.yaml"]
      loop: [check, doctor]
      changed_when: false
      check_mode: false

    - name: Put the files in place
      ansible.builtin.copy:
        remote_src: true
        src: "{{ larder_stage.path }}/{{ item }}"
        dest: /etc/larder/{{ item }}
        owner: root
        group: "{{ 'larder' if item == 'network.key' else 'root' }}"
        mode: "{{ '0640' if item == 'network.key' else '0644' }}"
      loop: "{{ larder_files }}"
      diff: false

  always:
    - name: Remove the folder
      ansible.builtin.file:
        path: "{{ larder_stage.path }}"
        state: absent
      changed_when: false
      check_mode: false
      diff: false
