# The comparison that opens docs/schemes.md: one cell of the experiment of thesis chapter 6.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
title: Every scheme on AS 3967, with 10 entries a router
topology: {file: 3967/latencies.intra, source_ratio: 0.05, source_delay_ms: 0}
workload: {catalog: 10000, zipf: 0.8, rate: 10, warmup: 50000, requests: 100000}
cache: {entries: 10, eviction: lru}
schemes: all
seeds: 3
