"""One boat against another, through the whole advisor."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest

from advisor.tactics.rivals.air import bad_air
from advisor.tactics.rivals.matrices import biased
from advisor.tactics.router.markov import BINS_SD, wind_steps
from replay.simulator import ShiftyWind
from replay.simulator.boat import ORIGIN
from tests.support.racing import shift_at
from tests.support.rivals import Pair

REVERTING, WANDERING = 1, 3  # seeds of a wind that the policy has sparred in, and one it has not
BOUNDARY = [
    [place.lat, place.lon]
    for east_m, north_m in ((-170, -100), (-170, 2000), (2000, 2000), (2000, -100))
    for place in [ORIGIN.shifted(east_m, north_m)]
]


@cache
def _sailed(name):
    if name == "steady":
        return Pair().sail(70)
    if name == "port":
        return Pair(starboard=False).sail(70)
    if name == "run":
        return Pair(marks=[(0, -1500)]).sail(70)
    if name == "shifty":
        return Pair(wind=ShiftyWind(3, shift_deg=5), marks=[(-400, 2000)]).sail(150)
    boats = {"headed": {"wind": shift_at(70, -12)}, "layline": {"marks": [(100, 420)]}}
    pair = Pair(**boats.get(name, {"course": {"boundary": BOUNDARY}})).sail(60)
    if name == "boundary":  # past the call that keeps well off it, to the last moment
        pair.sail(200, until=lambda: pair.last("advice")["reason"] == "boundary, tack now")
    else:
        pair.sail(200, until=lambda: pair.last("advice")["action"] == "tack")
    assert pair.last("advice")["action"] == "tack"
    return pair


def sailed(name, attitude="neutral"):
    pair = deepcopy(_sailed(name))
    assert pair.command("attitude", attitude=attitude)["ok"]
    return pair


@pytest.mark.parametrize("name", ["steady", "run"])
@pytest.mark.parametrize("ahead_m", [-60, 60])
def test_the_lead_is_the_time_to_sail_the_gap(name, ahead_m):
    pair = sailed(name)
    vmg_ms = pair.last("performance")["vmg_kn"] * 0.5144
    _, opponent = pair.look(ahead_m, 0)
    assert opponent["lead_s"] == pytest.approx(-ahead_m / vmg_ms, abs=4)
    assert (opponent["win_chance"] > 0.5) == (opponent["lead_s"] > 0)


def test_an_old_position_is_carried_forward_and_doubted():
    fresh, old = (sailed("steady").look(-60, 0, age_s=age_s)[1] for age_s in (0, 30))
    assert old["age_s"] == pytest.approx(31, abs=1)
    assert old["lead_s"] == pytest.approx(fresh["lead_s"], abs=1)
    assert old["lead_doubt_s"] > 4 > 1 > fresh["lead_doubt_s"]


def test_a_lost_rival_gives_no_lead_and_no_say():
    advice, opponent = sailed("headed").look(0, 30, age_s=100)
    assert (opponent["lead_s"], opponent["lat"]) == (None, None)
    assert opponent["note"] == "her position is too old"
    assert advice["action"] == "tack"


@pytest.mark.parametrize("name", ["headed", "layline"])
@pytest.mark.parametrize("attitude", ["neutral", "auto", "split"])
def test_no_tack_is_called_into_her(name, attitude):
    advice, opponent = sailed(name, attitude).look(-4, 45)
    assert (advice["action"], opponent["turn_is_clear"]) == ("hold", False)
    assert "her" in advice["reason"].split()


@pytest.mark.parametrize("name", ["headed", "layline"])
def test_a_tack_away_from_her_is_still_called(name):
    advice, opponent = sailed(name).look(0, -16)
    assert (advice["action"], opponent["turn_is_clear"]) == ("tack", True)


def test_a_boat_that_may_have_tacked_unseen_bars_the_tack():
    clear = [
        sailed("headed").look(0, 150, same_tack=False, age_s=age_s)[1]["turn_is_clear"]
        for age_s in (0, 30)
    ]
    assert clear == [True, False]
    assert "old" in sailed("headed").look(0, 150, False, age_s=30)[0]["reason"]


def test_a_turn_for_a_boundary_waits_only_if_she_is_near():
    near, far = (sailed("boundary").look(-4, right_m)[0] for right_m in (45, 190))
    assert (near["action"], far["action"]) == ("hold", "tack")
    assert near["reason"].endswith("hail her") and "watch her" in far["reason"]


def test_the_fine_for_a_boundary_is_not_claimed_as_a_gain():
    calls = [call for _, call in _sailed("boundary").calls()]
    assert calls[0]["reason"] == "more room on the other tack, tack now"
    assert all(call["reason"].startswith("boundary") for call in calls[1:])
    assert all((call["gain_s"] or 0) <= 50 for call in calls)


def test_the_safety_distance_scales_with_the_boat():
    def is_clear(length_m):
        pair = sailed("steady")
        config = pair.advisor.config.rivals.model_copy(update={"boat_length_m": length_m})
        pair.advisor.fleet._config = config
        return pair.look(-40, 90)[1]["turn_is_clear"]

    assert is_clear(5) and not is_clear(22)


def test_a_tack_into_her_bad_air_is_not_called():
    before_the_call = Pair(wind=shift_at(70, -12)).sail(int(_sailed("headed").boat.t_s) - 1)
    advice, opponent = before_the_call.look(23, -14, same_tack=False)
    assert opponent["turn_is_clear"]
    assert (advice["action"], advice["reason"]) == ("hold", "would tack into her bad air")


def test_a_boat_in_her_shadow_is_told_to_tack_out():
    advice, opponent = sailed("port").look(28, 10)
    assert opponent["bad_air_pct"] > 8
    assert (advice["action"], advice["reason"]) == ("tack", "bad air from her, tack now")


def test_port_is_told_to_duck_and_starboard_is_not():
    advice, on_port = sailed("port").look(5, 70, same_tack=False)
    _, on_starboard = sailed("steady").look(5, -70, same_tack=False)
    assert 8 < on_port["duck_in_s"] < 20
    assert "duck her" in advice["reason"]
    assert on_starboard["duck_in_s"] is None


@pytest.mark.parametrize("attitude", ["auto", "matrices"])
def test_ahead_it_leans_to_cover_and_behind_to_split(attitude):
    def lean_s(ahead_m):
        """Towards tacking, which would follow her to the right."""
        looks = [sailed("shifty", a).look(ahead_m, 150, False) for a in (attitude, "neutral")]
        return looks[0][0]["gain_s"] - looks[1][0]["gain_s"], looks[0][1]["stance"]

    (ahead_s, ahead), (behind_s, behind) = lean_s(-120), lean_s(120)
    assert (ahead, behind) == ("cover", "split")
    assert ahead_s > 0 > behind_s


def test_a_forced_attitude_holds_whatever_the_lead():
    assert sailed("shifty", "cover").look(120, 150)[1]["stance"] == "cover"
    assert sailed("shifty", "split").look(-120, 150)[1]["stance"] == "split"
    assert not sailed("shifty").command("attitude", attitude="reckless")["ok"]


def test_a_far_rival_changes_no_neutral_call():
    alone = sailed("headed").sail(1).last("advice")
    assert sailed("headed").look(-300, -400)[0] == alone


def test_the_shadow_lies_along_the_apparent_wind():
    her_ms, wind_ms = np.array(3j * np.exp(0.75j)), -6j
    apparent = (wind_ms - her_ms) / abs(wind_ms - her_ms)
    along, true, upwind = bad_air(45 * np.array([apparent, -1j, 1j]), her_ms, wind_ms, 9.0)
    assert along > 1.5 * true > 0.001 > upwind


def test_backwind_lies_on_her_windward_quarter():
    bow = 1j * np.exp(0.75j)  # on starboard, so windward is to her right
    windward, lee_bow = bad_air(np.array([-18 - 9j, 18 + 9j]) * bow, np.array(3 * bow), -6j, 9)
    assert windward > 0.08 > 0.01 > lee_bow


@pytest.mark.parametrize("towards", [-1, 1])
def test_a_biased_matrix_is_a_matrix_that_leans_one_way(towards):
    steps = biased(wind_steps(np.array([4.0, 40.0]), 60.0), np.array([4, 40]) / 60, towards)
    assert steps.sum(axis=2) == pytest.approx(1, abs=1e-5)
    assert (towards * (steps[:, len(BINS_SD) // 2] @ BINS_SD) > 0.03).all()


@pytest.mark.parametrize("marks", [(), [(-900, 0)], [(-60, 90), (0, -400)]], ids=str)
@pytest.mark.filterwarnings("error")
def test_any_rival_anywhere_gives_valid_messages(marks):
    """With no mark, on a reach and round a mark. `Outing` checks that each is strict JSON."""
    pair, random = Pair("auto", marks=marks, drift_kn=1).sail(25), np.random.default_rng(0)
    for _ in range(50):
        her = pair.boat.position.moved(random.uniform(0, 360), random.choice([0, 8, 60, 4e3, 9e6]))
        way = {"cog_deg": random.uniform(0, 360), "sog_kn": float(random.choice([0, 6, 60]))}
        report = {"lat": her.lat, "lon": her.lon, **(way if random.random() < 0.9 else {})}
        pair.advisor.hear("her/instruments", report, pair.boat.t_s)
        opponent = pair.sail(1).last("opponent")
        assert (opponent["lead_s"] is None) == (opponent["note"] is not None)
        assert opponent["lead_s"] is None or opponent["range_m"] < 20_000


@cache
def _at_the_layline(seed):
    """At the moment that a lone boat is told to tack for the mark."""
    pair = Pair(wind=ShiftyWind(seed, shift_deg=8), marks=[(-150, 1000)]).sail(120)
    pair.sail(300, until=lambda: pair.last("advice")["reason"].startswith("layline"))
    assert pair.last("advice")["action"] == "tack"
    pair.advisor.tactician._caller.turned()  # as if the call were still to come
    return pair


def at_the_layline(attitude, seed=REVERTING):
    pair = deepcopy(_at_the_layline(seed))
    assert pair.command("attitude", attitude=attitude)["ok"]
    return pair


def test_racing_her_it_sails_on_while_she_cannot_tack_and_says_so():
    neutral, auto = (at_the_layline(each).look(0, -50)[0] for each in ("neutral", "auto"))
    assert neutral["action"] == "tack"
    assert (auto["action"], auto["reason"]) == ("hold", "keeping her from tacking")
    assert auto["next_turn_s"] is None


@pytest.mark.parametrize(("ahead_m", "right_m"), [(-250, 0), (-150, 200), (250, 0)])
@pytest.mark.parametrize("seed", [REVERTING, WANDERING])
def test_in_a_race_that_is_decided_the_layline_is_called(seed, ahead_m, right_m):
    advice, opponent = at_the_layline("auto", seed).look(ahead_m, right_m)
    assert advice["action"] == "tack"
    assert opponent["win_chance"] == pytest.approx(float(ahead_m < 0), abs=0.02)


def test_with_an_old_position_it_does_not_try_to_pin_her():
    assert "keeping" not in at_the_layline("auto").look(0, -50, age_s=12)[0]["reason"]
