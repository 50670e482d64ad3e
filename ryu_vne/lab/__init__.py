"""Mininet and Open vSwitch, started and stopped."""
