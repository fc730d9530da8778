"""Small courses in metres from one origin, and a polar simple enough to work out by hand."""

from cmath import phase
from itertools import pairwise
from math import cos, degrees, radians

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS
from advisor.config import Config
from advisor.course import load_layout
from advisor.planning.race.conditions import Weather
from advisor.planning.race.crossings import lay_track
from advisor.planning.race.plan import plan_race
from advisor.planning.race.sources import load_boat
from advisor.wind.fields import Field, constant_wind

ORIGIN = Position(43.0, 6.0)
TACK_S, GYBE_S = 10.0, 6.0
NORTHERLY = Weather(constant_wind(0.0, 12.0))


def at(east_m, north_m, **more):
    position = ORIGIN.shifted(east_m, north_m)
    return {"lat": position.lat, "lon": position.lon, **more}


def outline(*corners):
    return [tuple(at(*corner).values()) for corner in corners]


def planned(*marks, weather=NORTHERLY, boat=None, calibration=None, **course):
    config = Config.model_validate(
        {
            "boat": {"tack_loss_s": TACK_S, "gybe_loss_s": GYBE_S, **(boat or {})},
            "calibration": calibration or {},
            "course": {"origin": at(0, 0), "marks": marks, **course},
        }
    )
    return plan_race(load_boat(config), lay_track(load_layout(config.course)), weather)


def vmg_ms(target, leeway_deg=0.0):
    return target.speed_kn * KNOT_MS * abs(cos(radians(target.twa_deg + leeway_deg)))


def places(plan):
    """Every metre or so of the route."""
    corners = [point.place for leg in plan.legs for point in leg.points]
    return np.concatenate([np.linspace(a, b, int(abs(b - a)) + 2) for a, b in pairwise(corners)])


def wound_deg(plan, mark):
    """Anticlockwise round a place, from start to finish."""
    corners = [point.place - mark for leg in plan.legs for point in leg.points]
    return sum(degrees(phase(after / before)) for before, after in pairwise(corners))


class Formula(Field):
    """`wind(east_m, time_s)` gives arrays of direction and knots."""

    name = "formula"

    def __init__(self, wind, end_s=np.inf):
        self._wind, self.start_s, self.end_s = wind, 0.0, end_s

    def _velocities(self, lat, lon, time_s):
        east_m = (lon - ORIGIN.lon) * 111_500 * cos(radians(ORIGIN.lat))
        twd_deg, tws_kn = self._wind(east_m, time_s)
        return -tws_kn * KNOT_MS * np.exp(1j * np.radians(90 - twd_deg)) * np.ones(lat.shape)
