"""A request and what is free become a network with ports and ids. No I/O, no clock, and no waiting."""
