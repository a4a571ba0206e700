# Thesis section 5.4, with tables 5.2 and 5.3.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
# Where it differs:
# - ATCM and PT-Cache are not among the schemes.
# - A setting holds for every map, so DPCCache runs twice. The thesis's 13 communities on AS 1239
#   are tau 0.0196, and its 11 on AS 3257 are tau 0.0325.
# - It also sweeps zipf from 0.6 to 1.4, at 10 entries. For the mixed sizes of section 5.5, give the
#   workload size: {least: 800, most: 8000}, and the cache bytes: [8kB, 40kB] in place of entries.
title: "Thesis chapter 5: DPCCache on Sprintlink and Tiscali"
topology:
  - {file: 1239/latencies.intra, source_ratio: 0.1}
  - {file: 3257/latencies.intra, source_ratio: 0.1}
workload: {catalog: 10000, zipf: 0.8, rate: 10, warmup: 10000, requests: 100000}
cache: {entries: [5, 10, 15, 20, 25, 30], eviction: lru}
schemes:
  - lce
  - mpc
  - pacc
  - {name: dpccache, settings: {tau: [0.0196, 0.0325]}}
seeds: 10
