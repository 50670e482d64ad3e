# Six switches with loops, at rates that Mininet carries on a small machine.
#
#   s1 ---- s2 ---- s3
#   |  \    |       |
#   |    \  |       |
#   s4 ---- s5 ---- s6
nodes:
  - {id: s1, dpid: 1, cpu: 32, x: 0, y: 10, access_ports: [1, 2]}
  - {id: s2, dpid: 2, cpu: 32, x: 10, y: 10, access_ports: [1, 2]}
  - {id: s3, dpid: 3, cpu: 32, x: 20, y: 10, access_ports: [1, 2]}
  - {id: s4, dpid: 4, cpu: 16, x: 0, y: 0, access_ports: [1, 2]}
  - {id: s5, dpid: 5, cpu: 16, x: 10, y: 0, access_ports: [1, 2]}
  - {id: s6, dpid: 6, cpu: 16, x: 20, y: 0, access_ports: [1, 2]}
links:
  - {source: s1, target: s2, bandwidth: 50, delay: 1}
  - {source: s2, target: s3, bandwidth: 50, delay: 1}
  - {source: s4, target: s5, bandwidth: 50, delay: 1}
  - {source: s5, target: s6, bandwidth: 50, delay: 1}
  - {source: s1, target: s4, bandwidth: 40, delay: 1}
  - {source: s2, target: s5, bandwidth: 40, delay: 1}
  - {source: s3, target: s6, bandwidth: 40, delay: 1}
  - {source: s1, target: s5, bandwidth: 30, delay: 1.5}
