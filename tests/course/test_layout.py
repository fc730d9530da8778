import numpy as np
import pytest

from advisor.common.geo import Position
from advisor.config import load_config
from advisor.config.course import CourseConfig
from advisor.course import Gate, load_layout
from advisor.errors import UserError

ORIGIN = {"lat": 43.0, "lon": 6.0}
GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:r="urn:race">
<wpt lat="50.1" lon="-1.2"><name>Bouée 1 </name></wpt>
<wpt lat="50.2" lon="-1.3"><name>Twin</name></wpt>
<wpt lat="50.3" lon="-1.3"><name>Twin</name></wpt>
<rte><name>Short</name><rtept lat="50" lon="-1"/><rtept lat="50.1" lon="-1"><name>Top</name>
<extensions><r:raceinfo leave_to="port"/></extensions></rtept></rte>
<rte><name>Long</name><rtept lat="50" lon="-1"/><rtept lat="51" lon="-1"/></rte>
</gpx>"""


def layout(**keys):
    return load_layout(CourseConfig.model_validate(keys))


def gpx(tmp_path, text=GPX, encoding="utf-8"):
    (tmp_path / "marks.gpx").write_bytes(text.encode(encoding))
    return tmp_path / "marks.gpx"


def targets(course):
    return [course.stretch(leg).target for leg in range(course.legs)]


def test_marks_may_follow_each_other_by_bearing_and_distance():
    legs = [{"bearing_deg": 100, "distance_m": 1800}, {"bearing_deg": 280, "distance_m": 900}]
    stretch = layout(origin=ORIGIN, marks=legs).stretch(1)
    assert stretch.previous.bearing_range(stretch.target.position) == pytest.approx((280, 900))


def test_a_windward_leeward_leaves_out_the_last_gate():
    course = layout(origin=ORIGIN, laps=2, template={"twd_deg": 200, "beat_m": 1000})
    assert [target.name for target in targets(course)] == ["windward", "gate", "windward", "finish"]
    assert course.origin.bearing_range(course.marks[0].position)[0] == pytest.approx(200, abs=0.01)
    assert course.start.bias(200)[0] == pytest.approx(0, abs=0.01)


def test_a_trapezoid_has_a_reach_an_outer_loop_and_a_reach_to_the_finish():
    course = layout(origin=ORIGIN, laps=2, template={"kind": "Trapezoid", "twd_deg": 0})
    stretches = [course.stretch(leg) for leg in range(course.legs)]
    bearings = [s.previous.bearing_range(s.target.position)[0] for s in stretches]
    assert [round(deg / 5) * 5 % 360 for deg in bearings] == [0, 240, 180, 0, 180, 120]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_mark_is_found_by_name_however_the_gpx_was_saved(tmp_path, encoding):
    path = gpx(tmp_path, encoding=encoding)
    (mark,) = layout(file=path, marks=[{"name": "bouée 1", "side": "Port"}]).marks
    assert (mark.position, mark.side) == (Position(50.1, -1.2), "port")


def test_a_route_starts_at_its_first_point_and_keeps_its_sides(tmp_path):
    course = layout(file=gpx(tmp_path), route="short")
    assert course.origin == Position(50, -1)
    assert [(mark.name, mark.side) for mark in course.marks] == [("Top", "port")]


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (GPX, {}, "exactly one of its routes: 'Short', 'Long'"),
        (GPX, {"marks": [{"name": "Boue 1"}]}, "Did you mean Bouée 1"),
        (GPX, {"marks": [{"name": "Twin"}]}, "several marks"),
        (GPX.replace('lat="51"', 'lat="151"'), {"route": "Long"}, "marks 1 lat"),
        (GPX.replace('lat="51"', 'lat="N51"'), {"route": "Long"}, "decimal degrees"),
        (GPX[:300], {}, "not whole XML"),
        ("<kml/>", {}, "it lists no marks"),
    ],
)
def test_a_bad_file_is_named_with_the_cure(tmp_path, text, keys, words):
    with pytest.raises(UserError, match=r"marks\.gpx") as error:
        layout(file=gpx(tmp_path, text), **keys)
    assert words in str(error.value)


def test_a_mark_with_no_place_is_refused(tmp_path):
    (tmp_path / "c.toml").write_text('[[course.marks]]\nname = "top"')
    with pytest.raises(UserError, match="'top' has no place"):
        load_config(tmp_path / "c.toml")


def test_clearance_is_to_the_nearest_limit_even_across_the_date_line():
    origin = Position(-17.0, 179.999)

    def square(half_m):
        corners = [
            origin.shifted(x * half_m, y * half_m) for x, y in ((1, 1), (1, -1), (-1, -1), (-1, 1))
        ]
        return [(corner.lat, corner.lon) for corner in corners]

    area = layout(boundary=square(1000), exclusions=[{"name": "rock", "points": square(100)}]).area
    waters, east_m = area.around(origin), np.array([0.0, 150.0, 900.0, 1200.0])
    assert waters.clearance_m(east_m, 0 * east_m) == pytest.approx([-100, 50, 100, -200], abs=0.1)
    assert (waters.limit_at(120, 0), waters.limit_at(990, 0)) == ("rock", "boundary")


def test_the_real_mark_files_load(shared):
    folder = shared / "corpus" / "marks"
    ocean = layout(file=folder / "duxbury.gpx", route="ocean")
    assert [mark.side for mark in ocean.marks] == ["starboard", "starboard", "port"]
    assert layout(file=folder / "mackinac_rhumbline.gpx").legs == 6
    assert layout(file=folder / "opencpn_ww_lw_route.gpx").marks[-1].name == "Finish"
    for name, mark, lat in (("solent_2025", "1A", 50.606833), ("sf_yra", "YRA-1", 37.93)):
        found = layout(file=folder / f"{name}.gpx", marks=[{"name": mark}]).marks[0]
        assert found.position.lat == lat
    assert layout(file=folder / "wns_waypoints.gpx").legs == 0  # it is only a library
    race = layout(file=folder / "sailgp_course.xml")
    assert [isinstance(target, Gate) for target in targets(race)] == [0, 1, 1, 1, 1, 0, 1]
    assert race.area.around(race.marks[0].position).clearance_m(np.zeros(1), np.zeros(1)) > 0
