- name: Make the folders for drop-ins and rules
  ansible.builtin.file:
    path: "{{ item }}"
    state: directory
    mode: "0755"
  loop: [/etc/systemd/system/larder.service.d, /etc/udev/rules.d]

- name: Give the service what its ports need, and no more
  ansible.builtin.file:
    src: "{{ '/usr/share/larder/' ~ item ~ '.conf' if item in larder_drivers else omit }}"
    path: /etc/systemd/system/larder.service.d/{{ item }}.conf
    state: "{{ 'link' if item in larder_drivers else 'absent' }}"
    force: "{{ ansible_check_mode }}"
  loop: [af_packet, af_xdp, pci]
  register: larder_drop_ins

- name: Let it open VFIO's devices
  ansible.builtin.command:
    argv:
      - sh
      - -ec
      - >-
        ln -s /usr/share/larder/80-larder.rules /etc/udev/rules.d;
        udevadm control --reload; udevadm trigger --settle --subsystem-match=vfio
    creates: /etc/udev/rules.d/80-larder.rules
  when: "'pci' in larder_drivers"

- name: Take that back, from the next boot, if no port needs it
  ansible.builtin.file:
    path: /etc/udev/rules.d/80-larder.rules
    state: absent
  when: "'pci' not in larder_drivers"

- name: Enable the service, and start it if it is stopped
  ansible.builtin.systemd:
    name: larder
    enabled: true
    state: "{{ 'restarted' if larder_drop_ins is changed else 'started' }}"
    daemon_reload: "{{ larder_drop_ins is changed }}"

# The daemon itself knows whether its files differ from what it runs, also after a play that was
# cut short, and whether the difference takes a restart.
- name: Apply the files, keeping the cache if that can be done
  ansible.builtin.command:
    argv: [larder, reload, --json, --control, "{{ larder_config.control | default('/run/larder/control.sock') }}"]
  register: larder_reload
  changed_when: larder_reload.rc == 0 and (larder_reload.stdout | from_json).changed
  failed_when: false

- name: Restart the service
  ansible.builtin.systemd:
    name: larder
    state: restarted
  when: larder_reload.rc | default(0) != 0
