"""Routes whose best time or shape is known without the planner."""

from math import cos, radians

import numpy as np
import pytest

from advisor.common.units import KNOT_MS
from advisor.errors import UserError
from advisor.planning.race.conditions import Weather
from advisor.polar.table import generic_polar
from advisor.wind.fields import Held, constant_current, constant_wind
from tests.support.plan import (
    GYBE_S,
    NORTHERLY,
    TACK_S,
    Formula,
    at,
    outline,
    places,
    planned,
    vmg_ms,
    wound_deg,
)

POLAR = generic_polar()
UP_MS, DOWN_MS = vmg_ms(POLAR.beat(12.0)), vmg_ms(POLAR.run(12.0))


def closely(time_s):
    return pytest.approx(time_s, rel=0.003)


def test_a_beat_a_run_and_a_reach_take_the_closed_form_time():
    beat, run, reach = planned(at(200, 1500), at(200, 0), at(1200, 0)).legs
    assert beat.time_s == closely(1500 / UP_MS + TACK_S)
    assert run.time_s == closely(1500 / DOWN_MS + GYBE_S)
    assert reach.time_s == closely(1000 / (POLAR.speed_kn(12.0, 90.0) * KNOT_MS))
    assert [[turn.kind for turn in leg.turns] for leg in (beat, run, reach)] == [
        ["tack"],
        ["gybe"],
        [],
    ]
    assert [leg.kind for leg in (beat, run, reach)] == ["beat", "run", "reach"]
    for t_s, (line,) in beat.isochrones[2:]:  # between the laylines they are ladder rungs
        assert line[len(line) // 2].imag == pytest.approx((t_s - TACK_S) * UP_MS, abs=12)


@pytest.mark.parametrize("set_deg", [180, 70])
def test_a_current_moves_the_mark(set_deg):
    plan = planned(at(0, 1000), weather=Weather(NORTHERLY.wind, constant_current(set_deg, 1.5)))
    north_ms = 1.5 * KNOT_MS * cos(radians(set_deg))
    assert plan.total_s == closely((1000 + TACK_S * UP_MS) / (UP_MS + north_ms))


def test_leeway_is_added_once_and_only_if_asked_for_or_built_in():
    wind = Weather(constant_wind(0.0, 10.0))
    laser = planned(at(0, 1000), weather=wind, boat={"polar": "laser"})
    assert laser.total_s == closely(1000 / (3.36 * KNOT_MS) + TACK_S)  # the VPP's own best VMG
    asked = planned(
        at(0, 1000), boat={"polar": "laser"}, weather=wind, calibration={"leeway_deg": 0}
    )
    assert asked.total_s == closely(1000 / vmg_ms(laser.helm.boat.polar.beat(10.0)) + TACK_S)


@pytest.mark.parametrize(("side", "turn"), [("port", 1), ("starboard", -1)])
def test_a_windward_mark_is_rounded_on_its_side(side, turn):
    plan = planned(at(0, 800, side=side), at(0, 0))
    assert wound_deg(plan, 800j) == pytest.approx(360 * turn, abs=1)
    assert plan.legs[0].first_tack == side  # to come in on the other with one tack
    assert plan.total_s == closely(800 / UP_MS + TACK_S + 800 / DOWN_MS + GYBE_S)


def test_a_mark_that_is_only_to_be_passed_is_not_touched():
    plan = planned(at(500, 150, side="port"), at(1000, 0))
    assert plan.total_s == closely(1000 / (POLAR.speed_kn(12.0, 90.0) * KNOT_MS))


@pytest.mark.parametrize(("skew_m", "end", "mark"), [(15, "boat", "left"), (-15, "pin", "right")])
def test_the_upwind_end_of_the_line_and_of_the_gate_are_chosen(skew_m, end, mark):
    line = {"pin": at(-100, -skew_m), "boat": at(100, skew_m)}
    gate = at(-40, 100 - skew_m, gate=at(40, 100 + skew_m))
    plan = planned(at(0, 900), gate, at(0, 900), start=line)
    assert (plan.start_end, plan.legs[1].gate_mark) == (end, mark)
    assert plan.end_gain_s == pytest.approx(30 / UP_MS, abs=0.5)
    assert plan.legs[1].points[-1].place == pytest.approx(40 * np.sign(skew_m) + 115j, abs=2)
    assert plan.legs[2].time_s == pytest.approx(785 / UP_MS + TACK_S, abs=2)


def test_a_narrow_course_takes_the_fewest_tacks_that_fit():
    plan = planned(
        at(0, 1300), boundary=outline((-202, -50), (202, -50), (202, 1600), (-202, 1600))
    )
    assert np.abs(places(plan).real).max() <= 200.01
    assert len(plan.legs[0].turns) == 3  # two would allow only 800 m across, and it needs 1100
    assert plan.total_s == closely(1300 / UP_MS + 3 * TACK_S)


def test_a_zone_is_sailed_round_even_if_that_means_going_back():
    outer = [(-100, 300), (200, 300), (200, -900), (-100, -900)]
    cup = outline(*outer, (-100, -880), (180, -880), (180, 280), (-100, 280))
    plan = planned(at(400, 0), exclusions=[{"points": cup}])
    route = places(plan)
    waters = plan.track.layout.area.around(plan.track.plane.origin)
    assert waters.clearance_m(route.real, route.imag).min() > 1.9
    assert route.real.min() < -100 and 300 < route.imag.max() < 310


def test_a_mark_behind_a_closed_limit_is_refused():
    fence = {"name": "fence", "points": outline((-900, 200), (900, 200), (900, 250), (-900, 250))}
    box = outline((-300, -100), (300, -100), (300, 600), (-300, 600))
    with pytest.raises(UserError, match="limits leave no way through"):
        planned(at(0, 500), boundary=box, exclusions=[fence])
    with pytest.raises(UserError, match="out of bounds, by 'fence'"):
        planned(at(0, 220), exclusions=[fence])


def test_a_shift_is_sailed_towards_and_a_long_step_hides_it():
    veers = Formula(lambda east_m, t_s: (np.where(t_s < 200, -10.0, 10.0), 12.0))
    plan = planned(at(0, 1100), weather=Weather(veers))
    target = POLAR.beat(12.0)
    assert plan.legs[0].first_tack == "port"
    assert plan.legs[0].turns[0].t_s == pytest.approx(200, abs=25)
    lifted_ms = target.speed_kn * KNOT_MS * cos(radians(target.twa_deg - 10))
    assert plan.total_s == pytest.approx(1100 / lifted_ms + TACK_S, rel=0.01)
    held = planned(at(0, 1100), weather=Weather(veers, step_s=600.0))
    assert held.total_s == closely(1100 * cos(radians(10)) / UP_MS + TACK_S)


def test_the_side_with_more_wind_is_taken():
    left = Formula(lambda east_m, t_s: (0.0, np.clip(7 - east_m / 200, 4, 12)))
    route = places(planned(at(0, 1000), weather=Weather(left)))
    assert route.real.max() < 1 and route.real.min() < -350


def test_weather_is_never_stretched_past_its_end_or_its_edge():
    short = Formula(lambda east_m, t_s: (0.0, 12.0), end_s=200.0)
    for step_s in (None, 3600.0):
        with pytest.raises(UserError, match=r"formula ends at .* before the boat can finish"):
            planned(at(0, 1000), weather=Weather(short, step_s=step_s))
    narrow = Formula(lambda east_m, t_s: (0.0, np.where(np.abs(east_m) < 300, 12.0, np.nan)), 200)
    plan = planned(at(0, 1000), weather=Weather(Held(narrow)))
    assert np.abs(places(plan).real).max() < 301
    assert any("keeps to where the weather is known" in warning for warning in plan.warnings)
    with pytest.raises(UserError, match="has no value at"):
        planned(at(500, 0), weather=Weather(narrow))


def test_a_foul_current_too_strong_to_stem_is_said_to_be():
    with pytest.raises(UserError, match="current too strong"):
        planned(at(0, 500), weather=Weather(NORTHERLY.wind, constant_current(180, 9.0)))
