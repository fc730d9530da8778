"""A race with one mishap in it, whose true cost is the time added to the same race without."""

from dataclasses import asdict

import pytest

from replay.simulator import Faults
from tests.support.debrief import Sail, losses, raced, racer

LEGS = 4


@pytest.fixture(scope="module")
def clean_s():
    return Sail(racer(leg_m=900)).round(LEGS).boat.t_s


@pytest.mark.parametrize("sentences", ["", "RMC"], ids=["instruments", "GPS alone"])
@pytest.mark.parametrize(
    ("marks", "after_s", "twa_deg", "pace", "for_s", "cause"),
    [
        pytest.param(2, 100, 90, 0.05, 180, "beat_speed", id="a capsize on a beat"),
        pytest.param(1, 70, 90, 0.05, 400, "run_speed", id="a long capsize on a run"),
        pytest.param(2, 100, 5, 1.0, 90, "beat_speed", id="in irons"),
        pytest.param(2, 100, 170, 1.0, 40, "beat_speed", id="going back"),
        pytest.param(2, 100, 100, 1.0, 20, "beat_speed", id="a long duck"),
    ],
)
def test_a_mishap_is_charged_to_its_own_leg_and_the_race_stays_whole(
    clean_s, sentences, marks, after_s, twa_deg, pace, for_s, cause
):
    sail = Sail(racer(leg_m=900)).round(marks).on(after_s)
    boat = sail.boat
    boat.hull.pace = pace
    boat.hold_angle(twa_deg * boat.helm.side)
    sail.on(for_s)
    boat.hull.pace = 1.0
    boat.hold_angle(None)
    sail.round(LEGS - marks)
    sail.seconds = [(t_s, [x for x in lines if sentences in x]) for t_s, lines in sail.seconds]

    report = sail.report()

    legs = raced(report)
    assert [leg["race"] for leg in legs] == [1] * LEGS
    assert [leg["start_s"] for leg in legs[1:]] == pytest.approx(boat.helm.roundings_s[:-1], abs=10)
    assert losses(report)[cause] == pytest.approx(boat.t_s - clean_s, rel=0.2)
    assert "overstanding" not in losses(report)


@pytest.mark.parametrize("turn_deg", [15, -15])
def test_a_penalty_turn_is_charged_as_a_circle_and_not_to_the_shifts(turn_deg):
    sail, unfouled = Sail(racer(leg_m=1200)).on(250), Sail(racer(leg_m=1200)).round()
    for step in range(25):
        sail.boat.hold_heading(-42 + step * turn_deg)
        sail.on(2)
    sail.on(8).boat.hold_heading(None)

    untidy, *others = sail.round(2).report().figures["outings"][0]["findings"]

    lost_s = sail.boat.helm.roundings_s[0] - unfouled.boat.helm.roundings_s[0]
    assert untidy["text"].endswith(": a circle, as for a penalty or a restart.")
    assert untidy["loss_s"] == pytest.approx(lost_s, abs=10)
    assert max(other["loss_s"] for other in others) < 10


@pytest.mark.parametrize("fouled_s", [1000, None], ids=["for a while", "for good"])
def test_a_log_that_fouls_changes_no_leg_s_speed(fouled_s):
    sail = Sail(racer(leg_m=900)).round(2).on(100)
    sail.boat.faults = Faults(log_factor=0.7)
    if fouled_s:
        sail.on(fouled_s).boat.faults = Faults()
    sail.round(6 - len(sail.boat.helm.roundings_s))

    report = sail.report()

    speeds_kn = [leg["stw_kn"] for leg in raced(report)]
    assert speeds_kn == pytest.approx([6.33, 6.46] * 3, rel=0.04)
    assert losses(report).get("beat_speed", 0) + losses(report).get("run_speed", 0) < 20
    assert any("A sensor changed" in text for text in report.figures["outings"][0]["caveats"])


@pytest.mark.parametrize("marks", [1, 2], ids=["windward", "leeward"])
def test_a_capsize_at_a_mark_is_charged_once_and_does_not_end_the_race(clean_s, marks):
    sail = Sail(racer(leg_m=900)).round(marks).on(10)
    sail.boat.hull.pace = 0.05
    sail.on(240).boat.hull.pace = 1.0

    report = sail.round(LEGS - marks).report()

    assert [leg["race"] for leg in raced(report)] == [1] * LEGS
    assert report.figures["findings"][0]["text"].endswith(": stopped.")
    assert min(leg["target_pct"] for leg in raced(report)) > 90
    turns_s = 4.4 * (2 * LEGS - 1)  # one turn on each leg, and each rounding
    assert sum(losses(report).values()) == pytest.approx(
        sail.boat.t_s - clean_s + turns_s, rel=0.12
    )


def test_a_silence_early_in_a_leg_does_not_lengthen_the_leg_before():
    sail = Sail(racer(leg_m=900)).round(LEGS)
    rounded_s = sail.boat.helm.roundings_s
    sail.seconds = [(t_s, x) for t_s, x in sail.seconds if not 100 < t_s - rounded_s[1] < 200]

    legs = raced(sail.report())

    assert [leg["start_s"] for leg in legs[1:]] == pytest.approx(rounded_s[:-1], abs=10)


@pytest.mark.parametrize("gybes", [False, True])
def test_going_back_for_being_over_the_line_is_the_start_s_loss(gybes):
    sail, clean = (Sail(racer(leg_m=1000, start=(100, -140))).on(60) for _ in range(2))
    boat = sail.boat
    east_m, line_m = boat.hull.east_m, boat.hull.north_m - 8
    ends = {"pin": east_m - 150, "boat": east_m + 100}
    line = {end: asdict(boat.origin.shifted(at_m, line_m)) for end, at_m in ends.items()}
    sail.on(8).boat.hold_angle(170)
    while boat.hull.north_m > line_m - 3:
        sail.on(1)
    boat.hold_angle(-150 if gybes else 150)
    sail.on(4).boat.hold_angle(None)

    report = sail.round(2).debrief([(30, "timer", {"minutes": 0.5})], course={"start": line})

    start, *others = report.figures["findings"]
    lost_s = boat.helm.roundings_s[0] - clean.round().boat.t_s
    assert start["loss_s"] == pytest.approx(lost_s, abs=8) and "in going back" in start["text"]
    assert max(other["loss_s"] for other in others) < 10
