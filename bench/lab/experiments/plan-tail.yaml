# Caches that hold more than the planner lists, so that most of their space serves the tail.
title: Planned placement with large caches
topology: {generate: isp, routers: 20}
workload: {catalog: 1000000, zipf: 0.8, rate: 2000, warmup: 600000, requests: 200000}
cache: {entries: 5000, eviction: lru}
schemes: [pepc, hash-routing, plan]
seeds: 3
