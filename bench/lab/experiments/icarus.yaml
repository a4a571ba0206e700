# The baselines on the experiment of thesis chapter 6, to be set beside the Icarus simulator's
# figures in docs/results.md.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
title: The baselines, as Icarus runs them
topology:
  - {file: 3967/latencies.intra, source_ratio: 0.05, source_delay_ms: 0}
  - {file: 6461/latencies.intra, source_ratio: 0.05, source_delay_ms: 0}
workload: {catalog: 10000, zipf: 0.8, rate: 10, warmup: 50000, requests: 100000}
cache: {entries: [10, 25], eviction: lru}
schemes: [none, lce, lcd, prob, probcache, cl4m, hash-routing]
seeds: 3
