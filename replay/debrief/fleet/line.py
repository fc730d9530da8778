"""A fleet's start line."""

from __future__ import annotations

import numpy as np

from advisor.common.geo import vector
from replay.debrief import series
from replay.debrief.fleet.boats import Session
from replay.debrief.fleet.course import Course
from replay.debrief.races.start import STALE_M, StartLine

LEAST_FOR_LINE, LEAST_LINE_M = 5, 20.0  # boats, for their row to show how the line lay
MOST_SKEW_DEG = 25.0
FRONT_ROW_PCT, IN_ROW_M = 85, 100.0


def start_line(session: Session, twd_deg: float, course: Course) -> tuple[StartLine, bool]:
    """The line as some boat logged it, else along the fleet's front row at the gun; and which."""
    gun, (mark, boats) = course.gun, course.legs[0]
    places_m = np.array(
        [series.bridged_points(session.tracks[boat].place_m)[gun] for boat in boats]
    )
    middle_m = series.median_point(places_m)
    for log in session.logs:
        line = log.signals.line_at(session.tracks[0].start_s + gun)
        laid = StartLine.of(line, session.origin, mark.place_m) if line else None
        if laid and laid.is_near(middle_m) and np.median(laid.behind_m(places_m)) > -STALE_M:
            return laid, True
    ahead = vector(twd_deg)
    if mark.kind != "beat":
        ahead = vector(
            series.mean_direction(np.array([t.heading_deg[gun] for t in session.tracks]))
        )
    ahead = mark.inward if np.isnan(ahead) else ahead
    row_m = (places_m - middle_m) / ahead
    row_m = row_m[np.abs(row_m.real) <= max(IN_ROW_M, np.abs(row_m.real).min())]
    if len(row_m) >= LEAST_FOR_LINE and np.ptp(row_m.imag) > LEAST_LINE_M:
        skew = np.arctan(np.polyfit(row_m.imag, row_m.real, 1)[0])
        turn = np.exp(-1j * np.clip(skew, *np.radians([-MOST_SKEW_DEG, MOST_SKEW_DEG])))
        ahead, row_m = complex(ahead * turn), row_m / turn
    front_m = float(
        np.percentile(row_m.real, FRONT_ROW_PCT if len(boats) >= LEAST_FOR_LINE else 100)
    )
    ends_m = row_m.imag.max() + LEAST_LINE_M / 2, row_m.imag.min() - LEAST_LINE_M / 2
    pin_m, boat_m = (middle_m + ahead * complex(front_m, left_m) for left_m in ends_m)
    return StartLine(pin_m, boat_m, ahead), False
