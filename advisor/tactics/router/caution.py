"""What the router allows for a real crew, and for all that it may have wrong.

The table picks the best of many options, so any error in its inputs looks like a gain, and turns
are what it buys with them. Each turn is therefore charged a *surcharge* on top of its loss. Where
the evidence for a shift is thin, that leaves the simple race: one turn, at the layline. In a wind
that is seen to swing, the surcharge falls away.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import exp, expm1

from advisor.config.tactics import Eagerness
from advisor.tactics.router.policy import MARGIN_S
from advisor.wind import Shiftiness

LATE_SURCHARGE = 1.1  # share of a turn's loss, for a slow crew in a wind with no pattern
LATE_S = 3.0  # a crew this slow pays two thirds of it: the quick shifts are gone by then
SURE_SWING = 0.55  # at this chance of a swing, none is left
UNMEASURED_SURCHARGE = 0.15  # share of a loss that is only a guess
# A real masthead is at its worst on a run, and with no mark no gybe is due anyway.
OPEN_RUN_SURCHARGE = 1.0  # share of a loss
DOUBT_S_PER_DEG = 0.5  # for each degree by which the wind's direction is in doubt
EAGERNESS_SHARE: dict[Eagerness, float] = {"calm": 1.0, "normal": 0.0, "eager": -0.6}  # of a loss

# With tacks priced so, a call needs little more. Gybes have no surcharge for lateness.
BEAT_MARGIN_S, RUN_MARGIN_S = 0.05, 0.35
# The boat holds her old course into the turn and is slow out of it, so across the course a turn
# takes effect late, by this share of its loss.
LEAD_SHARE, MOST_LEAD_S = 0.2, 3.0
LATE_LEAD_S = 1.8  # more on a beat, for a slow crew: the shift fades while she gathers way
READING_S = 2.0  # the masthead's damping adds this to the crew's delay
DRIFT_SHARE = 0.25  # interpolating between lanes spreads the boat as much as the rest would


@dataclass(frozen=True, slots=True)
class Caution:
    """The defaults allow for nothing."""

    surcharge_s: float = 0.0
    margin_s: float = MARGIN_S
    lead_s: float = 0.0  # calls come this much earlier than the crew's reaction alone asks
    late_s: float | None = None  # every later turn is decided on wind this old
    wider_deg: float = 0.0  # than the polar's target, off the wind's axis

    def usable(self, shiftiness: Shiftiness) -> Shiftiness:
        """The part of each future shift that is still there when this crew has turned on it."""
        if self.late_s is None:
            return shiftiness
        return replace(
            shiftiness,
            sd_deg=shiftiness.sd_deg * exp(-self.late_s / shiftiness.tau_s),
            drift_deg2_per_s=shiftiness.drift_deg2_per_s * DRIFT_SHARE,
        )


NO_CAUTION = Caution()


def caution_for(
    *,
    upwind: bool,
    has_mark: bool,
    loss_s: float,
    loss_is_known: bool,
    reaction_s: float,
    swing_chance: float,
    twd_doubt_deg: float,
    eagerness: Eagerness,
    extra_margin_s: float,
    wider_deg: float,
) -> Caution:
    # A running boat travels with the shifts, so even a slow crew is in time for them.
    late = upwind * -expm1(-reaction_s / LATE_S)
    share = LATE_SURCHARGE * late * max(1 - swing_chance / SURE_SWING, 0.0)
    share += UNMEASURED_SURCHARGE * (not loss_is_known) + EAGERNESS_SHARE[eagerness]
    share += OPEN_RUN_SURCHARGE * (not upwind and not has_mark)
    return Caution(
        surcharge_s=max(share * loss_s + DOUBT_S_PER_DEG * twd_doubt_deg, 0.0),
        margin_s=(BEAT_MARGIN_S if upwind else RUN_MARGIN_S) + extra_margin_s,
        lead_s=min(LEAD_SHARE * loss_s, MOST_LEAD_S) + LATE_LEAD_S * late,
        late_s=reaction_s + READING_S,
        wider_deg=wider_deg,
    )
