from copy import deepcopy
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from advisor.common.units import wrap180
from replay.simulator import Faults, Handling, steady_wind
from replay.simulator.mishaps import BOARD_S, Beat, random_faults
from tests.support.instruments import Aboard

SOUND = Faults(noise=0.5)
TACKS = (42, -42)


@pytest.fixture(scope="module")
def practised():
    aboard = Aboard(wind=steady_wind(200, 12), faults=SOUND, set_deg=60, drift_kn=0.8)
    return aboard.boards(*TACKS * 3, 42, seconds=80)


@pytest.fixture
def aboard(practised):
    aboard = deepcopy(practised)
    aboard.twd_errors_deg.clear()
    return aboard


def warnings(aboard):
    return " ".join(aboard.instruments.sensor_health(aboard.sim.t_s)["warnings"])


def spread_deg(aboard):
    twd_deg = aboard.instruments.wind_track().twd_deg[-200:]
    return np.nanmax(np.abs(wrap180(twd_deg - 200)))


@pytest.mark.parametrize(
    ("damage", "told", "has_wind"),
    [
        ({"frozen": ("MWV",)}, "the wind vane is stuck", False),
        ({"frozen": ("HDT",)}, "the compass is stuck", True),
        ({"frozen": ("VHW",)}, "the log is stuck", True),
        ({"frozen": ("RMC",)}, "the GPS position is stuck", True),
        ({"compass_offset_deg": -30}, "the compass has jumped 30°", True),
        ({"vane_offset_deg": 25}, "the wind vane has jumped 25°", False),
        ({"log_factor": 0.5}, "the log has dropped 50 %", True),
        ({"log_factor": 0}, "the log reads zero", True),
        ({"cups_factor": 0.5}, "the wind speed has dropped", False),
    ],
)
def test_a_lying_sensor_is_named_leaves_no_trace_and_is_believed_again(
    aboard, damage, told, has_wind
):
    before = aboard.boat.correction
    aboard.sim.faults = replace(SOUND, **damage)
    boat = aboard.sail(40).boards(-42, seconds=50).boat
    assert told in warnings(aboard)
    assert (boat.twd_deg is not None) == has_wind
    assert has_wind or told in boat.lacking
    assert spread_deg(aboard) < 12
    assert boat.drift_kn is None or boat.drift_kn == approx(0.8, abs=0.3)

    aboard.sim.faults = SOUND
    boat = aboard.sail(40).boat
    assert warnings(aboard) == ""
    assert abs(aboard.twd_errors_deg[-1]) < 4
    assert boat.correction.log_factor == approx(before.log_factor, abs=0.01)


@pytest.mark.parametrize("before_tack_s", [5, 0])
def test_a_compass_that_jumps_at_a_tack_is_found_once_tacks_are_known(aboard, before_tack_s):
    aboard.sim.faults = replace(SOUND, compass_offset_deg=17)
    aboard.sail(before_tack_s).boards(-42, seconds=45)
    assert "the compass has jumped" in warnings(aboard)
    assert max(map(abs, aboard.twd_errors_deg)) < 12


def test_sound_instruments_that_repeat_on_a_steady_board_are_believed(aboard):
    aboard.sim.faults = Faults()
    aboard.sail(200).boards(-42, 150, -150, seconds=40)
    assert warnings(aboard) == ""
    assert len(aboard.twd_errors_deg) == 320


@pytest.mark.parametrize("wind", [(225, 12), (200, 7), (200, 19)])
def test_a_sudden_real_change_of_wind_is_no_fault(aboard, wind):
    aboard.sim.wind = steady_wind(*wind)
    boat = aboard.sail(35).boat
    assert warnings(aboard) == ""
    assert (boat.twd_deg, boat.tws_kn) == (approx(wind[0], abs=4), approx(wind[1], abs=1))


def test_a_masthead_turned_for_good_is_learnt_at_once_and_saved_when_it_has_lasted(aboard):
    def saved_offset_deg():
        restarted = Aboard()
        restarted.instruments.restore(aboard.instruments.state())
        return restarted.sail(1).boat.correction.vane_offset_deg

    aboard.sim.faults = replace(SOUND, vane_offset_deg=15)
    aboard.sail(30).boards(-42, 42, -42)
    assert aboard.boat.correction.vane_offset_deg == approx(15, abs=1.5)
    assert "the wind vane has changed by +15°" in warnings(aboard)
    assert saved_offset_deg() == approx(0, abs=1)
    aboard.boards(*TACKS * 3, seconds=340)
    assert saved_offset_deg() == approx(15, abs=1)
    assert warnings(aboard) == ""
    assert spread_deg(aboard) < 6


def test_a_log_fouled_between_outings_is_learnt_with_no_step_to_show_it(practised):
    aboard = Aboard(wind=steady_wind(200, 12), faults=replace(SOUND, log_factor=0.8))
    aboard.instruments.restore(practised.instruments.state())
    assert aboard.boards(*TACKS * 2).boat.correction.log_factor == approx(0.8, abs=0.03)


def test_a_change_on_trial_is_dropped_when_the_sensor_steps_back(aboard):
    aboard.sim.faults = replace(SOUND, compass_offset_deg=30)
    assert aboard.sail(30).boards(-42, 42, -42).boat.correction.compass_offset_deg > 25
    aboard.sim.faults = SOUND
    boat = aboard.sail(20).boat
    assert (boat.correction.compass_offset_deg, boat.heading_from_gps) == (approx(0, abs=1), False)
    assert spread_deg(aboard) < 12


def test_a_rotating_mast_is_no_shift_and_is_learnt():
    faults = replace(SOUND, mast_rotation_deg=18)
    aboard = Aboard(wind=steady_wind(200, 12), faults=faults, handling=Handling(leeway_k=0))
    assert "jumps" in aboard.boards(*TACKS).boat.lacking
    aboard.boards(*TACKS)
    assert max(map(abs, aboard.twd_errors_deg[-60:])) < 5
    assert "rotating mast" in aboard.findings()[0]


def test_no_turn_is_called_on_a_wrong_wind_whichever_sensor_fails_and_whenever():
    sound, dice = Beat(seed=1), Random(1)
    for _ in range(8):
        beat = deepcopy(sound)
        beat.sail(dice.randrange(BOARD_S))
        beat.sim.faults = random_faults(dice)
        outcome = beat.sail(BOARD_S + 30)
        assert (outcome.wrong_calls, outcome.misled_s < 10) == ([], True), beat.sim.faults


@pytest.mark.parametrize(
    ("seed", "after_s", "fault", "words"),
    [
        (302, 46, {"vane_offset_deg": 22}, "vane has jumped"),  # in a gust
        (600, 71, {"vane_offset_deg": -43}, "vane has jumped"),  # a tack comes before the proof
        (702, 29, {"vane_offset_deg": -15.7}, "vane has jumped"),  # hardly above its scatter
        (303, 80, {"cups_factor": 0.0}, "wind speed has dropped"),  # it could pass for a lull
    ],
)
def test_a_step_is_found_though_a_witness_moves_by_chance(seed, after_s, fault, words):
    beat = Beat(seed)
    beat.sail(after_s)
    beat.sim.faults = replace(beat.sim.faults, **fault)
    outcome = beat.sail(BOARD_S)
    assert outcome.wrong_calls == []
    assert any(words in text for text in outcome.told)
