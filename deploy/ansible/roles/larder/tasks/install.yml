- name: Install it from a file
  when: larder_package | length > 0
  block:
    - name: Copy the package
      ansible.builtin.copy:
        src: "{{ larder_package }}"
        dest: /var/cache/larder.deb
        mode: "0644"
      register: larder_copied

    # It counts as no change, since it is only for the package's dependencies.
    - name: Update apt's lists
      ansible.builtin.apt:
        update_cache: true
      when: larder_copied is changed and not ansible_check_mode
      changed_when: false

    - name: Install the package
      ansible.builtin.apt:
        deb: /var/cache/larder.deb
      when: not (ansible_check_mode and larder_copied is changed)

- name: Install it from apt's sources
  ansible.builtin.apt:
    name: larder
    cache_valid_time: 3600
  when: larder_package | length == 0

- name: Find the program
  ansible.builtin.stat:
    path: /usr/bin/larder
    get_checksum: false
  register: larder_program
