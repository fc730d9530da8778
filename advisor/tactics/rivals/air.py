"""Bad air: the share of her speed that a boat loses near another.

The wind shadow trails along the other boat's apparent wind, so on a beat it lies further aft than
the true wind would put it. Her backwind lies on her windward quarter. The sizes are sailors' rules
of thumb, not measurements.
"""

from __future__ import annotations

import numpy as np

from advisor.common.geo import Vectors
from advisor.common.units import Array

# All distances are in boat lengths.
SHADOW_LOSS, SHADOW_FADES = 0.25, 5.0
SHADOW_WIDTH, SHADOW_SPREAD = 0.8, 0.15
BACKWIND_LOSS, BACKWIND_SIZE = 0.10, 1.3
BACKWIND_AFT, BACKWIND_ASIDE = 1.5, 1.8


def bad_air(
    offset_m: Vectors, her_ms: Vectors, wind_ms: Vectors | complex, length_m: Array | float
) -> Array:
    """At `offset_m` from a boat that sails at `her_ms`. `wind_ms` is where the air is going."""
    flow = wind_ms - her_ms
    into_flow = flow.conj() / np.maximum(np.abs(flow), 1e-6)
    place = offset_m * into_flow / length_m
    down, across = place.real, place.imag
    behind = np.maximum(down, 0.0)
    width = SHADOW_WIDTH + SHADOW_SPREAD * behind
    shadow = np.clip(down, 0, 1) * np.exp(-behind / SHADOW_FADES - (across / width) ** 2)
    windward = -np.sign((her_ms * into_flow).imag)
    apart = (down - BACKWIND_AFT) ** 2 + (across - windward * BACKWIND_ASIDE) ** 2
    beating = (her_ms * np.conj(wind_ms)).real < 0
    backwind = beating * np.exp(-apart / BACKWIND_SIZE**2)
    return np.asarray(SHADOW_LOSS * shadow + BACKWIND_LOSS * backwind)
