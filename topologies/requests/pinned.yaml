# For mesh.yaml. A pin names the switch that must host a node, or several to choose from.
name: pinned
nodes:
  - {id: office, cpu: 2, pin: s1}
  - {id: backup, cpu: 8, pin: [s3, s6]}
links:
  - {source: office, target: backup, bandwidth: 20}
