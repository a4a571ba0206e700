# With one router there is nowhere to steer to, so this compares admission only.
title: Planned placement on a single node
topology: {generate: grid, rows: 1, columns: 1}
workload: {catalog: 100000, zipf: 0.8, rate: 1000, warmup: 200000, requests: 200000}
cache: {entries: [100, 5000], eviction: lru}
schemes: [lce, pepc, plan]
seeds: 3
