"""On a hypervisor: a virtual node's interfaces, tagged and shaped. `ryu-vne attach` and the lab both run this."""
