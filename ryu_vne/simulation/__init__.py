"""Offline workloads and their metrics."""
