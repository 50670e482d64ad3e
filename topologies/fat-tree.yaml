# A k=4 fat tree (Al-Fares, Loukissas and Vahdat, 2008): 4 pods of 2 edge and 2 aggregation switches, and 4 cores.
# Compute sits behind the edge switches only; `access_ports: []` makes the others carry transit alone.
nodes:
  - {id: edge1, dpid: 1, cpu: 64, access_ports: [1, 2]}
  - {id: edge2, dpid: 2, cpu: 64, access_ports: [1, 2]}
  - {id: edge3, dpid: 3, cpu: 64, access_ports: [1, 2]}
  - {id: edge4, dpid: 4, cpu: 64, access_ports: [1, 2]}
  - {id: edge5, dpid: 5, cpu: 64, access_ports: [1, 2]}
  - {id: edge6, dpid: 6, cpu: 64, access_ports: [1, 2]}
  - {id: edge7, dpid: 7, cpu: 64, access_ports: [1, 2]}
  - {id: edge8, dpid: 8, cpu: 64, access_ports: [1, 2]}
  - {id: agg1, dpid: 11, cpu: 0, access_ports: []}
  - {id: agg2, dpid: 12, cpu: 0, access_ports: []}
  - {id: agg3, dpid: 13, cpu: 0, access_ports: []}
  - {id: agg4, dpid: 14, cpu: 0, access_ports: []}
  - {id: agg5, dpid: 15, cpu: 0, access_ports: []}
  - {id: agg6, dpid: 16, cpu: 0, access_ports: []}
  - {id: agg7, dpid: 17, cpu: 0, access_ports: []}
  - {id: agg8, dpid: 18, cpu: 0, access_ports: []}
  - {id: core1, dpid: 21, cpu: 0, access_ports: []}
  - {id: core2, dpid: 22, cpu: 0, access_ports: []}
  - {id: core3, dpid: 23, cpu: 0, access_ports: []}
  - {id: core4, dpid: 24, cpu: 0, access_ports: []}
links:
  # pod 1
  - {source: edge1, source_port: 3, target: agg1, target_port: 1, bandwidth: 50}
  - {source: edge1, source_port: 4, target: agg2, target_port: 1, bandwidth: 50}
  - {source: edge2, source_port: 3, target: agg1, target_port: 2, bandwidth: 50}
  - {source: edge2, source_port: 4, target: agg2, target_port: 2, bandwidth: 50}
  - {source: agg1, source_port: 3, target: core1, target_port: 1, bandwidth: 50}
  - {source: agg1, source_port: 4, target: core2, target_port: 1, bandwidth: 50}
  - {source: agg2, source_port: 3, target: core3, target_port: 1, bandwidth: 50}
  - {source: agg2, source_port: 4, target: core4, target_port: 1, bandwidth: 50}
  # pod 2
  - {source: edge3, source_port: 3, target: agg3, target_port: 1, bandwidth: 50}
  - {source: edge3, source_port: 4, target: agg4, target_port: 1, bandwidth: 50}
  - {source: edge4, source_port: 3, target: agg3, target_port: 2, bandwidth: 50}
  - {source: edge4, source_port: 4, target: agg4, target_port: 2, bandwidth: 50}
  - {source: agg3, source_port: 3, target: core1, target_port: 2, bandwidth: 50}
  - {source: agg3, source_port: 4, target: core2, target_port: 2, bandwidth: 50}
  - {source: agg4, source_port: 3, target: core3, target_port: 2, bandwidth: 50}
  - {source: agg4, source_port: 4, target: core4, target_port: 2, bandwidth: 50}
  # pod 3
  - {source: edge5, source_port: 3, target: agg5, target_port: 1, bandwidth: 50}
  - {source: edge5, source_port: 4, target: agg6, target_port: 1, bandwidth: 50}
  - {source: edge6, source_port: 3, target: agg5, target_port: 2, bandwidth: 50}
  - {source: edge6, source_port: 4, target: agg6, target_port: 2, bandwidth: 50}
  - {source: agg5, source_port: 3, target: core1, target_port: 3, bandwidth: 50}
  - {source: agg5, source_port: 4, target: core2, target_port: 3, bandwidth: 50}
  - {source: agg6, source_port: 3, target: core3, target_port: 3, bandwidth: 50}
  - {source: agg6, source_port: 4, target: core4, target_port: 3, bandwidth: 50}
  # pod 4
  - {source: edge7, source_port: 3, target: agg7, target_port: 1, bandwidth: 50}
  - {source: edge7, source_port: 4, target: agg8, target_port: 1, bandwidth: 50}
  - {source: edge8, source_port: 3, target: agg7, target_port: 2, bandwidth: 50}
  - {source: edge8, source_port: 4, target: agg8, target_port: 2, bandwidth: 50}
  - {source: agg7, source_port: 3, target: core1, target_port: 4, bandwidth: 50}
  - {source: agg7, source_port: 4, target: core2, target_port: 4, bandwidth: 50}
  - {source: agg8, source_port: 3, target: core3, target_port: 4, bandwidth: 50}
  - {source: agg8, source_port: 4, target: core4, target_port: 4, bandwidth: 50}
