# For mesh.yaml and docs/tutorial.md.
name: shop
nodes:
  - {id: web, cpu: 4, pin: s1}
  - {id: db, cpu: 8, pin: s2}
links:
  - {source: web, target: db, bandwidth: 20}
