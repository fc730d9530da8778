import json

import numpy as np
import pytest
import shapely

from advisor.common.geo import Position
from advisor.config import Config
from advisor.course import Layout, Mark, Stretch, load_layout
from advisor.errors import UserError
from advisor.inshore import shore as shore_module
from advisor.inshore.outlines import read_outlines
from advisor.inshore.shore import Shore
from advisor.planning.passage.coast import Coast
from advisor.planning.race.conditions import Weather
from advisor.planning.race.crossings import lay_track
from advisor.planning.race.plan import plan_inshore
from advisor.planning.race.sources import load_boat
from advisor.wind.fields import Area, constant_wind
from replay.simulator import steady_wind
from replay.simulator.boat import ORIGIN
from tests.support.payloads import payload_faults
from tests.support.plan import places
from tests.support.racing import Outing


def drawn(tmp_path, shape, name=None, origin=ORIGIN):
    """A config table for a shape given in metres."""

    def degrees(points):
        return np.array([(p.lon, p.lat) for p in (origin.shifted(*xy) for xy in points)])

    geometry = shapely.geometry.mapping(shapely.transform(shape, degrees))
    feature = {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
    (tmp_path / "s.geojson").write_text(json.dumps(feature))
    return {"shallows": [tmp_path / "s.geojson"], "shoreline": False}


def planned(start, mark, twd_deg, **shore):
    config = Config(shore=shore, course={"marks": [{"lat": mark.lat, "lon": mark.lon}]})
    track, weather = (
        lay_track(load_layout(config.course), start),
        Weather(constant_wind(twd_deg, 12)),
    )
    return plan_inshore(load_boat(config), track, weather, Shore(config))


def test_clearance_is_the_distance_to_areas_holes_lines_and_points(tmp_path):
    atoll = shapely.Point(-500, 0).buffer(600, 4).difference(shapely.Point(-500, 0).buffer(250, 3))
    pier = shapely.LineString([(300, -900), (700, 100), (400, 600)])
    shape = shapely.GeometryCollection([atoll, pier, shapely.Point(1000, -400)])
    area = Shore(Config(shore=drawn(tmp_path, shape))).around(ORIGIN, Layout())
    east_m, north_m = np.random.default_rng(0).uniform(-1300, 1300, (2, 3000))
    true_m = shapely.distance(shape, shapely.points(east_m, north_m)) - 50
    found_m = area.around(ORIGIN).clearance_m(east_m, north_m)
    near = (true_m > -50) & (true_m < 80)
    errors_m = (found_m - true_m)[near]
    assert errors_m.min() > -25 and errors_m.max() < 12.5  # a cell too bold at worst
    assert (found_m[true_m == -50] < -40).all() and (found_m[true_m >= 80] > 65).all()


def test_gpx_gives_points_lines_and_areas(tmp_path):
    ring = "".join(f'<rtept lat="{a}" lon="{b}"/>' for a, b in ((1, 1), (1, 2), (2, 2), (1, 1)))
    (tmp_path / "s.gpx").write_text(
        '<gpx xmlns="http://www.topografix.com/GPX/1/1">'
        '<wpt lat="3" lon="4"><name>Rock</name></wpt>'
        f'<rte>{ring}</rte><trk><trkseg><trkpt lat="0" lon="0"/><trkpt lat="0" lon="1"/></trkseg>'
        "</trk></gpx>"
    )
    found = read_outlines(tmp_path / "s.gpx")
    assert [(len(o.points), o.fill, o.name) for o in found] == [
        (1, 0, "Rock"),
        (4, 1, ""),
        (2, 0, ""),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "line 1"),
        ("<gpx><wpt", "not valid"),
        ("<gpx/>", "no shapes"),
        ('{"type": "Point", "coordinates": [450000, 5600000]}', "WGS84"),
        ('{"type": "Point", "coordinates": [NaN, 1]}', "WGS84"),
        ('{"type": "Polygon", "coordinates": [[1, 2]]}', "not valid"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, words):
    (tmp_path / "s").write_text(text)
    with pytest.raises(UserError, match=words):
        read_outlines(tmp_path / "s")


def test_the_live_router_tacks_short_of_a_bank_and_names_it(tmp_path):
    bank = shapely.box(-2000, -500, -220, 1200)
    tables = {"shore": drawn(tmp_path, bank, "Bramble")}
    race, wests_m = Outing(tables, wind=steady_wind(355, 12), marks=[(0, 900)]), []
    race.sail(200, until=lambda: wests_m.append(race.boat.hull.east_m))
    assert min(wests_m) > -220 + 50 and race.calls()
    assert race.last("shore")["shallows"][0]["name"] == "Bramble"
    assert payload_faults("shore", race.last("shore")) == []
    area = race.advisor.shore.around(ORIGIN, race.advisor.course.layout)
    assert area.around(ORIGIN).limit_at(-200, 300) == "Bramble"


def test_a_solent_beat_keeps_off_the_mainland():
    start, mark = Position(50.762, -1.42), Position(50.777, -1.345)
    land = Coast().within(Area(50.7, 50.85, -1.5, -1.25))

    def off_m(plan):
        route = [plan.track.plane.position(place) for place in places(plan)[::20]]
        line = shapely.LineString([(p.lon, p.lat) for p in route])
        both = shapely.transform([line, land], lambda deg: deg * (70_400, 111_250))
        return both[0].distance(both[1])

    assert off_m(planned(start, mark, 75, shoreline=False)) == 0
    assert off_m(planned(start, mark, 75, margin_m=100)) > 85


def test_a_mark_within_the_margin_is_reached_and_one_in_shallows_is_refused(tmp_path):
    table = drawn(tmp_path, shapely.box(-500, 620, 500, 900), "Bramble")
    assert places(planned(ORIGIN, ORIGIN.shifted(0, 600), 0, **table)).imag.max() < 610
    with pytest.raises(UserError, match="out of bounds, by 'Bramble'"):
        planned(ORIGIN, ORIGIN.shifted(0, 700), 0, **table)


def test_a_lake_that_the_shoreline_lacks_is_still_sailed():
    reservoir = Position(52.65, -0.63)
    assert "too coarse here" in planned(reservoir, reservoir.shifted(0, 500), 0).warnings[-1]
    shore = Shore(Config())
    assert not shore.around(reservoir, Layout()).has_limits
    assert "has the boat on land" in shore.payload()["problem"]
    assert shore.around(Position(50.781, -1.37), Layout()).has_limits


def test_a_lake_that_it_has_is_water():
    geneva, shore = Position(46.45, 6.55), Shore(Config())
    assert not shore.around(geneva, Layout()).has_limits  # too far off to matter
    leg = Stretch(Mark("Morges", geneva.shifted(0, 7000), "config"))
    waters = shore.around(geneva, Layout(), leg).around(geneva)
    assert (waters.clearance_m(np.zeros(2), np.array([0.0, 10_000])) > 0).tolist() == [True, False]


def test_without_the_extra_land_is_said_to_be_unknown(monkeypatch):
    monkeypatch.setattr(shore_module, "installed_shoreline", lambda: None)
    assert "land is unknown" in Shore(Config()).payload()["problem"]
    assert "land is unknown" in planned(ORIGIN, ORIGIN.shifted(0, 500), 0).warnings[-1]


def test_a_distant_mark_far_inland_sets_the_shoreline_aside():
    shore, mark = Shore(Config()), Mark("top", ORIGIN.shifted(0, 20_000), "config")
    assert not shore.around(ORIGIN, Layout((mark,)), Stretch(mark)).has_limits
    assert "has a mark on land" in shore.payload()["problem"]


@pytest.mark.parametrize("marks", [[(1500, 130)], []], ids=["mark", "no mark"])
def test_the_shoreline_makes_no_confident_call(marks):
    off_lepe = Position(50.7815, -1.38)
    race = Outing(wind=steady_wind(85, 12), origin=off_lepe, marks=marks)
    race.sail(150, until=race.calls)
    warned = [advice for _, advice in race.heard["advice"] if "possible land" in advice["reason"]]
    assert warned and bool(race.calls()) == bool(marks)
    assert all(advice["confidence"] <= 0.5 for _, advice in race.calls())
