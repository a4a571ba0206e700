# Thesis sections 3.4 and 3.5.1, with table 3.3.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
# Where it differs:
# - DPCP, O2CEMF and asymmetric hash routing are not among the schemes.
# - The text gives the cache size both for the network and for each router. This takes each
#   router's: 1% of the catalog over 104 routers would be a tenth of an entry.
# - The thesis also sweeps eNCache's reach from 0 to 5 hops. Its setting, hops, takes 1 to 4.
title: "Thesis chapter 3: eNCache under round-robin requests"
topology:
  - {file: 1221/latencies.intra, source_ratio: 0.1}
  - {file: 6461/latencies.intra, source_ratio: 0.1}
workload: {catalog: 1000, popularity: round-robin, rate: 1, warmup: 10000, requests: 100000}
cache: {entries: [10, 30, 50, 70, 100], eviction: lru}
schemes: [lce, lcd, probcache, hash-routing, encache, encache-hash]
seeds: 10
