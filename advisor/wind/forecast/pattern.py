"""The pattern of the wind, by name, and the moment that a new wind arrived.

Ordinary shifts come back, and the forecast counts on that. After a new wind, such as a front or
the sea breeze, the old mean is a trap, so everything before it is forgotten.
"""

from __future__ import annotations

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast.forecast import Pattern
from advisor.wind.series import block_means

JUMP_BLOCK_S = 10
BEFORE_S, LEAST_BEFORE_S = 600, 240
LEAST_AFTER_S = 60  # a new wind has to hold this long
LEAST_JUMP_DEG = 10.0
JUMP_SDS = 4.5  # in the scatter on either side; an even trend reaches 3.5 at most

BLOCK_S = 30  # anything shorter is a flick, not a shift
LOOK_BACK_S, LEAST_S = 1200, 300
STEADY_SD_DEG = 1.5  # shifts smaller than this do not pay for a tack
PERSISTENT_DEG = 6.0  # the wind has gone at least this far one way ...
PERSISTENT_SDS = 3.5  # ... which is this many times its scatter about that trend
REGULAR_CHANCE = 0.9
KEEP = 0.75  # a pattern once named is kept until its evidence falls to this share


def new_wind_age_s(twd_deg: Array) -> int | None:
    """How long ago the wind jumped to a level that it has kept since, if it did."""
    means = block_means(twd_deg, JUMP_BLOCK_S)
    heard = np.flatnonzero(np.isfinite(means))
    splits = np.arange(
        LEAST_BEFORE_S // JUMP_BLOCK_S, len(heard) - LEAST_AFTER_S // JUMP_BLOCK_S + 1
    )
    if not len(splits):
        return None
    values = np.concatenate([[0.0], means[heard] - means[heard[-1]]])
    sums, squares = values.cumsum(), (values**2).cumsum()
    firsts = np.maximum(splits - BEFORE_S // JUMP_BLOCK_S, 0)
    before = (sums[splits] - sums[firsts]) / (splits - firsts)
    after = (sums[-1] - sums[splits]) / (len(heard) - splits)
    explained = before**2 * (splits - firsts) + after**2 * (len(heard) - splits)
    scatter = (squares[-1] - squares[firsts] - explained) / (len(heard) - firsts)
    clearness = np.abs(after - before) / np.sqrt(np.maximum(scatter, 0.0) + 0.01)
    best = clearness.argmax()
    jump_deg, now_deg = after[best] - before[best], -before[best]
    held = now_deg / jump_deg > 0.5 if abs(jump_deg) > LEAST_JUMP_DEG else False
    if not held or clearness[best] < JUMP_SDS:
        return None
    return JUMP_BLOCK_S * int(len(means) - heard[splits[best]] - 1)  # less the block it may lie in


def name_pattern(
    twd_deg: Array, swing_chance: float, period_s: float | None, before: Pattern | None
) -> Pattern | None:
    """None with too little wind to say."""
    means = block_means(twd_deg[-LOOK_BACK_S:], BLOCK_S)
    heard = np.flatnonzero(np.isfinite(means))
    if len(heard) * BLOCK_S < LEAST_S:
        return None
    times_s, means = BLOCK_S * (heard - heard.mean()), means[heard] - means[heard].mean()
    slope = float(times_s @ means / (times_s @ times_s))
    scatter_deg = float(np.std(means - slope * times_s))
    was = None if before is None else before.kind

    needed_deg = max(PERSISTENT_DEG, PERSISTENT_SDS * scatter_deg)
    if abs(slope) * np.ptp(times_s) > needed_deg * (KEEP if was == "persistent" else 1):
        return Pattern("persistent", scatter_deg, trend_deg_per_min=60 * slope)
    sd_deg = float(means.std())
    if sd_deg * (KEEP if was == "steady" else 1) < STEADY_SD_DEG:
        return Pattern("steady", sd_deg)
    was_regular = before is not None and before.period_s is not None
    regular = swing_chance > REGULAR_CHANCE * (KEEP if was_regular else 1)
    return Pattern("oscillating", sd_deg, period_s if regular else None)
