# Zheng, Kan, Chen, Wang and Tian, "A Cache Replication Strategy Based on Betweenness and Edge
# Popularity in Named Data Networking", section IV. It needs no map. Its Betw is cl4m.
# Where it differs:
# - The paper's tree of 7 layers is random, with 250 routers and 377 users. This one is regular, with
#   341 routers and 256 consumers, which together ask at the paper's 3,770 a second for 5 + 45 s.
# - It gives no delays, and no plateau for its Zipf-Mandelbrot law. They are 1 ms and 0 here.
# - An item is one Data.
# - It also sweeps zipf from 0.5 to 1.5, at 50 entries.
title: BEP on a tree
topology: {generate: tree, depth: 4, fanout: 4, link_delay_ms: 1, consumer_delay_ms: 1, source_delay_ms: 1}
workload: {catalog: 2000, zipf: 0.7, rate: 3770, warmup: 18850, requests: 169650}
cache: {entries: [10, 25, 50, 75, 100], eviction: lru}
schemes:
  - lce
  - lcd
  - cl4m
  - prob
  - probcache
  - {name: bep, label: bep, settings: {period_s: 1}}
seeds: 3
