# Larder's configuration. `man larder.yaml` describes every key.
#
#   larder check /etc/larder/larder.yaml    checks this file
#   larder doctor                           checks the machine against it
#   systemctl reload larder                 applies it, or says that it takes a restart
#
# A line with no space after its # shows a default. The others are examples.

# This node's name. The default is the host name.
#   node: edge-1

# The network file, which gives the node its peers and their routes. Its key must be readable by
# the group larder, and by no other user.
#   network: network.yaml

# Forwarding threads. With `poll: busy`, each takes a whole CPU, which `cpus` may name.
#workers: 1
#poll: sleep
#   cpus: [2]

# `auto` uses reserved hugepages if enough are free, and `off` never does.
#hugepages: auto

# Where applications and other forwarders reach it. By default, only this machine can. To serve
# others, put udp://0.0.0.0:6363 and tcp://0.0.0.0:6363 in place of the last two.
#listen:
#- unix:///run/nfd/nfd.sock
#- udp://127.0.0.1:6363
#- tcp://127.0.0.1:6363

# The `larder` command's socket. `systemctl reload larder` expects it here.
#control: /run/larder/control.sock

# Any user may see the node's state. Root may change it, and so may this group's members.
#   admin_group: adm

# The read-only dashboard and metrics, as in 127.0.0.1:9363, and who may see requested names.
#http: off
#http_names: loopback

# An on-demand UDP or Ethernet face closes after this long without a packet.
#face_idle_timeout_s: 600

# The store is full at whichever of its two bounds it reaches first.
#cache:
#  entries: 65536
#  bytes: 512MiB
#  scheme: pepc
#  eviction: lru

#limits:
#  pit: 131072
#  faces: 1024
#  routes: 2097152

# A port on a NIC also needs a drop-in for the service. `larder doctor` says which.
#   ports:
#     - {driver: af_xdp, device: eth1}

# Faces to other forwarders, and the routes through them.
#   faces:
#     - {name: upstream, remote: "udp://192.0.2.1:6363"}
#   routes:
#     - {prefix: /video, face: upstream, cost: 10}

# The first rule that matches a name decides: deny, no-cache or pin.
#   rules:
#     - {match: '^/video/.*/live/', action: no-cache}
