title: "Thesis chapter 6: PePC and CPePC on two Rocketfuel maps"
topology:
  - {file: 3967/latencies.intra, source_ratio: 0.05, source_delay_ms: 0}
  - {file: 6461/latencies.intra, source_ratio: 0.05, source_delay_ms: 0}
workload: {catalog: 10000, zipf: 0.8, rate: 10, warmup: 50000, requests: 100000}
cache: {entries: [5, 10, 25], eviction: lru}
schemes: [lce, pepc, cpepc]
seeds: 3
