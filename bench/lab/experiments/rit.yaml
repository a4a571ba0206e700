# Kumari and Tripathi, "An Efficient Content Retrieval and Content Placement Approach for Named Data
# Networks", section V.
# Map: Internode.graphml, from https://topology-zoo.org/dataset.html; give its folder to --maps.
# Where it differs:
# - eNCache stands in for NCache, which it extends. ProbNCache is not among the schemes.
# - The paper makes 25 of the 66 nodes consumers, 22 producers and 19 routers, without saying which.
#   Here all are routers: those of degree one have the consumers, and the 22 of highest degree the
#   sources. The network's cache, 0.5% to 3% of the catalog, is shared among all 66.
# - It calls its requests both round robin and Zipf. These are Zipf: in a round of 300,000 items,
#   no cache of this size would be hit.
# - It gives no warm-up.
title: RIT on Internode
topology: {file: Internode.graphml, consumers: leaves, source_ratio: 0.34,
           link_delay_ms: 2, consumer_delay_ms: 2, source_delay_ms: 34}
workload: {catalog: 300000, zipf: [0.04, 0.4], rate: 1, warmup: 0, requests: 600000}
cache: {entries: [23, 68, 136], eviction: lru}
schemes:
  - edge
  - probcache
  - lce
  - mcd
  - cl4m
  - encache
  - {name: rit, settings: {skip_origin_router: [1, 0]}}
seeds: 5
