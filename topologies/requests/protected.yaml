# For mesh.yaml. The link gets a backup path that shares no link with its first; both hold the bandwidth.
name: protected
protected: true
nodes:
  - {id: primary, cpu: 4, pin: s1}
  - {id: replica, cpu: 4, pin: s6}
links:
  - {source: primary, target: replica, bandwidth: 10}
