"""How leeway fades as a boat bears away, for the routers that are told it close-hauled."""

from __future__ import annotations

import numpy as np

from advisor.common.units import Array

WHOLE_DEG, GONE_DEG = 60.0, 130.0  # courses through the water, off the wind


def leeway_share(course_deg: Array) -> Array:
    return np.clip((GONE_DEG - course_deg) / (GONE_DEG - WHOLE_DEG), 0, 1)
