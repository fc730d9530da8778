"""The coach's view, and trials that the coach starts."""

import pytest

from tests.support.payloads import payload_faults
from tests.support.training import Training


def test_the_coach_sees_each_boat_against_target_and_starts_and_stops_a_trial():
    day = Training({"coaches": ["squad/coach"]}, coach=True)
    day.bravo.boat.hull.pace = 0.9
    assert day.sail(3).coach.command("trial", boats=["alpha", "bravo"], name="rig")["ok"]
    seen = day.sail(40).coach.last("coach")
    assert payload_faults("coach", seen) == [] and seen["problem"] is None
    assert [boat["target_pct"] for boat in seen["boats"]] == pytest.approx([100, 90], abs=2)
    (trial,) = seen["trials"]
    assert (trial["name"], trial["boats"]) == ("rig", ["squad/alpha", "squad/bravo"])
    assert trial["gain_m"] > 3 and day.bravo.last("trial")["running"]
    assert "stop that first" in day.coach.command("trial", boats=["bravo", "alpha"])["message"]

    assert day.coach.command("trial", action="stop", boats=["alpha"])["ok"]
    assert day.sail(4).bravo.last("trial")["prompt"] == "stopped by the coach"
    assert not day.coach.last("coach")["trials"][0]["running"]


def test_a_coach_who_is_not_on_the_boat_s_list_starts_nothing_and_is_told():
    day = Training(coach=True).sail(3)
    day.coach.command("trial", boats=["alpha", "bravo"])
    assert "alpha did not answer" in day.sail(8).coach.last("coach")["problem"]
    assert not day.alpha.heard["trial"] and not day.bravo.heard["trial"]
