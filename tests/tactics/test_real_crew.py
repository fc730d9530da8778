"""Advice for a crew that is slow, a helm with habits, and a wind that may do anything."""

import json
from dataclasses import replace
from math import sin, tau

import pytest

from advisor import Advisor
from advisor.errors import UserError
from advisor.polar import generic_polar
from advisor.tactics.call.reasons import why_turn
from advisor.tactics.habits import Reaction
from advisor.tactics.router.plan import Assessment, Plan
from replay.afloat.breeze import made_up_record
from replay.afloat.leg import Leg
from replay.simulator import Crew, ShiftyWind, steady_wind
from tests.support.racing import DEAF, Outing, shift_at

SLOW = Crew(reaction_s=9, overstand_deg=None)


def swinging(t_s, east_m, north_m):
    return 14 * sin(tau * t_s / 240), 12.0


@pytest.fixture(scope="module")
def in_a_swing():
    """The config says nothing of the crew."""
    tables = {"crew": {}, "calibration": {"learn": False}}
    return Outing(tables, wind=swinging, marks=[(0, 9000)], crew=SLOW).sail(720)


def test_the_reaction_time_is_learnt_from_calls_obeyed(in_a_swing):
    assert in_a_swing.at("advice", 20)["record"]["reaction_s"] == 5
    assert in_a_swing.last("advice")["record"]["reaction_s"] == pytest.approx(9, abs=1.5)


def test_turns_at_no_regular_delay_teach_no_reaction_time():
    reaction = Reaction(5.0, given=False)
    reaction.delays_s.extend([2, 22, 9, 17, 13, 24])
    assert reaction.time_s == 5


def test_a_swing_is_named_and_its_calls_turn_out_right(in_a_swing):
    advice = in_a_swing.last("advice")
    assert advice["plan"] in [f"swinging {deg}°, tack on the headers" for deg in (13, 14, 15)]
    assert advice["record"]["right"] == advice["record"]["calls"] >= 4
    assert not advice["record"]["warier"]
    assert all(call["gain_s"] >= 1 for _, call in in_a_swing.calls())


def test_what_the_crew_chose_and_taught_outlasts_a_restart(in_a_swing):
    assert in_a_swing.command("eagerness", level="calm")["ok"]
    assert not in_a_swing.command("eagerness", level="wild")["ok"]
    state = json.loads(json.dumps(in_a_swing.advisor.state()))
    again = Outing({"crew": {}})
    again.advisor.restore(state)
    advice = again.sail(2).last("advice")
    assert (advice["eagerness"], round(advice["record"]["reaction_s"] / 3)) == ("calm", 3)
    edited = Outing({"crew": {"eagerness": "eager"}})
    edited.advisor.restore(state)
    assert edited.sail(2).last("advice")["eagerness"] == "eager"
    with pytest.raises(UserError, match="crew part"):
        Advisor().restore(state | {"crew": {"delays_s": [-1]}})


def test_a_wind_that_goes_one_way_is_sailed_towards():
    def backing(t_s, east_m, north_m):
        return 12 - t_s / 40, 12.0

    outing = Outing(wind=backing, marks=[(0, 2500)], crew=DEAF).sail(240)
    outing.boat.turn()
    outing.sail(240)
    assert outing.last("advice")["plan"] == "going left: take the left side"
    assert outing.last("route")["points"][3]["lon"] < outing.boat.position.lon


def test_wrong_calls_are_counted_and_more_than_bad_luck_raises_the_margin():
    outing = Outing(wind=shift_at(150, -20), marks=(), crew=DEAF)
    outing.sail(200, until=outing.calls).boat.wind = steady_wind(10.0)
    outing.sail(70)
    record = outing.last("advice")["record"]
    assert (record["calls"], record["right"]) == (1, 0)
    assert record["gained_s"] < 0 < record["claimed_s"]
    assert not record["warier"]
    for _ in range(3):
        calls = len(outing.calls())
        outing.boat.wind = steady_wind(-20.0)
        outing.sail(60, until=lambda calls=calls: len(outing.calls()) > calls)
        outing.boat.wind = steady_wind(10.0)
        record = outing.sail(120).last("advice")["record"]
    assert record["gained_s"] < record["claimed_s"] / 2
    assert record["warier"]


def test_a_calm_crew_is_spared_a_header_that_an_eager_one_takes():
    def calls(level):
        tables = {"crew": {"reaction_s": 8, "eagerness": level}}
        return Outing(tables, wind=shift_at(60, -7), marks=[(0, 2500)], crew=DEAF).sail(100).calls()

    assert calls("eager") and not calls("calm")


@pytest.mark.parametrize(("feel_s", "lags_s"), [(2, (3, 4.5)), (10, (11,))])
def test_the_helms_lag_is_learnt(feel_s, lags_s):
    crew = Crew(obeys=False, feel_s=feel_s)
    outing = Outing(wind=ShiftyWind(1), marks=(), crew=crew).sail(150)
    assert outing.last("advice")["record"]["helm_lag_s"] in lags_s


def test_laylines_follow_the_angle_that_the_helm_sails():
    generic = generic_polar()
    outing = Outing(wind=steady_wind(), marks=[(0, 3000)], crew=DEAF)
    sailed_deg = generic.beat(12).twa_deg + 6
    for side in (1, -1):
        outing.boat.hold_angle(side * sailed_deg)
        outing.sail(110)
    port = next(line for line in outing.last("route")["laylines"] if line["tack"] == "port")
    assert port["course_deg"] == pytest.approx(sailed_deg, abs=1.5)


def test_a_hold_with_nothing_to_weigh_claims_no_confidence():
    advice = Outing(wind=steady_wind(), marks=[(-3000, 0)]).sail(30).last("advice")
    assert (advice["action"], advice["confidence"], advice["plan"]) == ("hold", None, None)


def test_in_a_swing_the_keen_rule_beats_the_laylines_afloat():
    record = made_up_record(2, 1800)
    legs = [Leg(record, 2, "swing", True, starboard) for starboard in (True, False)]
    keen, simple = ([leg.by_rule(name) for leg in legs] for name in ("keen", "laylines"))
    assert sum(each.time_s for each in keen) < sum(each.time_s for each in simple)
    assert sum(each.turns for each in keen) > sum(each.turns for each in simple)


def test_no_call_begins_close_to_a_mark_that_was_only_learnt():
    outing = Outing({"course": {}}, wind=steady_wind(0, 12), leg_m=600, crew=Crew())
    outing.sail(1500, until=lambda: len(outing.boat.helm.roundings_s) == 3)
    reasons = {advice["reason"] for _, advice in outing.heard["advice"]}
    assert "near last lap's mark, round by eye" in reasons
    routes = [outing.at("route", t_s) for t_s, _ in outing.calls()]
    assert all(route["distance_m"] > 90 for route in routes if route["mark"])


def test_a_boat_that_sails_far_past_a_learnt_mark_s_layline_is_left_to_it():
    outing = Outing({"course": {}}, wind=steady_wind(0, 12), leg_m=600, crew=Crew())
    outing.sail(1500, until=lambda: len(outing.boat.helm.roundings_s) == 2)
    outing.boat.helm.crew, outing.boat.helm.marks = DEAF, ((0, 5000),)

    outing.sail(400)

    reasons = {advice["reason"] for _, advice in outing.heard["advice"]}
    assert "last lap's mark is on the other tack" in reasons
    assert "the mark is on the other tack, tack now" not in reasons


def test_a_call_on_a_header_stands_while_the_boat_is_headed():
    def header_that_eases(t_s, east_m, north_m):
        return (0 if t_s < 200 else -30 if t_s < 208 else -6), 12.0

    tables = {"boat": {"tack_loss_s": 2}, "crew": {"reaction_s": 0}}
    outing = Outing(tables, wind=header_that_eases, marks=[(-1900, 2200)], crew=DEAF).sail(230)
    [(called_s, call)] = outing.calls()
    later = outing.at("advice", called_s + 11)
    assert call["reason"].startswith("headed")
    assert (later["action"], later["lift_deg"] < -3) == ("tack", True)


def test_a_close_call_is_solved_afresh_but_its_route_is_published_no_more_often(monkeypatch):
    solved_s, solve = [], Plan.__init__

    def noted(plan, situation, *more):
        solved_s.append(situation.boat.t_s)
        solve(plan, situation, *more)

    monkeypatch.setattr(Plan, "__init__", noted)
    outing = Outing(wind=swinging, marks=[(0, 9000)], crew=SLOW)
    called_s, _ = outing.sail(300, until=outing.calls).calls()[0]

    def last_ten(times_s):
        return sum(called_s - 10 < t_s <= called_s for t_s in times_s)

    assert last_ten(solved_s) > 5
    assert last_ten(t_s for t_s, _ in outing.heard["route"]) <= 3


@pytest.mark.parametrize(("layline_s", "words"), [(15, "nearing the layline"), (60, "long one")])
def test_close_to_the_mark_a_turn_is_due_by_time_and_not_by_angle(layline_s, words):
    now = Assessment(1.0, 0.1, 0.8, -60.0, -30.0, 0.0, 40.0, True, False, False)
    assert words in why_turn("tack", replace(now, layline_s=layline_s), 0.0, None, None)
