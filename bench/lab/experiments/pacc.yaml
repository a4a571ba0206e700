# Amadeo, Campolo, Ruggeri and Molinaro, "Popularity-Aware Closeness Based Caching in NDN Edge
# Networks", section 4. It needs no map. Its CEE is lce.
# Where it differs:
# - The paper's tree is random, with 28 routers, 8 leaves and links of 2 to 5 ms. This one is binary,
#   with 15 routers, 8 leaves and links of 3.5 ms. They share the same 0.25% to 2% of the catalog.
# - An object has 10 Data in place of 1,000, and the caches shrink with it.
# - It gives no rate and no length. Its 60 consumers here ask for an object every 10 s each.
title: PaCC on an edge domain
topology: {generate: tree, depth: 3, fanout: 2, link_delay_ms: 3.5, source_delay_ms: 30}
workload: {catalog: 15000, zipf: 1, segments: 10, size: 1000, rate: 6, warmup: 100000, requests: 200000}
cache: {entries: [25, 50, 100, 200], eviction: lru}
schemes: [lce, prob, bep, pacc]
seeds: 10
