"""Units and angle arithmetic. Directions are 0..360 true; angles off the bow are -180..180."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Degrees = TypeVar("Degrees", float, Array)

KNOT_MS = 1852 / 3600
NAUTICAL_MILE_M = 1852.0


def wrap180(deg: Degrees) -> Degrees:
    """The same angle in -180..180."""
    return (deg + 180.0) % 360.0 - 180.0


def wrap360(deg: Degrees) -> Degrees:
    """The same direction in 0..360, never 360 itself (a tiny negative rounds up to it once)."""
    return deg % 360.0 % 360.0
