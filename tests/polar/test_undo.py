"""What the boat is doing, what may be learnt from it, and taking that back."""

import json
from copy import deepcopy
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from advisor import Advisor
from advisor.common.geo import bearing_deg, vector
from advisor.instruments import readings as r
from advisor.instruments.corrections import add_headwind
from advisor.polar import Polar, generic_polar
from advisor.polar.learning.fit import fit_polars

FIRST_DAY = datetime(2026, 6, 14, 11, tzinfo=UTC)


class Day:
    """Steady sailing in a northerly, through the instruments and the polar alone."""

    def __init__(self, state=None, hours=0.0):
        self.advisor, self.t_s, self.began = Advisor(), 0, FIRST_DAY + timedelta(hours=hours)
        if state is not None:
            self.advisor.restore(json.loads(json.dumps(state, allow_nan=False)))
        self.advisor.sample_only(self.advisor.performance.observe)

    def sail(self, seconds, twa_deg=45, tws_kn=12, stw_kn=6.5, log=1.0, tide_kn=0.0, more=()):
        ground_kn = vector(-twa_deg, stw_kn + tide_kn)
        for _ in range(seconds):
            self.t_s += 1
            flicker = 0.01 * (self.t_s % 2)
            awa_deg, aws_kn = add_headwind(twa_deg + flicker, tws_kn, stw_kn + flicker)
            readings = (
                r.Utc(self.began + timedelta(seconds=self.t_s)),
                r.GroundTrack(abs(ground_kn), bearing_deg(ground_kn)),
                r.Heading(-twa_deg + flicker),
                r.WaterSpeed(log * (stw_kn + flicker)),
                r.ApparentWind(awa_deg, aws_kn),
            )
            self.advisor.take((*readings, *more), self.t_s)
        return self

    def beat(self, boards, **how):
        for board in range(boards):
            self.sail(120, 45 * (-1) ** board, **how)
        return self

    def next(self, hours):
        return Day(self.advisor.state(), hours)

    def command(self, name, **args):
        return self.advisor.command(name, args, self.t_s)[-1].payload

    def polar_kn(self):
        restarted = self.next(1000).sail(1).advisor.performance
        return [restarted.best.speed_kn(*cell) for cell in ((12, 45), (12, 90), (5, 45))]


@pytest.fixture(scope="module")
def season():
    return Day().beat(7)


@pytest.mark.parametrize(
    ("doing", "activity"),
    [
        ({"twa_deg": 50, "stw_kn": 2, "tide_kn": -2}, "idle"),
        ({"twa_deg": 20, "stw_kn": 25, "log": 0}, "idle"),
        ({"twa_deg": 38, "tws_kn": 5}, "motoring"),
        ({"twa_deg": 80, "tws_kn": 4}, "motoring"),
        ({"twa_deg": 5, "stw_kn": 5}, "motoring"),
        ({"stw_kn": 7.5, "more": [r.EngineSpeed(2200)]}, "motoring"),
        ({"twa_deg": 90, "stw_kn": 2}, "sailing"),
    ],
    ids=["anchor", "road", "light air", "reach", "head to wind", "engine data", "sails down"],
)
def test_nothing_is_learnt_unless_she_is_sailing(season, doing, activity):
    day = season.next(24).sail(200, **doing)
    assert day.advisor.boat.activity == activity
    assert day.polar_kn() == approx(season.polar_kn(), rel=0.005)


def test_no_advice_is_given_at_anchor():
    day = Day()
    day.advisor, said = Advisor(), []
    take = day.advisor.take
    day.advisor.take = lambda *given: said.extend(take(*given))
    day.sail(20, twa_deg=50, stw_kn=2, tide_kn=-2)
    advice = [message.payload for message in said if message.name == "advice"][-1]
    assert (advice["action"], advice["reason"]) == ("none", "not under way")


def test_the_crew_can_overrule_a_guess_of_motoring():
    day = Day().sail(40, twa_deg=70, tws_kn=4, stw_kn=7)
    assert day.advisor.boat.activity == "motoring"
    day.command("motoring", on=False)
    assert day.sail(1, twa_deg=70, tws_kn=4, stw_kn=7).advisor.boat.activity == "sailing"


def test_the_crews_motoring_outlasts_a_restart_and_not_a_night():
    day = Day().sail(5)
    day.command("motoring", on=True)
    assert day.next(0.05).sail(3).advisor.boat.activity == "motoring"
    assert day.next(24).sail(3).advisor.boat.activity == "sailing"


def test_forgetting_reaches_a_polar_that_new_settings_have_rebuilt(season):
    day = deepcopy(season)
    advisor = day.advisor
    advisor.reconfigure(advisor.rebuilt_for(advisor.config, ["boat.polar"]))
    assert len(advisor.performance.windows()) > 0
    day.command("forget", minutes=60)
    assert len(advisor.performance.windows()) == 0


def test_the_last_minutes_can_be_forgotten(season):
    day = deepcopy(season).beat(5, stw_kn=7.3)
    assert day.polar_kn()[0] > 7
    assert day.command("forget", minutes=10)["ok"]
    assert day.polar_kn() == approx(season.polar_kn(), rel=0.005)


def test_undoing_an_outing_gives_back_the_state_before_it_whole(season):
    day = season.next(24).beat(3, stw_kn=7.1)
    day.command("reset_calibration")
    later = day.beat(1, stw_kn=7.1).next(30)
    assert later.command("undo_outing", outing=2)["ok"]
    before, after = season.advisor.state(), later.advisor.state()
    assert after["polar"] == before["polar"]
    assert after["instruments"] | {"utc": None} == before["instruments"] | {"utc": None}
    assert "no outing 2" in later.command("undo_outing", outing=2)["message"]


def test_a_restart_on_the_water_is_the_same_outing(season):
    assert len(season.next(0.3).sail(5).advisor.instruments.outings.all) == 1
    assert len(season.next(5).sail(5).advisor.instruments.outings.all) == 2


def test_a_label_can_be_deleted(season):
    day = deepcopy(season)
    day.command("label", label="J3")
    day.sail(60)
    assert day.command("forget", label="j3")["ok"]
    assert (day.advisor.performance.labels, day.polar_kn()) == (["default"], season.polar_kn())
    for wrong in ({}, {"label": "J3"}, {"minutes": -1}, {"minutes": 5, "label": "default"}):
        assert not day.command("forget", **wrong)["ok"]


def test_an_outing_that_contradicts_the_season_is_held_apart_until_it_is_kept(season):
    day = season.next(24).sail(300, stw_kn=5)
    assert "23 % slower than the season" in day.advisor.performance.health()["polar"]["warnings"][0]
    assert day.polar_kn() == approx(season.polar_kn())
    assert day.command("keep_outing")["ok"]
    assert len(day.advisor.performance.windows()) > len(season.advisor.performance.windows())


def test_three_such_outings_in_a_row_are_let_in(season):
    day = season
    for number in (1, 2, 3):
        day = day.next(24 * number).sail(230, stw_kn=5)
        assert len(day.advisor.performance.season.held) == number % 3


def test_a_reset_after_mending_the_log_leaves_the_polar_right():
    day = Day().beat(5, log=1.17)
    day.command("reset_calibration")
    assert day.polar_kn()[0] == approx(6.5, rel=0.02)
    assert day.next(24).beat(3).polar_kn()[0] == approx(6.5, rel=0.02)


@pytest.mark.parametrize("tilt", [-0.25, 0.25])
def test_a_run_target_stays_among_the_angles_sailed(tilt):
    generic, angles_deg = generic_polar(), np.arange(30.0, 181, 5)
    deeper = 1 + tilt * np.clip(angles_deg - 140, 0, None)[:, None] / 40
    given = Polar(
        generic.tws_kn, angles_deg, generic.speed_kn(generic.tws_kn, angles_deg[:, None]) * deeper
    )
    assert not 148 < given.run(14).twa_deg < 162
    rows = np.array([(14, angle_deg, 6.8) for angle_deg in np.linspace(150, 160, 60)])
    assert 148 < fit_polars(rows, given).best.run(14).twa_deg < 162
