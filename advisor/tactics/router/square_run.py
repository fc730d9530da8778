"""A boat that runs square steers for the mark, and gybes only when that lies by the lee.

The lattice holds her to one board or the other, a few degrees off the wind's axis. So narrow a cone
is smaller than the wind's own wandering, and than a vane's error on a run: its laylines would sweep
over her again and again, and no gybe at them would gain anything.
"""

from __future__ import annotations

from dataclasses import replace
from math import inf

from advisor.common.units import wrap180
from advisor.instruments import BoatState
from advisor.manoeuvres.side import BY_THE_LEE_DEG
from advisor.tactics.router.plan import Assessment, Plan

SQUARE_DEG = 10.0  # her best angle is this near to dead downwind
LEE_DEG = 180 - BY_THE_LEE_DEG  # nearer than this, the vane cannot say which gybe lays the mark
CALLING_DEG = LEE_DEG / 2  # while a call stands, or it would come and go with each wave


def running_square(now: Assessment, plan: Plan, boat: BoatState, calling: bool) -> Assessment:
    """A gybe needs the mark to be by the lee, now and in the usual wind, and off her bow.

    So slight a gybe may never show on the vane, but her heading says that it has been made.
    """
    if plan.upwind or now.reach or plan.sailing.half_angle_deg > SQUARE_DEG:
        return now
    lee_deg = (now.other_lays_deg - now.lays_deg) / 2
    usual_lee_deg = plan.board * wrap180(plan.frame.axis_deg - now.course_deg)
    off_bow_deg = plan.board * wrap180((boat.heading_deg or 0.0) - now.course_deg)
    if min(lee_deg, usual_lee_deg, off_bow_deg) > (CALLING_DEG if calling else LEE_DEG):
        return replace(now, turn_because="the mark is by the lee")
    return replace(
        now,
        gain_s=min(now.gain_s, -plan.leg.price_s),
        turn_chance=0.0,
        lays_deg=-lee_deg,
        turn_due_s=inf,
        hold_because="running square, no need to gybe",
    )
