from datetime import time

import pytest

from advisor.instruments import Corrections
from advisor.messages import Message
from replay.debrief import Window
from replay.debrief.exports import track_csv, track_gpx
from replay.debrief.page import render
from replay.debrief.sailed.collect import Collector
from replay.simulator import Faults, Handling, ShiftyWind
from tests.support.debrief import Sail, losses, raced, racer


@pytest.fixture(scope="module")
def race_day():
    """At the dock, milling about, two laps, then adrift. Also gives the time of the gun."""
    sail = Sail(racer(faults=Faults(noise=1), leg_m=600))
    boat = sail.boat
    boat.hull.pace = boat.hull.stw_kn = 0.0
    sail.on(150)
    boat.hull.pace = 1.0
    for twa_deg in (90, -90, -45, 140, 80, -100, -150, 90):
        boat.hold_angle(twa_deg)
        sail.on(45)
    gun_s = boat.t_s
    boat.hold_angle(None)
    sail.round(4)
    boat.hull.pace = 0.0
    return sail.on(150), gun_s


def test_legs_end_at_the_marks_and_leave_out_dock_and_pre_start(race_day):
    sail, gun_s = race_day
    report = sail.report()
    legs = raced(report)

    assert [leg["kind"] for leg in legs] == ["beat", "run", "beat", "run"]
    assert legs[0]["start_s"] == pytest.approx(gun_s, abs=15)
    ends_s = [leg["start_s"] + leg["duration_s"] for leg in legs]
    assert ends_s == pytest.approx(sail.boat.helm.roundings_s, abs=20)
    early = [turn for turn in report.figures["manoeuvres"] if turn["start_s"] < gun_s]
    assert len(early) >= 3
    assert all(turn["leg"] is None for turn in early)
    assert all(finding["t_s"] > gun_s for finding in report.figures["findings"])
    assert sum(losses(report).values()) < 50


def test_the_crew_may_say_when_it_raced(race_day):
    legs = raced(race_day[0].report(Window(time(12, 10), time(12, 18))))

    assert legs[0]["time"] == "2025-06-14T12:10:00Z"
    assert sum(leg["duration_s"] for leg in legs) == 480


def test_a_start_timer_marks_where_the_first_beat_began():
    sail, collector = Sail(racer(marks=())).on(400), Collector()
    for t_s in range(140, 160):
        timer = Message("advisor/start", {"time_to_start_s": 150.0 - t_s})
        collector.add(t_s, timer, Corrections())

    (beat,) = raced(sail.report(collector=collector))
    assert beat["start_s"] == 150


def test_a_race_goes_on_when_the_masthead_dies():
    sail = Sail(racer(leg_m=500)).round(2)
    sail.boat.faults = Faults(silent=("MWV",))

    legs = raced(sail.round(2).report())

    assert [leg["kind"] for leg in legs] == ["beat", "run", "beat", "run"]
    assert [leg["target_pct"] is None for leg in legs] == [False, False, True, True]


def test_a_triangle_has_reaches():
    sail = Sail(racer(marks=[(0, 600), (-700, 500), (0, 450)])).round(3)

    assert [leg["kind"] for leg in raced(sail.report())] == ["beat", "reach", "reach"]


@pytest.mark.parametrize("heading_deg", [3.0, 80.0], ids=["to windward", "across light air"])
def test_motoring_is_no_leg(heading_deg):
    engine = Handling(speed_lag_s=1e9, turn_drag=0)  # the sails make no difference
    sail = Sail(racer(marks=(), wind=ShiftyWind(1, tws_kn=7, shift_deg=2), handling=engine))
    sail.boat.hold_heading(heading_deg)
    for _ in range(300):
        sail.boat.hull.stw_kn = 6.0
        sail.on(1)
    report = sail.report()

    assert report.figures["legs"] == report.figures["findings"] == []
    assert "No leg was found" in report.figures["outings"][0]["caveats"][0]


@pytest.mark.parametrize(
    ("silent", "said", "legs"),
    [
        (("MWV",), "no wind|no true wind", None),
        (("RMC",), "no position", 1),
        (("VHW",), "over the ground", 1),
        (("HDT",), "for want of a compass", 1),
        (("RMC", "HDT"), "no heading", 1),
        (("MWV", "HDT", "VHW", "XDR"), "no wind|no true wind", None),
    ],
)
def test_a_missing_sensor_is_owned_up_to(silent, said, legs):
    sail = Sail(racer(wind=ShiftyWind(1, shift_deg=2), marks=(), faults=Faults(silent=silent)))
    for _ in range(5):
        sail.on(70).boat.turn()
    report = sail.on(70).report()

    caveats = " ".join(report.figures["outings"][0]["caveats"])
    assert any(words in caveats for words in said.split("|"))
    if legs is None:
        assert all(leg["target_pct"] is leg["lifted_s"] is None for leg in report.figures["legs"])
    else:
        assert len(raced(report)) == legs
    assert "What this data cannot tell" in render(report)
    assert len(track_csv(report).splitlines()) > 400
    assert ("<trkpt" in track_gpx(report)) == ("RMC" not in silent)
