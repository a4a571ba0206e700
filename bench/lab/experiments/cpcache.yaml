# Hubballi and Chaudhary, "CPCache: Cooperative Popularity based Caching for Named Data Networks",
# section IV.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
# Where it differs:
# - DPCP, the paper's runner-up, is not among the schemes.
# - The paper's tree has 63 nodes: the root is the source, and the 32 leaves are consumers. Here
#   the root is a router too, and each of the 16 lowest routers has one consumer in place of two.
title: CPCache on GEANT and a binary tree
topology:
  - {file: Geant2012.graphml, consumers: leaves, source_ratio: 0.025,
     link_delay_ms: 5, consumer_delay_ms: 5, source_delay_ms: 5}
  - {generate: tree, depth: 4, fanout: 2, link_delay_ms: 5, consumer_delay_ms: 5}
workload: {catalog: 10000, zipf: [0.7, 0.8], rate: 10, warmup: 1000, requests: 100000}
cache: {entries: [10, 20, 30, 40, 50], eviction: lru}
schemes: [edge, lce, prob, probcache, cpcache]
seeds: 5
