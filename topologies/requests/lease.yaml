# Ends by itself after ten minutes, unless renewed with `ryu-vne renew lease`. Fits every topology in the folder above.
name: lease
duration: 600
nodes:
  - {id: sender, cpu: 1}
  - {id: receiver, cpu: 1}
links:
  - {source: sender, target: receiver, bandwidth: 15}
