# For mesh.yaml, or any Mininet topology with hosts on s1 and s2. Each node takes a whole access port, so the machine
# behind it needs no VLAN.
name: untagged
nodes:
  - {id: left, pin: s1, untagged: true}
  - {id: right, pin: s2, untagged: true}
links:
  - {source: left, target: right, bandwidth: 10}
