"""bird-plus: the domains and sound pruning of BIRD-VNE, then a wider search on the residual graph."""
