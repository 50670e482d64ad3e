"""The algorithms that BIRD-VNE is measured against. All but `greedy` need the `research` extra."""
