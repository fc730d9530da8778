"""Speed trials, with a partner and alone."""

from math import cos, radians, sin

import numpy as np
import pytest

from advisor.common.units import KNOT_MS
from advisor.practice.trials.estimate import (
    Difference,
    fit_difference,
    more_runs,
    student_t,
    verdict,
)
from replay.simulator import Faults, ShiftyWind
from tests.support.racing import DEAF, Outing, shift_at
from tests.support.training import Training

GAINS = ("gain_m", "forward_m", "windward_m", "shift_m", "gain_m_per_min")


def started(pace=1.0, run_s=120, **options):
    day = Training(**options)
    day.alpha.boat.hull.pace = day.partners.paces[0] = pace
    day.alpha.boat.hull.settle(day.alpha.boat.hull.twa_deg)
    assert day.sail(3).alpha.command("trial", name="jibs", partner="Bravo", run_s=run_s)["ok"]
    return day


def test_a_faster_boat_gains_forward_and_both_boats_show_the_same():
    day = started(1.03, set_deg=70, drift_kn=1).sail(61)
    hull, live = day.bravo.boat.hull, day.alpha.last("trial")
    forward_m = 0.03 * hull.stw_kn * KNOT_MS * 60
    assert live["gain_m"] == pytest.approx(forward_m * cos(radians(hull.twa_deg)), rel=0.05)
    assert live["gain_m_per_min"] == pytest.approx(live["gain_m"], rel=0.05)
    assert live["forward_m"] == pytest.approx(forward_m, rel=0.05)
    assert abs(live["windward_m"]) < 1 and abs(live["shift_m"]) < 0.3
    assert day.bravo.last("advice")["reason"] == "speed trial"

    assert day.bravo.command("trial", action="stop")["ok"]
    ours, hers = day.sail(3).alpha.last("trial"), day.bravo.last("trial")
    assert (ours["running"], ours["prompt"]) == (False, "stopped by bravo")
    assert [ours[key] for key in GAINS] == [-hers[key] for key in GAINS]
    assert (ours["id"], ours["verdict"]) == (hers["id"], hers["verdict"])
    assert day.bravo.last("advice")["reason"] != "speed trial"


def test_a_shift_explains_the_gain_that_it_gives():
    trial = started(wind=shift_at(20, -10)).sail(90).alpha.last("trial")
    assert trial["shift_m"] == pytest.approx(55 * sin(radians(10)), rel=0.05)  # we are on the left
    assert trial["gain_m"] == pytest.approx(trial["shift_m"], abs=0.3)
    assert abs(trial["gain_m_per_min"]) < 0.3


def test_time_in_bad_air_is_named_and_not_counted():
    day = started(0.9)
    hull = day.bravo.boat.hull
    hull.east_m, hull.north_m = day.alpha.boat.hull.east_m - 6, day.alpha.boat.hull.north_m + 25
    trial = day.sail(12).bravo.last("trial")
    assert (trial["in_bad_air"], trial["gain_m"]) == ("alpha", 0)
    assert trial["prompt"] == "alpha is in bad air: line up again"


def test_they_are_told_to_swap_sides_and_the_better_sail_is_named():
    rough = Faults(vane_offset_deg=4, log_factor=1.08, noise=1)
    day = started(1.02, 60, wind=ShiftyWind(3, shift_deg=4, travels=True), faults=rough)
    day.alpha.command("label", label="J2")
    day.bravo.command("label", label="J1")
    trial = day.sail(1).sail(530, obey=True).bravo.last("trial")
    assert any(sent["prompt"] == "swap sides" for _, sent in day.bravo.heard["trial"])
    assert (trial["better"], trial["compared"]) == ("J2", ["J1", "J2"])
    assert trial["verdict"] == f"J2 is {-trial['gain_m_per_min']:.0f} m a minute better"
    assert trial["gain_m_per_min"] == pytest.approx(-2.6, abs=trial["interval_m_per_min"])


def test_a_dropped_link_pauses_the_trial_and_a_missed_stop_is_repeated():
    day = started().sail(5)
    day.silent = [day.alpha, day.bravo]
    assert day.sail(10).alpha.last("trial")["prompt"] == "bravo is not heard"
    assert day.bravo.last("trial")["prompt"] == "alpha is not heard"
    day.alpha.command("trial", action="stop")
    day.sail(2).silent = []
    assert not day.sail(4).bravo.last("trial")["running"]


def test_when_both_start_it_there_is_one_trial():
    day = started()
    assert day.bravo.command("trial", partner="squad/alpha")["ok"]
    ours, hers = day.sail(3).alpha.last("trial"), day.bravo.last("trial")
    assert ours["id"] == hers["id"] and (ours["leads"], hers["leads"]) == (True, False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"partner": "zulu"}, "zulu is not heard. Heard: bravo"),
        ({"partner": "squad/alpha"}, "is not heard"),
        ({"action": "stop"}, "no trial or drill is running"),
        ({"settings": ["J1", "j1"]}, "two different settings"),
        ({"kind": "starts"}, "ping the pin"),
        ({"every_s": 30}, "give kind"),
        ({"boats": ["alpha", "bravo"]}, "only a coach"),
        ({"name": "a\nb"}, "name"),
    ],
)
def test_a_mistake_is_answered_with_its_cure(arguments, words):
    reply = Training().sail(2).alpha.command("trial", **arguments)
    assert not reply["ok"] and words in reply["message"]


def test_a_damaged_message_from_a_partner_changes_nothing():
    day = started().sail(3)
    sound = day.alpha.last("trial")
    for key in sound:
        for value in (None, "x" * 999, [[]], float("nan"), 1e300):
            day.bravo.advisor.hear("squad/alpha/trial", {**sound, key: value}, day.bravo.boat.t_s)
    assert day.sail(3).bravo.last("trial")["running"]


def test_alone_two_settings_alternate_and_change_the_label():
    tables = {"boat": {"labels": ["J1", "J2"]}, "router": {"interval_s": 60}}
    wind, faults = ShiftyWind(2, shift_deg=2, gust_kn=0.5), Faults(log_factor=1.07, noise=1)
    outing = Outing(tables, wind=wind, marks=(), crew=DEAF, faults=faults).sail(5)
    assert outing.command("trial", settings=["J1", "J2"], run_s=60)["ok"]
    for change in range(10):
        outing.sail(100, until=lambda: outing.last("trial")["swap"])
        now, then = ("J1", "J2")[:: -1 if change % 2 else 1]
        assert outing.last("performance")["label"] == now
        assert outing.sail(1).last("trial")["prompt"] == f"change to {then}"
        outing.boat.hull.pace = 1.04 if then == "J2" else 1.0
        by_label = change < 2
        assert (
            outing.command("label", label=then.lower())
            if by_label
            else outing.command("trial", action="next")
        )["ok"]
    trial = outing.sail(1).last("trial")
    assert trial["better"] == "J2" and trial["gain_m_per_min"] == pytest.approx(-5.8, abs=1.5)


def runs(dice, count, correlation):
    values = dice.normal(0, 4, count)
    for at in range(1, count):
        values[at] = correlation * values[at - 1] + (1 - correlation**2) ** 0.5 * values[at]
    return values


@pytest.mark.parametrize("correlation", [0.0, 0.5])
def test_equal_boats_are_seldom_called_different_however_alike_one_run_is_to_the_next(correlation):
    dice, seconds, level = np.random.default_rng(0), np.full(27, 120.0), np.ones((27, 1))
    found = [fit_difference(runs(dice, 27, correlation), seconds, level, 130) for _ in range(400)]
    assert np.mean([difference.is_shown for difference in found]) <= 0.1


def test_a_side_that_is_favoured_is_not_taken_for_speed():
    sides = np.repeat([1.0, -1.0], [7, 2])
    design = np.column_stack([np.ones(9), sides])
    assert fit_difference(5 * sides, np.full(9, 120.0), design, 130).m_per_min == pytest.approx(0)
    assert fit_difference(sides, np.full(9, 120.0), np.ones((9, 2)), 130) is None


def test_the_verdict_says_how_many_more_runs_are_needed():
    open_yet = Difference(3.0, 5.0)
    assert verdict(open_yet, ["a", "b"], more_runs(open_yet, 10, 130)) == (
        "no difference shown: about six more runs"
    )
    settled = Difference(0.2, 1.0)
    assert verdict(settled, ["a", "b"], more_runs(settled, 25, 130)).endswith("under 2 m a minute")
    assert (student_t(3), student_t(24)) == pytest.approx((3.182, 2.064), rel=0.01)
