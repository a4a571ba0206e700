title: Every scheme on a generated ISP-like map, in seconds
workload: {catalog: 2000, warmup: 4000, requests: 6000}
cache: {entries: [5, 25]}
schemes: all
seeds: 3
