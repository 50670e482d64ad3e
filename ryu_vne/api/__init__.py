"""The HTTP interface."""

from ryu_vne.api.app import create_app
from ryu_vne.api.limits import Limits

__all__ = ["Limits", "create_app"]
