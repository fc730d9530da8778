"""Says when the tide is the reason for a call. It changes the words, and never the decision."""

from __future__ import annotations

from dataclasses import replace
from math import cos, radians

import numpy as np

from advisor.common.geo import DEGREE_M, vector
from advisor.tactics.router.plan import Assessment, Plan
from advisor.tactics.situation import Situation

LONGEST_BOARD_S = 300.0  # the tide is compared along each board, for this long or half the leg
WORTH_NAMING_S = 4.0  # a board must gain this much from the tide alone
_SHARES = np.linspace(0.1, 0.9, 5)


def with_tide_reason(now: Assessment, plan: Plan, situation: Situation) -> Assessment:
    here = situation.boat.position
    choosing = now.has_mark and not (now.reach or now.at_layline or now.lays_deg >= 0)
    if not (choosing and situation.elsewhere) or here is None:
        return now
    frame, sailing = plan.frame, plan.sailing
    board_s = min(LONGEST_BOARD_S, now.to_go_s / 2)
    courses_deg = frame.axis_deg + sailing.half_angle_deg * np.array([[plan.board], [-plan.board]])
    ahead_s = np.tile(board_s * _SHARES, (2, 1))
    places_m = (vector(courses_deg, sailing.speed_ms) + complex(*frame.current_ms)) * ahead_s
    lat = here.lat + places_m.imag / DEGREE_M
    lon = here.lon + places_m.real / (DEGREE_M * max(cos(radians(here.lat)), 0.01))
    current_ms = np.full(lat.shape, complex(*frame.current_ms))
    for source in situation.elsewhere:
        if known := source.differences(lat, lon, ahead_s):
            current_ms += known.current_east_ms + 1j * known.current_north_ms
    this_ms, other_ms = (current_ms / vector(frame.axis_deg)).real.mean(axis=1)
    if abs(other_ms - this_ms) * board_s / sailing.vmg_ms < WORTH_NAMING_S:
        return now
    better = "more fair tide" if this_ms + other_ms > 0 else "less foul tide"
    words = f"{better} to the {'right' if (this_ms > other_ms) == (plan.board > 0) else 'left'}"
    if other_ms > this_ms:
        return replace(now, turn_because=now.turn_because or words)
    return replace(now, hold_because=now.hold_because or words)
