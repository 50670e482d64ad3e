"""Where a node is, on a grid or on the globe."""

import math
from dataclasses import dataclass

from ryu_vne.model.errors import InputError

EARTH_RADIUS_KM = 6371.0088


@dataclass(frozen=True, slots=True)
class Position:
    """Grid coordinates, or longitude (x) and latitude (y) in degrees when `geographic`."""

    x: float
    y: float
    geographic: bool = False

    def distance(self, other: "Position") -> float:
        """Grid units, or great-circle kilometres."""
        if self.geographic != other.geographic:
            raise InputError("grid positions (x, y) cannot be compared with latitudes and longitudes (lat, lon)")
        if not self.geographic:
            return math.hypot(self.x - other.x, self.y - other.y)
        here, there = math.radians(self.y), math.radians(other.y)
        east = math.radians(other.x - self.x)
        haversine = math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * math.sin(east / 2) ** 2
        return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
