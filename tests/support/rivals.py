"""A rival placed by hand beside a simulated boat, and AIS sentences about her."""

from datetime import timedelta

from pyais.encode import encode_dict

from advisor.common.geo import vector
from advisor.common.units import KNOT_MS
from replay.simulator import steady_wind
from tests.support.racing import DEAF, Outing

MMSI = 235012345


def ais(position, cog_deg=45.0, sog_kn=6.0, mmsi=MMSI, whose="VDM", **fields):
    report = {"type": 18, "mmsi": mmsi, "lat": position.lat, "lon": position.lon, "second": 60}
    report |= {"course": cog_deg, "speed": sog_kn, **fields}
    return encode_dict(report, sentence_type=whose)[0]


class Pair(Outing):
    """We beat north on starboard and ignore the calls. `look` puts her beside us."""

    def __init__(self, attitude="neutral", course=None, **boat):
        tables = {"rivals": {"rival": "her", "attitude": attitude}}
        tables |= {"course": course} if course else {}
        super().__init__(tables, **{"wind": steady_wind(), "crew": DEAF, "leg_m": 1500, **boat})

    def look(self, ahead_m, right_m, same_tack=True, age_s=0):
        """The advice and `opponent` with her that far up the wind and to its right."""
        hull = self.boat.hull
        course_deg = (hull.heading_deg if same_tack else 2 * hull.twd_deg - hull.heading_deg) % 360
        place_m = vector(hull.twd_deg, ahead_m) + vector(hull.twd_deg + 90, right_m)
        place_m -= vector(course_deg, hull.stw_kn * KNOT_MS * age_s)
        place = self.boat.position.shifted(place_m.real, place_m.imag)
        sent = self.boat.utc - timedelta(seconds=age_s)
        report = {"lat": place.lat, "lon": place.lon, "cog_deg": course_deg, "sog_kn": hull.stw_kn}
        self.advisor.hear("her/instruments", report | {"time": sent.isoformat()}, self.boat.t_s)
        self.sail(1)
        return self.last("advice"), self.last("opponent")
