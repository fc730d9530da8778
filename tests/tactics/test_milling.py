"""What is said to a boat that is sailing, but not plainly bound anywhere."""

from advisor.instruments import BoatState
from advisor.tactics import Situation
from replay.simulator import steady_wind
from tests.support.racing import DEAF, Outing, shift_at
from tests.support.track import at


def test_a_boat_that_mills_about_is_told_she_is_reaching_and_is_called_no_turn():
    outing = Outing(marks=(), crew=DEAF, wind=shift_at(270, -20))
    for twa_deg in (90, -90, 90, -90):
        outing.boat.hold_angle(twa_deg)
        outing.sail(60)
    advice = outing.last("advice")
    assert outing.advisor.course.no_turns == "milling about"
    assert (advice["action"], advice["reason"]) == ("hold", "reaching, no mark set")

    outing.boat.hold_angle(42)
    advice = outing.sail(50).last("advice")  # headed 20°
    assert (advice["action"], advice["reason"]) == ("hold", "milling about, no calls")
    assert advice["confidence"] is advice["gain_s"] is None
    assert outing.calls() == []


def test_a_boat_that_mills_about_is_not_told_to_hold_on_into_a_boundary():
    places_m = (-900, -900), (70, -900), (70, 900), (-900, 900)
    corners = [tuple(at(*place_m).values()) for place_m in places_m]
    outing = Outing({"course": {"boundary": corners}}, marks=(), crew=DEAF, wind=steady_wind(0, 12))
    for twa_deg in (90, -90, 90, -90):
        outing.boat.hold_angle(twa_deg)
        outing.sail(60)
    outing.boat.hold_angle(-42)
    outing.sail(55, until=lambda: outing.boat.hull.east_m > 60)
    advice = outing.last("advice")
    assert outing.advisor.course.no_turns == "milling about"
    assert (advice["action"], advice["reason"]) == ("none", "boundary ahead")


def test_before_the_gun_is_one_of_the_reasons_for_no_calls():
    assert Situation(BoatState(0), None, None, None, before_gun=True).no_calls == "before the start"
