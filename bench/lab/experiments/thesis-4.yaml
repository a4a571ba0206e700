# Thesis section 4.4, with tables 4.1 and 4.2.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
# Where it differs:
# - MNU, ATCM, PCPA and CRUS are not among the schemes.
# - The thesis turns nodes of degree one into 67 consumers and 7 sources. Here all 80 stay routers,
#   with a cache and a consumer each, and the 7 sources are on the routers of highest degree.
# - Its second map, AS 3967 with 201 nodes, does not come with Icarus and is left out.
# - It also sweeps zipf from 0.6 to 1.2, at 15 entries.
title: "Thesis chapter 4: PeNCache on Tiscali"
topology: {file: 3257.r0.cch, consumers: leaves, source_ratio: 0.03, link_delay_ms: 5, source_delay_ms: 5}
workload: {catalog: 5000, zipf: 0.8, rate: 10, warmup: 10000, requests: 100000}
cache: {entries: [5, 10, 15, 20, 25], eviction: lru}
schemes: [lce, mpc, pacc, encache, pencache]
seeds: 5
