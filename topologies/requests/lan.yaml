# For mesh.yaml. One Ethernet for three machines, two of them behind the same switch.
name: lan
nodes:
  - {id: web, port: "s1:1", untagged: true}
  - {id: app, port: "s1:2", untagged: true}
  - {id: db, cpu: 8}
  - {id: hub, kind: switch}
links:
  - {source: web, target: hub, bandwidth: 5}
  - {source: app, target: hub, bandwidth: 5}
  - {source: db, target: hub, bandwidth: 10}
