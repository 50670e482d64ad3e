"""The HTTP client."""

from ryu_vne.client.client import Client
from ryu_vne.client.errors import ApiError, Unreachable

__all__ = ["ApiError", "Client", "Unreachable"]
