"""Each loss against the truth: how much later the boat reached the mark than a faultless twin."""

from dataclasses import replace
from math import cos, radians, sin

import pytest

from replay.simulator import Crew, Faults, ShiftyWind
from tests.support.debrief import ON_THE_LAYLINE, Sail, losses, raced, racer


def later_than_faultless_s(sail, **boat):
    twin = Sail(racer(**boat)).round(len(sail.boat.helm.roundings_s))
    return sail.boat.helm.roundings_s[-1] - twin.boat.helm.roundings_s[-1]


@pytest.mark.parametrize("stream", [{}, {"set_deg": 80, "drift_kn": 1.0}], ids=["slack", "tide"])
def test_a_faultless_lap_loses_only_its_turns_and_rounding(stream):
    report = Sail(racer(**stream)).round(2).report()

    assert [leg["kind"] for leg in raced(report)] == ["beat", "run"]
    for leg in raced(report):
        assert abs(leg["behind_foresight_s"]) <= 4
        assert leg["overstood_m"] == 0
        assert leg["target_pct"] == pytest.approx(100, abs=3)
    assert set(losses(report)) <= {"tacks", "gybes", "roundings"}
    (rounding,) = report.figures["roundings"]
    assert rounding["kind"] == "windward"
    assert rounding["loss_s"] < 12


def test_needless_tacks_are_charged_once():
    sail = Sail(racer(leg_m=1000))
    for _ in range(4):
        sail.on(70).boat.turn()
    report = sail.round().report()
    truth_s = later_than_faultless_s(sail, leg_m=1000)

    (beat,) = raced(report)
    assert (beat["turns"], beat["foresight_turns"]) == (5, 1)
    assert beat["behind_foresight_s"] == pytest.approx(truth_s, abs=4)
    assert losses(report) == {"tacks": pytest.approx(truth_s * 5 / 4, rel=0.2)}


@pytest.mark.parametrize("marks", [1, 2], ids=["beat", "run"])
def test_overstanding_is_measured_and_not_blamed_on_shifts_or_speed(marks):
    sail = Sail(racer()).round(marks - 1)
    sail.boat.helm.crew = Crew(obeys=False, overstand_deg=14 if marks == 1 else 25)
    report = sail.round().report()
    truth_s = later_than_faultless_s(sail)

    assert truth_s > 15
    assert raced(report)[-1]["behind_foresight_s"] == pytest.approx(truth_s, abs=5)
    found = losses(report)
    assert found.pop("overstanding") == pytest.approx(truth_s, rel=0.25)
    assert max(found.values(), default=0) < 12
    assert report.figures["findings"][0]["cause"] == "overstanding"


def test_the_distance_overstood_is_that_beyond_the_layline():
    sail = Sail(racer(crew=Crew(obeys=False, overstand_deg=None)))
    hull = sail.on(200).boat.hull
    course = radians(-hull.over_ground()[0])  # the wind is north, so the layline mirrors this tack
    sail.boat.turn()
    sail.on(10)
    mark_east_m, mark_north_m = sail.boat.helm.mark
    beyond_m = (mark_east_m - hull.east_m) * cos(course) - (mark_north_m - hull.north_m) * sin(
        course
    )

    assert raced(sail.round().report())[0]["overstood_m"] == pytest.approx(beyond_m, rel=0.15)


def test_a_slow_spell_is_found_where_it_was():
    sail = Sail(racer(leg_m=1300)).on(100)
    sail.boat.hull.pace = 0.7
    sail.on(90).boat.hull.pace = 1.0
    report = sail.round().report()
    truth_s = later_than_faultless_s(sail, leg_m=1300)

    top = report.figures["findings"][0]
    assert top["cause"] == "beat_speed"
    assert top["loss_s"] == pytest.approx(truth_s, rel=0.15)
    assert top["t_s"] == pytest.approx(100, abs=15)
    assert losses(report).get("beat_shifts", 0) < 6


def test_a_boat_that_tacks_when_foresight_says_arrives_when_it_says():
    def boat():
        return racer(wind=ShiftyWind(2, shift_deg=8, gust_kn=0, memory_s=150), leg_m=1200)

    blind = Sail(boat()).round()
    review = blind.report().outings[0].raced[0]
    wise = Sail(boat())
    wise.boat.helm.crew = replace(ON_THE_LAYLINE, overstand_deg=None)
    for turn_s in review.foresight.turns_s[:-1]:
        wise.on(max(round(turn_s - 3 - wise.boat.t_s), 0)).boat.turn()
    wise.on(max(round(review.foresight.turns_s[-1] - 3 - wise.boat.t_s), 0)).boat.turn()
    wise.boat.helm.crew = replace(ON_THE_LAYLINE, overstand_deg=15)
    gained_s = blind.boat.t_s - wise.round().boat.t_s

    assert gained_s > 20
    assert review.leg.duration_s - review.foresight.time_s == pytest.approx(gained_s, abs=12)


def test_lifted_and_headed_are_by_the_tack_sailed():
    def veered_then_backed(t_s, east_m, north_m):
        return (8.0 if t_s < 200 else -8.0) % 360, 12.0

    sail = Sail(racer(wind=veered_then_backed, marks=())).on(300)
    sail.boat.turn()
    (beat,) = raced(sail.on(100).report())

    assert beat["lifted_s"] == pytest.approx(300, abs=15)
    assert beat["headed_s"] == pytest.approx(100, abs=15)


def test_bad_instruments_are_reported_and_invent_no_losses():
    sail = Sail(racer(leg_m=1100, faults=Faults(upwash_deg=4, log_factor=1.15, noise=1)))
    for _ in range(2):
        for _ in range(4):
            sail.on(75).boat.turn()
        sail.round(2)
    report = sail.report()
    first_beat = raced(report)[0]

    faults = {
        finding["name"] for finding in report.figures["outings"][0]["calibration"]["findings"]
    }
    assert "log_factor" in faults
    assert first_beat["stw_kn"] == pytest.approx(sail.boat.hull.polar.beat(12).speed_kn, rel=0.04)
    assert first_beat["shifts_loss_s"] < 10


def test_a_false_shift_at_every_tack_is_owned_up_to_and_not_charged():
    sail = Sail(racer(marks=(), faults=Faults(upwash_deg=5)))
    for _ in range(5):
        sail.on(80).boat.turn()
    report = sail.on(80).report(calibration={"learn": False})

    assert any("jumps" in caveat for caveat in report.figures["outings"][0]["caveats"])
    assert "beat_shifts" not in losses(report)
    assert raced(report)[0]["shifts_loss_s"] is None
