"""Mininet and Open vSwitch, started and stopped. Talks to the controller over HTTP, as a user does."""

from ryu_vne.lab.errors import LabError
from ryu_vne.lab.lab import Lab
from ryu_vne.lab.traffic import Transfer, ping, throughput

__all__ = ["Lab", "LabError", "Transfer", "ping", "throughput"]
