"""What the physical network is now: what was discovered, with the topology file laid over it."""
