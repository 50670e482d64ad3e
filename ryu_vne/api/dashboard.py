"""A released name for the dashboard's blueprint."""

from ryu_vne.dashboard import blueprint

__all__ = ["blueprint"]
