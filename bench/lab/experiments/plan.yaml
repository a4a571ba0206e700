# Planned placement beside PePC, where demand or the map is unlike that of thesis chapter 6.
# Maps: git clone https://github.com/icarus-sim/icarus, then --maps icarus/resources/topologies
title: Planned placement under other demand, and on other maps
topology:
  - {file: 3967/latencies.intra, source_ratio: 0.05, source_delay_ms: 0}
  - {file: Geant2012.graphml, consumers: leaves, source_ratio: 0.025,
     link_delay_ms: 5, consumer_delay_ms: 5, source_delay_ms: 5}
  - {generate: tree, depth: 4, fanout: 2, link_delay_ms: 5, consumer_delay_ms: 5}
workload:
  - {label: steady}
  - {label: zipf 0.6, zipf: 0.6}
  - {label: zipf 1.2, zipf: 1.2}
  - {label: regional, regions: 4}
  - {label: shifting, shift: {every: 10000, share: 0.1}}
  - {label: flash crowd, flash: {at: 20000, for: 10000}}
cache: {entries: 10, eviction: lru}
schemes: [pepc, plan]
seeds: 3
