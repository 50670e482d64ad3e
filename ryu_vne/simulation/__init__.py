"""Workloads, the event loop, its metrics, and sweeps over many runs."""

from ryu_vne.simulation.loop import simulate
from ryu_vne.simulation.metrics import Metrics
from ryu_vne.simulation.workloads import BACKBONE, PAPER, WAXMAN, WORKLOADS, Workload

__all__ = ["BACKBONE", "PAPER", "WAXMAN", "WORKLOADS", "Metrics", "Workload", "simulate"]
