# Three nodes that may sit anywhere. Fits every topology in the folder above.
name: simple
nodes:
  - {id: web, cpu: 4}
  - {id: app, cpu: 4}
  - {id: db, cpu: 8}
links:
  - {source: web, target: app, bandwidth: 10}
  - {source: app, target: db, bandwidth: 20}
