"""`DinghyWind` fills in the true wind of a boat whose instruments give none.

The direction comes from her heading on a beat, else from a station nearby, else from memory. The
speed comes from that station, else the sailor's estimate, else her own speed through the polar.
With nothing for the speed, the instruments' state is passed on untouched.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from math import copysign, inf, nan
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from advisor.commands import Arguments, Command, Commands
from advisor.common.geo import Position, bearing_deg, vector
from advisor.common.units import Array, wrap180, wrap360
from advisor.config import Config
from advisor.errors import UserError
from advisor.instruments import BoatState, WindTrack
from advisor.manoeuvres.by_heading import TurnFinder
from advisor.polar import Polar
from advisor.polar.boat_model import leeway_share
from advisor.practice.dinghy.drift import Drift
from advisor.practice.dinghy.history import History
from advisor.practice.dinghy.tactical_compass import SAME_WIND_DEG, TacticalCompass
from advisor.wind.squad.station import Station

LEEWAY_DEG = 4.0  # close-hauled, unless the config gives it
USUAL_KN = 10.0  # for the tacking angle, until the wind's speed is known
ESTIMATE_KEPT_S = 3600.0  # after this, her own speed says more than the sailor's estimate
MASTHEAD_LOST_S = 10.0
TACKS_OUTRANK_S = 900.0  # for this long after a tack, a station that is far out is the wrong one
STATION_LAG_S, BIAS_LAG_S, DAMPING_S = 5.0, 300.0, 2.0
MOST_BIAS_DEG = 20.0
AT_THE_MARK_DEG = 3.0
SATURATED = 0.97  # of her best speed upwind: more wind than gives this cannot be told by speed
_WINDS_KN = np.arange(2.0, 25.1, 0.5)


class WindArguments(Arguments):
    tws_kn: float | None = Field(None, gt=0, le=60)
    twd_deg: float | None = Field(None, ge=0, le=360)

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.tws_kn is None and self.twd_deg is None:
            raise ValueError("give twd_deg, tws_kn or both")
        return self


class DinghyWind:
    def __init__(self, config: Config) -> None:
        self.configure(config)
        self._compass, self._drift = TacticalCompass(), Drift()
        self._turns, self._history = TurnFinder(), History()
        self._measured_s = self._told_s = self._estimated_s = -inf
        self._estimate_kn: float | None = None
        self._station_deg = self._station_bias_deg = 0.0
        self._station_kn: float | None = None
        self._tws_kn: float | None = None
        self._shown_deg: float | None = None
        self._seeded_by = ""
        self.track: WindTrack | None = None  # as of the last `complete`, if it gave the wind
        self.commands: Commands = {"wind": Command(WindArguments, self._estimate)}

    def configure(self, config: Config) -> None:
        """Takes new settings, and keeps the wind that it has worked out."""
        self._has_polar = config.boat.polar is not None
        leeway_deg = config.calibration.leeway_deg
        self._leeway_deg = LEEWAY_DEG if leeway_deg is None else leeway_deg

    def is_needed(self, boat: BoatState) -> bool:
        """Whether no masthead has been heard, or the sailor has taken over from one that failed."""
        if boat.twd_deg is not None and not boat.wind_from_tacks:
            self._measured_s, self._told_s, self.track = boat.t_s, -inf, None
        return self._told_s > -inf or boat.wind_age_s is None

    def complete(
        self, boat: BoatState, polar: Polar, station: Station | None, mark: Position | None
    ) -> BoatState:
        """The state with wind, leeway and current. Call once a second, if `is_needed`."""
        self.track, compass, t_s = None, self._compass, boat.t_s
        if not (self._has_polar or station or self._told_s > -inf):
            return boat
        if boat.heading_deg is None or boat.stw_kn is None:
            return boat
        has_compass = not boat.heading_from_gps
        polar_deg = polar.beat(self._tws_kn or USUAL_KN).twa_deg
        half_deg = polar_deg if has_compass else polar_deg + self._leeway_deg
        stw_kn = self._water_speed_kn(boat, boat.stw_kn)
        self._anchor(boat, boat.heading_deg, stw_kn, half_deg)
        station = self._believed(station, t_s)
        if not compass.knows(t_s):
            return replace(boat, lacking="no wind sensor: set the wind, or tack twice")
        seen = compass.steer(
            t_s, boat.heading_deg, stw_kn, half_deg, boat.turning, _points_at(boat, mark)
        )
        if station is not None and seen:
            self._follow_station(t_s)
        self._learn_current(boat, boat.heading_deg, beating=seen and has_compass)
        self._tws_kn, speed_by = self._speed(station, polar, t_s)
        if self._tws_kn is None:
            return replace(boat, lacking="no wind speed: set the wind")

        twd_deg = compass.twd_deg - compass.side * compass.wider_deg if seen else nan
        remembered = not compass.side and station is None
        self._history.add(t_s, twd_deg, compass.side, self._tws_kn, remembered)
        error_deg = self._drift.compass_error_deg if has_compass else 0.0
        self.track = self._history.track(compass.wider_deg, error_deg)
        shown_deg = self._shown_deg if self._shown_deg is not None else compass.twd_deg
        self._shown_deg = shown_deg = shown_deg + (compass.twd_deg - shown_deg) / DAMPING_S
        twa_deg = wrap180(shown_deg - boat.heading_deg)
        leeway_deg = (
            -copysign(self._leeway_deg, twa_deg) * leeway_share(np.array(abs(twa_deg))).item()
        )
        heading_deg = wrap360(boat.heading_deg + error_deg)
        if not has_compass:  # the course stood in for the heading
            heading_deg, twa_deg = wrap360(heading_deg - leeway_deg), wrap180(twa_deg + leeway_deg)
        if boat.set_deg is None and self._drift.is_known:
            current_kn = self._drift.current_kn
            boat = replace(boat, set_deg=bearing_deg(current_kn), drift_kn=abs(current_kn))
        return replace(
            boat,
            heading_deg=heading_deg,
            stw_kn=stw_kn,
            twd_deg=wrap360(shown_deg + error_deg),
            twa_deg=twa_deg,
            tws_kn=self._tws_kn,
            leeway_deg=leeway_deg,
            lacking=None,
            wind_from_tacks=True,
            tws_from_speed=speed_by == "boat speed",
            twd_doubt_deg=compass.doubt_deg(t_s),
            wind_source=f"wind by {self._direction_by(station)}, its speed by {speed_by}",
        )

    def _water_speed_kn(self, boat: BoatState, stw_kn: float) -> float:
        if not boat.stw_from_gps or boat.set_deg is not None or boat.cog_deg is None:
            return stw_kn
        return abs(vector(boat.cog_deg, stw_kn) - self._drift.current_kn)

    def _anchor(self, boat: BoatState, heading_deg: float, stw_kn: float, half_deg: float) -> None:
        """Learns from each turn. The wind that the tacks alone show replaces a mean far from it."""
        compass, by_tacks_deg = self._compass, boat.twd_deg
        turn = self._turns.add(boat.t_s, heading_deg, stw_kn, boat.heel_deg)
        if by_tacks_deg is not None:
            tacked = turn and abs(wrap180(turn.bisector_deg - by_tacks_deg)) < SAME_WIND_DEG
            off_deg = abs(compass.off_mean_deg(by_tacks_deg))
            # Tacks can be taken for gybes, so they never turn a known wind right round.
            if not compass.knows(boat.t_s) or (tacked and SAME_WIND_DEG < off_deg < 135):
                self._seed(by_tacks_deg, boat.t_s, "your tacks")
        if turn is not None and compass.knows(boat.t_s):
            compass.turn(turn, half_deg)

    def _seed(self, twd_deg: float, t_s: float, by: str) -> None:
        compass = self._compass
        if not compass.knows(t_s) or abs(compass.off_mean_deg(twd_deg)) > SAME_WIND_DEG:
            self._history = History()
        compass.seed(twd_deg, t_s)
        self._seeded_by, self._shown_deg = by, None

    def _believed(self, station: Station | None, t_s: float) -> Station | None:
        """The station, unless our own tacks show that its wind is not ours."""
        if station is None or station.last is None:
            self._station_kn = None
            return None
        compass, report = self._compass, station.last
        if not compass.knows(t_s) or abs(compass.off_mean_deg(report.twd_deg)) > 2 * SAME_WIND_DEG:
            if t_s - max(compass.tacked_s, self._told_s) < TACKS_OUTRANK_S:
                return None
            self._seed(report.twd_deg, t_s, _short(station))
            self._station_deg = report.twd_deg
        self._station_deg += wrap180(report.twd_deg - self._station_deg) / STATION_LAG_S
        if report.tws_kn is not None:
            before_kn = report.tws_kn if self._station_kn is None else self._station_kn
            self._station_kn = before_kn + (report.tws_kn - before_kn) / STATION_LAG_S
        return station

    def _follow_station(self, t_s: float) -> None:
        compass = self._compass
        if compass.side and compass.tacked_s > -inf:
            reads_deg = wrap180(self._station_deg - compass.twd_deg)
            bias_deg = self._station_bias_deg + (reads_deg - self._station_bias_deg) / BIAS_LAG_S
            self._station_bias_deg = min(max(bias_deg, -MOST_BIAS_DEG), MOST_BIAS_DEG)
        compass.follow(self._station_deg - self._station_bias_deg, t_s)

    def _learn_current(self, boat: BoatState, heading_deg: float, beating: bool) -> None:
        side = self._compass.side
        if beating and side and boat.cog_deg is not None and boat.sog_kn is not None:
            course_deg = heading_deg - side * self._leeway_deg
            self._drift.add(course_deg, vector(boat.cog_deg, boat.sog_kn))
        else:
            self._drift.interrupt()

    def _speed(self, station: Station | None, polar: Polar, t_s: float) -> tuple[float | None, str]:
        """The wind's speed, and in words where it came from."""
        if station is not None and self._station_kn is not None:
            return self._station_kn, _short(station)
        beat_kn = self._compass.beat_kn
        if self._has_polar and beat_kn and t_s - self._estimated_s > ESTIMATE_KEPT_S:
            return float(np.interp(beat_kn, *_by_beat_speed(polar))), "boat speed"
        return self._estimate_kn, "your estimate"

    def _direction_by(self, station: Station | None) -> str:
        if self._compass.side:
            return "heading"
        if station is not None:
            return _short(station)
        return self._seeded_by if self._compass.beat_kn is None else "the last beat"

    def _estimate(self, arguments: WindArguments, t_s: float) -> str:
        if t_s - self._measured_s < MASTHEAD_LOST_S:
            raise UserError("the masthead is giving the wind, so no estimate is needed")
        self._told_s, words = t_s, []
        if arguments.twd_deg is not None:
            self._seed(arguments.twd_deg, t_s, "your estimate")
            words.append(f"from {round(arguments.twd_deg) % 360:03d}°T")
        if arguments.tws_kn is not None:
            self._estimate_kn, self._estimated_s = arguments.tws_kn, t_s
            words.append(f"{arguments.tws_kn:.0f} kn")
        return f"wind {', '.join(words)}; a tack each way will refine it"


@lru_cache(maxsize=2)
def _by_beat_speed(polar: Polar) -> tuple[Array, Array]:
    """Close-hauled boat speeds, rising, and the wind that gives each."""
    speeds_kn = np.maximum.accumulate([polar.beat(kn).speed_kn for kn in _WINDS_KN.tolist()])
    telling = int(np.argmax(speeds_kn >= SATURATED * speeds_kn[-1])) + 1
    return speeds_kn[:telling], _WINDS_KN[:telling]


def _points_at(boat: BoatState, mark: Position | None) -> bool:
    if mark is None or boat.position is None or boat.cog_deg is None:
        return False
    return abs(wrap180(boat.position.bearing_range(mark)[0] - boat.cog_deg)) < AT_THE_MARK_DEG


def _short(station: Station) -> str:
    return station.name.rpartition("/")[2]
