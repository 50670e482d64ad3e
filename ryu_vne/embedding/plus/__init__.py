"""bird-plus: a compiled search on the residual graph, with the domains and sound pruning of BIRD-VNE."""
