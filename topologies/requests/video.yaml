# For mesh.yaml and docs/tutorial.md. With shop.yaml, it fills the link s1-s2.
name: video
nodes:
  - {id: camera, cpu: 2, pin: s1}
  - {id: store, cpu: 2, pin: s2}
links:
  - {source: camera, target: store, bandwidth: 30}
