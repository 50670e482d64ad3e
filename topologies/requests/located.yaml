# For abilene.yaml. Each node must be within max_distance km of its position, and one link has a bound on delay.
name: located
max_distance: 500
nodes:
  - {id: west, cpu: 8, lat: 37.8, lon: -122.4}                     # San Francisco
  - {id: south, cpu: 8, lat: 32.8, lon: -96.8, max_distance: 800}  # Dallas
  - {id: east, cpu: 16, lat: 42.4, lon: -71.1}                     # Boston
links:
  - {source: west, target: east, bandwidth: 2Gbps, max_delay: 25}
  - {source: south, target: east, bandwidth: 500Mbps}
