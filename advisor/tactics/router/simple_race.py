"""What a turn gains over the *simple race*, in which a boat stands on until the layline.

A call claims the time between two simple races: one from this board, and one that begins with the
turn. Measured so, no second is claimed twice or left out, and a leg's claims add up to what the
advice saves on sailing the whole leg simply. (This is the performance difference lemma.)

Both races spend the same time on each board, in opposite order. They differ only for the length
of the shorter board, at the start and again at the end, so the gain is the header now, less that
at the end, over that time.
"""

from __future__ import annotations

from math import radians, tan

import numpy as np

from advisor.tactics.router.lattice import LegProblem

SKILL_FADES_S = (120.0, 420.0)  # between these horizons the forecast becomes no better than a mean
_SHARES = (np.arange(40) + 0.5) / 40


def gain_over_simple_race_s(leg: LegProblem, board: int, news_deg: float = 0.0) -> float:
    """By the wind alone. `news_deg` is a shift since the leg was posed, which will fade."""
    this_s, other_s = (
        max(leg.sailing.board_s(leg.along_m, leg.right_m, each), 0.0) for each in (board, -board)
    )
    shorter_s, longer_s = sorted((this_s, other_s))
    span_s = min(shorter_s, SKILL_FADES_S[1])
    ahead_s = span_s * _SHARES
    soon_deg = np.interp(ahead_s, leg.times_s, leg.shift_deg)
    soon_deg += news_deg * np.exp(-ahead_s / leg.shiftiness.tau_s)
    last_deg = np.interp(longer_s + shorter_s * _SHARES, leg.times_s, leg.shift_deg).mean()
    header_deg = board * (soon_deg - last_deg) * np.interp(ahead_s, SKILL_FADES_S, (1, 0))
    s_per_deg = 2 * span_s * radians(1) * tan(radians(leg.sailing.half_angle_deg))
    return s_per_deg * float(header_deg.mean()) - leg.loss_s
