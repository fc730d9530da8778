"""The crew's habits, learnt as they sail: how soon they obey, and how the helm steers."""

from __future__ import annotations

from collections import deque
from math import inf, isnan, nan
from statistics import median

import numpy as np

from advisor.common.units import wrap180
from advisor.config.tactics import CrewConfig
from advisor.instruments import BoatState, Corrections
from advisor.polar import Polar
from advisor.tactics.router.lagged_wind import HELM_LAG_S
from advisor.tactics.situation import Situation

KEPT_DELAYS = 9
SLOWEST_OBEYING_S = 25.0  # a later turn was the crew's own idea
REGULAR_S, REGULAR_SHARE = 3.0, 0.65  # this share of delays lie so near their median, if obeying
SWING_SHOWS_S = 1.5  # the helm went over this long before the bow is seen to swing
SAME_SWING_S = 15.0  # the wind crosses within this of the bow's starting to swing
# A reaction time in the config counts as this many calls obeyed; the default, as this many.
GIVEN_CALLS, DEFAULT_CALLS = 4, 1

HELM_LAGS_S = (3.0, 4.5, 6.0, 8.0, 11.0)
GROOVE_S = 30.0  # the helm's angle to the wind is judged about its mean over this long
MEMORY_S = 1200.0
LEAST_STEERED_S = 90  # before a lag is chosen

ANGLE_EVERY_S, ANGLE_SAMPLES = 3.0, 200  # ten minutes on each tack
POLAR_ANGLE_SAMPLES = 5  # the polar's target counts as this many
GIVEN_POLAR_SHARE = 0.5  # a vane errs about as much as a given polar's target angle does


class Reaction:
    """The time from a call to the helm going over: the median of the last few."""

    def __init__(self, starting_s: float, given: bool) -> None:
        self._starting_s = [starting_s] * (GIVEN_CALLS if given else DEFAULT_CALLS)
        self.delays_s: deque[float] = deque(maxlen=KEPT_DELAYS)
        self._swinging = False
        self._swung_s = -inf
        self._called_s: float | None = None  # of the call that stood as the bow began to swing

    @property
    def time_s(self) -> float:
        """A crew that goes its own way turns during some calls by chance, at no regular delay."""
        usual_s = median(self.delays_s or [0.0])
        regular_s = [delay_s for delay_s in self.delays_s if abs(delay_s - usual_s) <= REGULAR_S]
        if len(regular_s) < REGULAR_SHARE * len(self.delays_s):
            return self._starting_s[0]
        return median([*self._starting_s, *regular_s])

    def observe(self, t_s: float, turning: bool, called_s: float | None) -> None:
        if turning and not self._swinging:
            self._swung_s, self._called_s = t_s, called_s
        self._swinging = turning

    def turned(self, t_s: float) -> None:
        """The wind has crossed."""
        called_s, self._called_s = self._called_s, None
        if called_s is None or t_s - self._swung_s > SAME_SWING_S:
            return
        delay_s = max(self._swung_s - SWING_SHOWS_S - called_s, 0.0)
        if delay_s <= SLOWEST_OBEYING_S:
            self.delays_s.append(delay_s)


class HelmLag:
    """The lag of the masthead's wind to which the helm holds the steadiest angle."""

    def __init__(self) -> None:
        self._winds_deg: list[float] = []
        self._grooves_deg: list[float] = []
        self._misses_deg2 = [0.0] * len(HELM_LAGS_S)
        self._steered_s = 0

    @property
    def lag_s(self) -> float:
        if self._steered_s < LEAST_STEERED_S or not any(self._misses_deg2):
            return HELM_LAG_S
        return min(zip(self._misses_deg2, HELM_LAGS_S, strict=True))[1]

    def observe(self, twd_deg: float, heading_deg: float | None) -> None:
        """Once a second. `heading_deg` is None unless the helm is steering to the wind."""
        if not isnan(twd_deg):
            self._winds_deg = [
                wind_deg + wrap180(twd_deg - wind_deg) / lag_s
                for wind_deg, lag_s in zip(
                    self._winds_deg or [twd_deg] * len(HELM_LAGS_S), HELM_LAGS_S, strict=True
                )
            ]
        if heading_deg is None or isnan(twd_deg):
            self._grooves_deg = []
            return
        self._grooves_deg = self._grooves_deg or [deg - heading_deg for deg in self._winds_deg]
        for at, wind_deg in enumerate(self._winds_deg):
            miss_deg = wrap180(wind_deg - heading_deg - self._grooves_deg[at])
            self._grooves_deg[at] += miss_deg / GROOVE_S
            self._misses_deg2[at] += miss_deg**2 - self._misses_deg2[at] / MEMORY_S
        self._steered_s += 1


class SailedAngle:
    """The angle that the helm really sails on a beat, or on a run, against the polar's target.

    Each tack is averaged apart, so that a twisted vane cancels, and before calibration, so that
    the means outlast a change in it.
    """

    def __init__(self, upwind: bool) -> None:
        self._upwind = upwind
        self._raw = np.zeros((3, 2))  # wind speed, angle and boat speed, on port and starboard
        self._counts = [0, 0]

    def wider_deg(self, polar: Polar, corrections: Corrections) -> float:
        """Further off the wind's axis than the target."""
        if not all(self._counts):
            return 0.0
        tws_kn, twa_deg, _ = corrections.from_raw(*self._raw)
        target = polar.beat if self._upwind else polar.run
        lower_deg = float(np.abs(twa_deg).mean()) - target(float(tws_kn.mean())).twa_deg
        trust = min(self._counts) / (min(self._counts) + POLAR_ANGLE_SAMPLES)
        return trust * (lower_deg if self._upwind else -lower_deg)

    def observe(self, boat: BoatState) -> None:
        """Every ANGLE_EVERY_S, while the helm sails for VMG."""
        if boat.tws_kn is None or boat.twa_deg is None or boat.stw_kn is None:
            return
        raw = boat.correction.to_raw(boat.tws_kn, boat.twa_deg, boat.stw_kn)
        if raw[1] * boat.twa_deg > 0:  # else it is too near dead downwind to have a side
            at = int(boat.twa_deg > 0)
            self._counts[at] = min(self._counts[at] + 1, ANGLE_SAMPLES)
            self._raw[:, at] += (np.array(raw) - self._raw[:, at]) / self._counts[at]


class Habits:
    def __init__(self, crew: CrewConfig) -> None:
        self.reaction = Reaction(crew.reaction_s, "reaction_s" in crew.model_fields_set)
        self.helm = HelmLag()
        self._angles = {upwind: SailedAngle(upwind) for upwind in (True, False)}
        self._sampled_s = -inf

    def watch_helm(self, situation: Situation, for_vmg: bool) -> None:
        """Once a second. `for_vmg` says that she is settled, and not steering for a mark."""
        boat, twd_deg = situation.boat, situation.track.twd_deg
        by_vane = for_vmg and not boat.turning and boat.wind_source is None
        self.helm.observe(
            twd_deg.item(-1) if len(twd_deg) else nan, boat.heading_deg if by_vane else None
        )
        if by_vane and boat.t_s - self._sampled_s >= ANGLE_EVERY_S:
            self._sampled_s = boat.t_s
            self._angles[abs(boat.twa_deg or 0.0) < 90].observe(boat)

    def wider_deg(self, situation: Situation, upwind: bool) -> float:
        performance = situation.performance
        wider_deg = self._angles[upwind].wider_deg(performance.typical, situation.boat.correction)
        return wider_deg if performance.given is None else GIVEN_POLAR_SHARE * wider_deg
