import json
from dataclasses import astuple
from datetime import UTC, datetime
from math import degrees, pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor import Advisor
from advisor.instruments import readings as r
from replay import play
from replay.logs import Logs
from tests.support.logs import heard, readings_in

KN = 3600 / 1852
US, THEM = "vessels.urn:mrn:signalk:uuid:1", "vessels.urn:mrn:imo:mmsi:2"
HELLO = json.dumps({"name": "signalk-server", "self": US})
ANGLE, SPEED = {"environment.wind.angleApparent": -pi / 4}, {"environment.wind.speedApparent": 10}
HERE = {"navigation.position": {"latitude": 43, "longitude": 6}}


def delta(values, context=US, **update):
    items = [{"path": path, "value": value} for path, value in values.items()]
    return json.dumps(
        {"context": context, "updates": [{"$source": "a", **update, "values": items}]}
    )


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (ANGLE | SPEED, r.ApparentWind(-45, 10 * KN)),
        (
            {"environment.wind.angleTrueWater": pi / 2, "environment.wind.speedTrue": 1},
            r.TrueWindAngle(90, KN),
        ),
        (
            {"environment.wind.directionMagnetic": pi, "environment.wind.speedOverGround": 1},
            r.TrueWindDirection(180, KN, magnetic=True, over_ground=True),
        ),
        ({"environment.current": {"setTrue": pi, "drift": 1}}, r.MeasuredCurrent(180, KN)),
        ({"navigation.leewayAngle": -pi / 36}, r.MeasuredLeeway(-5)),
        ({"propulsion.main.revolutions": 30}, r.EngineSpeed(1800)),
        ({"sailing.mastAngle": pi / 9}, r.MastRotation(20)),
        (
            {"navigation.courseGreatCircle.nextPoint": {"latitude": 1, "longitude": 2}},
            r.ActiveWaypoint("waypoint", 1, 2),
        ),
        ({"navigation.headingMagnetic": pi}, r.Heading(180, magnetic=True)),
        ({"navigation.speedThroughWater": 3}, r.WaterSpeed(3 * KN)),
        ({"navigation.speedOverGround": 0}, r.GroundTrack(0, None)),
        ({"navigation.attitude": {"roll": -pi / 9, "yaw": None}}, r.Heel(-20)),
        (HERE, r.Fix(43, 6)),
        (
            {"navigation.courseRhumbline.nextPoint.position": {"latitude": 1, "longitude": 2}},
            r.ActiveWaypoint("waypoint", 1, 2),
        ),
    ],
)
def test_paths(values, expected):
    (got,) = heard(HELLO, delta(values))
    assert (type(got), astuple(got)) == (type(expected), pytest.approx(astuple(expected)))


def test_an_angle_pairs_only_with_a_fresh_speed_from_its_own_device():
    assert len(heard(delta(SPEED), delta(ANGLE), step_s=1)) == 1
    assert heard(delta(SPEED), delta(ANGLE), step_s=10) == []
    assert heard(delta(SPEED, **{"$source": "b"}), delta(ANGLE)) == []
    assert heard(delta(SPEED), delta(dict.fromkeys(SPEED)), delta(ANGLE)) == []


def test_a_vane_and_cups_that_are_separate_devices_make_one_wind():
    halves = [delta(SPEED, **{"$source": "cups"}), delta(ANGLE)]
    assert heard(*halves * 3, step_s=0.5) == [r.ApparentWind(-45, pytest.approx(10 * KN))]


def test_only_our_own_boat_is_heard():
    assert heard(HELLO, delta(HERE | ANGLE | SPEED, THEM)) == []
    assert heard(delta(HERE, THEM), delta(SPEED), delta(HERE), delta(HERE, THEM)) == [r.Fix(43, 6)]
    assert heard(delta(ANGLE | SPEED, "meteo.urn:mrn:imo:mmsi:3")) == []
    assert heard(delta(HERE, "vessels.self")) == [r.Fix(43, 6)]


@pytest.mark.parametrize(("mmsi", "source"), [("002320001", "mux"), ("2", "mux.AI"), ("2", "mux")])
def test_a_weather_station_heard_first_is_not_taken_for_our_boat(mmsi, source):
    wind = {"environment.wind.directionTrue": 1, "environment.wind.speedTrue": 5}
    station = delta(wind, f"vessels.urn:mrn:imo:mmsi:{mmsi}", **{"$source": source})
    got = heard(station, delta(ANGLE | SPEED), station)
    is_unmarked = (mmsi, source) == ("2", "mux")  # believed only until our own vane is heard
    assert list(map(type, got)) == [r.TrueWindDirection] * is_unmarked + [r.ApparentWind]


def test_gpsds_reports():
    fix = {"class": "TPV", "mode": 3, "lat": 43, "lon": 6, "speed": 1, "track": 70}
    assert heard(json.dumps(fix)) == [r.Fix(43, 6), r.GroundTrack(pytest.approx(KN), 70)]
    assert heard(json.dumps(fix | {"mode": 1}), '{"class":"VERSION"}') == []


@pytest.mark.parametrize(
    "source",
    [
        {"$source": "sailing-advisor"},
        {"$source": None, "source": {"label": "sailing-advisor"}},
        {"$source": "mux.SA"},
    ],
)
def test_our_own_output_is_no_sensor(source):
    assert heard(HELLO, delta(ANGLE | SPEED, **source)) == []


def test_the_servers_mark_stands_until_it_is_cleared():
    mark = {"navigation.course.nextPoint": {"position": {"latitude": 1, "longitude": 2}}}
    got = heard(HELLO, delta(mark), delta(HERE), delta(dict.fromkeys(mark)), delta(HERE))
    assert list(map(type, got)) == [r.Fix, r.ActiveWaypoint, r.Fix]


def test_a_log_runs_on_our_own_time_stamps_and_needs_no_hello(tmp_path):
    lines = []
    for second in range(10):
        lines.append(delta(HERE, timestamp=f"2024-05-04T12:00:{second:02d}Z"))
        lines.append(
            delta(HERE, f"{THEM}{second % 2}", timestamp=f"2024-05-04T09:{second:02d}:00Z")
        )
    (tmp_path / "log").write_text("\n".join(lines))
    found, _ = readings_in(tmp_path / "log")
    assert len(found[r.Fix]) == 10
    assert found[r.Utc][-1].utc == datetime(2024, 5, 4, 12, 0, 9, tzinfo=UTC)
    assert list(Logs([tmp_path / "log"]))[-1].t_s == 9


LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
KEYS = st.sampled_from(["latitude", "longitude", "position", "roll", "label", "path", "value"])
ANYTHING = LEAVES | st.lists(LEAVES, max_size=2) | st.dictionaries(KEYS, LEAVES, max_size=3)
PATHS = st.sampled_from(
    [*ANGLE, *SPEED, *HERE, "navigation.datetime", "navigation.course.nextPoint", "", "\ud800"]
)


@given(st.dictionaries(PATHS, ANYTHING, max_size=4), ANYTHING, st.just(US) | ANYTHING)
def test_no_delta_raises_or_gives_nan(tmp_path_factory, values, odd, context):
    lines = [
        HELLO,
        delta(values, context, source=odd, timestamp=odd),
        json.dumps({"updates": odd, "context": context}),
        json.dumps({"updates": [odd, {"values": odd}]}),
        '{"updates":' + "[" * 5000,
    ]
    assert "nan" not in repr(heard(*lines))
    (path := tmp_path_factory.getbasetemp() / "deltas").write_text("\n".join(lines))
    assert len(list(Logs([path]))) >= len(lines)


def test_a_real_log_agrees_with_its_own_values(shared):
    path = shared / "corpus/signalk/delta_merrimac.txt"
    ours = [
        d for d in map(json.loads, path.read_text().splitlines()) if "123456789" in d["context"]
    ]
    values = [value for d in ours for update in d["updates"] for value in update["values"]]

    def sent(name):
        return [value["value"] for value in values if value.get("path", "").endswith(name)]

    found, _ = readings_in(path)
    angles_deg = list(map(degrees, sent("angleApparent")))
    assert [wind.awa_deg for wind in found[r.ApparentWind]] == pytest.approx(angles_deg, abs=1e-3)
    assert [fix.lat for fix in found[r.Fix]] == [place["latitude"] for place in sent("position")]
    last = [m.payload for _, m in play(Advisor(), [path]) if m.topic == "advisor/instruments"][-1]
    assert last["stw_kn"] == pytest.approx(sent("speedThroughWater")[-1] * KN, abs=0.2)
    assert last["awa_deg"] < -140  # the log has it as 3.2 to 3.7 radians
    assert last["time"].startswith("2016-06-20T10:33:4")
