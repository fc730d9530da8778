"""Calls that wait for a wind worth calling on, and advice that does not blink or nag."""

from itertools import pairwise

from advisor.tactics.call.caller import Caller
from replay.simulator import Faults, steady_wind
from tests.support.racing import DEAF, Outing, shift_at


def reasons_since(outing, t_s):
    return [advice["reason"] for when_s, advice in outing.heard["advice"] if when_s > t_s]


def test_a_hold_stands_through_a_luff_and_not_through_a_real_turn():
    outing = Outing(wind=steady_wind(0, 12), marks=(), crew=DEAF).sail(60)
    outing.boat.hold_angle(18)
    outing.sail(8)
    assert any(boat["turning"] for _, boat in outing.heard["instruments"])
    assert {advice["action"] for t_s, advice in outing.heard["advice"] if t_s > 60} == {"hold"}
    outing.boat.hold_angle(140)
    assert "turning" in reasons_since(outing.sail(12), 68)


def test_no_shift_is_called_as_the_boat_comes_up_from_a_reach():
    outing = Outing(wind=shift_at(200, -20), marks=(), crew=DEAF).sail(190)
    outing.boat.hold_angle(85)
    outing.sail(25).boat.hold_angle(None)
    [(called_s, call)] = outing.sail(40, until=outing.calls).calls()
    assert "settling on course" in reasons_since(outing, 215)
    assert called_s > 225 and call["reason"].startswith("headed")


def test_no_shift_is_called_while_a_sensor_is_under_suspicion():
    outing = Outing(wind=shift_at(200, -20), marks=(), crew=DEAF)
    outing.sail(260, until=outing.calls).command("not_now")
    declined_s = outing.boat.t_s
    outing.sail(26).boat.faults = Faults(log_factor=1.6)
    assert len(outing.sail(8).calls()) == 1
    assert "checking the instruments" in reasons_since(outing, declined_s)


def begun_s(on_shift):
    caller, times_s = Caller(), []
    for t_s in range(900):
        if caller.decide(t_s, 1.0, 6.0, 8.0, False, on_shift(t_s)) and caller.since_s == t_s:
            times_s.append(t_s)
    return times_s


def test_a_call_with_no_shift_behind_it_is_repeated_less_and_less_often():
    rests_s = [later - sooner - 20 for sooner, later in pairwise(begun_s(lambda t_s: False))]
    assert rests_s == [25, 50, 100, 200, 200, 200]
    assert {later - sooner - 20 for sooner, later in pairwise(begun_s(lambda t_s: True))} == {25}
    assert 330 in begun_s(lambda t_s: t_s >= 330)


def test_no_shift_is_called_until_a_slow_boat_has_way_on():
    outing = Outing(wind=shift_at(200, -20), marks=(), crew=DEAF).sail(150)
    outing.boat.hull.pace = 0.2
    assert not outing.sail(80).calls()
    assert outing.last("advice")["reason"] == "too slow to tack"
    outing.boat.hull.pace = 1.0
    assert outing.sail(30, until=outing.calls).calls()


def test_a_wind_from_another_quarter_is_not_called_as_a_shift():
    def wind(t_s, east_m, north_m):
        return -min(max(2 * (t_s - 400), 0), 110), 12.0

    outing = Outing(wind=wind, marks=(), crew=DEAF).sail(600)

    assert "a new wind, no calls yet" in reasons_since(outing, 400)
    assert all(abs(call["lift_deg"]) <= 50 for _, call in outing.calls())


def test_a_call_to_tack_does_not_become_one_to_gybe_as_she_bears_away():
    outing = Outing(wind=steady_wind(0, 12), marks=[(900, 200)], crew=DEAF)
    [(called_s, _)] = outing.sail(120, until=outing.calls).calls()
    outing.boat.hold_angle(140)
    outing.sail(20)

    actions = [advice["action"] for t_s, advice in outing.heard["advice"] if t_s >= called_s]
    assert actions[0] == "tack" and "none" in actions
    assert ("tack", "gybe") not in pairwise(actions)
