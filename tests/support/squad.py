"""A squad in a wind that blows down the course, without the rest of the advisor."""

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, wrap180
from advisor.config import Config
from advisor.instruments import BoatState, WindTrack
from advisor.wind import Forecast, Shiftiness
from advisor.wind.forecast.forecast import HORIZONS_S
from advisor.wind.squad import Squad
from replay.simulator import ShiftyWind

ORIGIN = Position(43.04, 6.27)
CONFIG = Config.model_validate({"mqtt": {"prefix": "squad/us"}, "squad": {"prefixes": ["squad/+"]}})
STEP_S = 10
AT_30_S = int(HORIZONS_S.searchsorted(30))


def report(wind, t_s, east_m, north_m, origin=ORIGIN):
    place = origin.shifted(east_m, north_m)
    twd_deg, tws_kn = wind(t_s, east_m, north_m)
    return {"lat": place.lat, "lon": place.lon, "twd_deg": twd_deg, "tws_kn": tws_kn}


class Watch:
    """We go north at `north_ms` in wind from north, and forecast it as its mean.

    `stations` lie at (east, north) from us. `edit(name, t_s, payload)` gives what one sends.
    """

    def __init__(self, stations, edit=None, north_ms=0.0, origin=ORIGIN, wind=None):
        self.wind = wind or ShiftyWind(1, travels=True)
        self.squad, self.t_s, self.origin = Squad(CONFIG), 0, origin
        self.stations, self.north_ms = stations, north_ms
        self._edit = edit or (lambda name, t_s, payload: payload)
        self._felt, self._errors = [], []

    def run(self, seconds):
        for _ in range(seconds):
            self.t_s += 1
            north_m = self.north_ms * self.t_s
            self._felt.append(self._wind_aboard(self.t_s))
            for name, (east_m, ahead_m) in self.stations.items() if self.t_s % 2 else ():
                sent = report(self.wind, self.t_s, east_m, north_m + ahead_m, self.origin)
                self.squad.hear(f"squad/{name}/wind", self._edit(name, self.t_s, sent), self.t_s)
            if self.t_s % STEP_S == 0:
                self._forecast(north_m)
        return self

    def gain(self, last=30):
        """The share of the error at 30 s that the squad took away in the last forecasts."""
        alone, helped = np.abs(self._errors[-last:]).mean(axis=0)
        return 1 - helped / alone

    def told(self, name):
        stations = self.squad.payload(self.t_s)["stations"]
        return next(station for station in stations if station["name"] == f"squad/{name}")

    def _wind_aboard(self, t_s):
        twd_deg, tws_kn = self.wind(t_s, 0.0, self.north_ms * t_s)
        return wrap180(twd_deg), tws_kn

    def _forecast(self, north_m):
        track = WindTrack(self.t_s, *np.transpose(self._felt))
        flat, mean_deg = np.ones(len(HORIZONS_S)), track.twd_deg.mean()
        self.alone = Forecast(
            self.t_s,
            HORIZONS_S,
            mean_deg * flat,
            8 * flat,
            12 * flat,
            mean_deg,
            self.t_s,
            Shiftiness(6, 60, 0),
        )
        here = self.origin.shifted(0, north_m)
        self.boat = BoatState(self.t_s, position=here, cog_deg=0, sog_kn=self.north_ms / KNOT_MS)
        self.helped = self.squad.improve(self.alone, self.boat, track)
        truth_deg = np.mean([self._wind_aboard(self.t_s + s)[0] for s in range(15, 46, 5)])
        self._errors.append([f.twd_deg[AT_30_S] - truth_deg for f in (self.alone, self.helped)])
