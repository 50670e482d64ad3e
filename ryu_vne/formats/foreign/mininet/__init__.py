"""Mininet: its topologies, its scripts and the files of its editor."""
