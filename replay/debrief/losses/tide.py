"""The tide on a leg: the track over the ground, less the way through the water.

Any error left in the log, the compass or the leeway looks like a current too. It turns with the
boat, so its part across the wind cancels over both tacks. The rest does not, and so a weak stream
is not believed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.geo import Vectors, bearing_deg
from advisor.common.units import KNOT_MS, Array
from replay.debrief import series
from replay.debrief.losses.review import Review
from replay.debrief.sailed.track import Track

LEAST_S = 60  # of settled sailing
# A weaker stream, or a smaller difference, is within the instruments' error: boats on lakes show
# up to 0.4 kn. With this much more on one side, the tide and not the shifts chose the route.
LEAST_KN = 0.5
LEAST_OF_SPEED = 0.1  # a log may be out by this share, which a stream must also exceed
LEAST_ON_TACK_S = 40


@dataclass(frozen=True, slots=True)
class Tide:
    set_deg: float
    drift_kn: float
    error_kn: float  # a weaker stream may be the instruments' own
    fair_kn: float  # along the leg; negative is foul
    gain_s: float  # against the same sailing in still water
    left_kn: float | None  # how much fairer it was on the left of the track, looking up the leg


def tide_on(track: Track, review: Review) -> Tide | None:
    """None without a log, a compass and a GPS."""
    leg = review.leg
    place_m, way_ms = track.place_m[leg.part], track.way_ms[leg.part]
    current_ms = np.gradient(place_m) - way_ms
    known = review.settled & np.isfinite(current_ms)
    if not track.feels_tide or known.sum() < LEAST_S:
        return None
    place_m, current_ms, side = place_m[known], current_ms[known], review.side[known]
    ends_m = series.bridged_points(track.place_m[leg.part])[[0, -1]]
    made_m = complex(ends_m[1] - ends_m[0])
    mean_ms = _over_both_tacks(current_ms, side) or complex(current_ms.mean())
    ahead = made_m / max(abs(made_m), 1.0)
    fair_ms, ground_ms = (mean_ms / ahead).real, abs(made_m) / leg.duration_s
    across_m = (place_m / ahead).imag
    on_left = across_m > np.median(across_m)
    left_ms, right_ms = (_over_both_tacks(current_ms[x], side[x]) for x in (on_left, ~on_left))
    return Tide(
        set_deg=bearing_deg(mean_ms),
        drift_kn=abs(mean_ms) / KNOT_MS,
        error_kn=max(LEAST_KN, LEAST_OF_SPEED * series.mean(track.stw_kn[leg.part])),
        fair_kn=fair_ms / KNOT_MS,
        gain_s=leg.duration_s * fair_ms / max(ground_ms - fair_ms, ground_ms / 2, 0.1),
        left_kn=((left_ms - right_ms) / ahead).real / KNOT_MS if left_ms and right_ms else None,
    )


def is_uneven(track: Track, review: Review) -> bool:
    tide = tide_on(track, review)
    return tide is not None and abs(tide.left_kn or 0.0) >= LEAST_KN


def _over_both_tacks(current_ms: Vectors, side: Array) -> complex | None:
    tacks = [current_ms[side == each] for each in (-1, 1)]
    if min(map(len, tacks)) < LEAST_ON_TACK_S:
        return None
    return complex(tacks[0].mean() + tacks[1].mean()) / 2
