# ansible-playbook -i INVENTORY deploy/ansible/site.yml; docs/deploy.md has the variables.
- name: Deploy Larder
  hosts: larder
  become: true
  gather_facts: false
  # A restart empties a cache, so only some nodes change at a time, and a failure stops the rest.
  serial: [1, 25%]
  max_fail_percentage: 0
  roles:
    - larder
