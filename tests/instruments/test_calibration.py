import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from pytest import approx

from advisor.config import Config
from advisor.errors import UserError
from advisor.instruments import Corrections, Instruments
from replay.simulator import Faults, Handling, ShiftyWind, sentence, steady_wind
from tests.support.instruments import BEAT, Aboard, Bench, rmc

NO_LEEWAY = Handling(leeway_k=0)
ROUGH = Faults(
    vane_offset_deg=4,
    upwash_deg=4,
    log_factor=1.12,
    compass_offset_deg=-3,
    deviation_deg=4,
    noise=1,
)
TACKS = (42, -42) * 3


@pytest.fixture(scope="module")
def rough():
    return Aboard(faults=ROUGH, set_deg=80, drift_kn=1.2, wind=ShiftyWind(3)).laps(3).boards(42)


def test_every_fault_at_once_is_told_apart(rough):
    by = rough.boat.correction
    assert by.log_factor == approx(1.12, abs=0.01)
    assert (by.compass_offset_deg, by.deviation_sin_deg) == approx((-3, 4), abs=0.7)
    assert (by.vane_offset_deg, by.leeway_k) == approx((4, 8), abs=1)
    assert rough.boat.set_deg == approx(80, abs=5)
    assert rough.boat.drift_kn == approx(1.2, abs=0.1)
    assert rough.boat.leeway_deg == approx(rough.sim.hull.leeway_deg, abs=0.7)
    assert np.mean(rough.twd_errors_deg[20:80]) > 8
    assert abs(np.mean(rough.twd_errors_deg[-60:])) < 2.5


def test_the_findings_say_so(rough):
    findings = rough.findings()
    assert findings[:2] == [
        "the log reads 12 % high",
        "the vane reads 4° wide on starboard tack and narrow on port",
    ]
    assert "the compass reads 3° low" in findings
    assert "4° of deviation: high heading 090°" in findings[-1]


def test_leeway_is_learnt_without_heel():
    aboard = Aboard(faults=Faults(noise=1, silent=("XDR",))).laps(2).boards(-42)
    assert aboard.sim.hull.leeway_deg > 2
    assert aboard.boat.leeway_deg == approx(aboard.sim.hull.leeway_deg, abs=0.8)
    assert aboard.boat.correction.log_factor == approx(1, abs=0.01)
    assert aboard.boat.drift_kn < 0.15


def test_a_twisted_vane_is_found_though_it_makes_no_step():
    faults = Faults(vane_offset_deg=-5)
    aboard = Aboard(wind=steady_wind(200, 12), faults=faults, handling=NO_LEEWAY).boards(*TACKS)
    assert aboard.boat.correction.vane_offset_deg == approx(-5, abs=0.3)
    assert aboard.boat.correction.upwash_deg == approx((0,) * 4, abs=0.3)


def test_a_log_that_reads_differently_on_each_tack_is_told_from_the_compass():
    aboard = Aboard(faults=Faults(log_tack_share=0.04), handling=NO_LEEWAY).laps(2).boards(42)
    by = aboard.boat.correction
    assert (by.log_tack_share, by.compass_offset_deg) == (
        approx(0.04, abs=0.01),
        approx(0, abs=0.5),
    )
    assert aboard.boat.stw_kn == approx(aboard.sim.hull.stw_kn, rel=0.01)


def test_sound_instruments_are_left_alone():
    aboard = Aboard(wind=ShiftyWind(5), faults=Faults(noise=1), handling=NO_LEEWAY).laps(2)
    assert aboard.findings() == []
    assert aboard.boat.correction.log_factor == approx(1, abs=0.005)
    assert abs(np.mean(aboard.twd_errors_deg[-80:])) < 1.5


def test_one_heading_teaches_nothing_but_the_current():
    bench = Bench()
    boat = bench.run(*BEAT, rmc(4.5, 25), seconds=300)
    assert replace(boat.correction, variation_deg=0) == Corrections()
    assert boat.drift_kn > 1.9


def test_on_two_headings_leeway_is_not_blamed_on_log_or_compass():
    aboard = Aboard(faults=Faults(noise=1), set_deg=120, drift_kn=1.5).boards(*TACKS)
    log, deviation = aboard.estimate("log_factor"), aboard.estimate("deviation_sin_deg")
    assert log["value"] == approx(1, abs=0.015) and log["sigma"] > 0.015
    assert (deviation["value"], deviation["learnt"]) == (0, False)
    assert aboard.estimate("leeway_k")["value"] == approx(8, abs=2)


@pytest.mark.parametrize(
    "angles_deg", [(42, -80, 42), (42, -62) * 3, (150, -120) * 3, (42, -42, 55)]
)
def test_boards_sailed_at_different_angles_are_no_twisted_vane(angles_deg):
    aboard = Aboard(wind=steady_wind(0, 12), handling=NO_LEEWAY).boards(*angles_deg)
    assert abs(aboard.twd_errors_deg[-1]) < 1


def test_a_great_shift_during_one_tack_does_not_stick():
    def wind(t_s, east_m, north_m):
        return 25.0 * (t_s > 272), 12.0

    aboard = Aboard(wind=wind, handling=NO_LEEWAY).boards(*TACKS)
    assert aboard.boat.correction.upwash_deg == approx((0,) * 4, abs=0.5)


def test_a_lagging_masthead_is_ignored_for_longer():
    aboard, delayed = Aboard(wind=steady_wind(0, 12), handling=NO_LEEWAY), []
    step = aboard.sim.step

    def late_wind():
        lines = step()
        delayed.extend(line for line in lines if "MWV" in line)
        return [line for line in lines if "MWV" not in line] + delayed[-7:][:1]

    aboard.sim.step = late_wind
    aboard.boards(*TACKS)
    assert aboard.instruments.calibration_report()["settle_s"] >= 3
    assert max(map(abs, aboard.twd_errors_deg[-90:])) < 6


def test_a_value_fixed_in_the_config_is_applied_and_never_moves():
    tables = {"calibration": {"log_factor": 1.2, "upwash_deg": 2, "set_deg": 90, "drift_kn": 1}}
    aboard = Aboard(tables, faults=Faults(vane_offset_deg=4)).boards(*TACKS[:5])
    boat = aboard.boat
    assert boat.stw_kn == approx(aboard.sim.hull.stw_kn / 1.2, abs=0.01)
    assert (boat.correction.upwash_deg, boat.set_deg, boat.drift_kn) == ((2,) * 4, 90, 1)
    assert aboard.estimate("log_factor") == {
        "value": 1.2,
        "sigma": 0,
        "fixed": True,
        "learnt": False,
    }
    assert boat.correction.vane_offset_deg > 2


def test_everything_can_be_fixed(rough):
    estimates = rough.instruments.calibration_report()["estimates"]
    fixed = {name: estimate["value"] for name, estimate in estimates.items()}
    instruments = Instruments(Config(calibration=fixed))
    instruments.restore(rough.instruments.state())
    assert instruments.sample(0).correction.log_factor == fixed["log_factor"]


def test_learning_can_be_turned_off(rough):
    instruments = Instruments(Config(calibration={"learn": False}))
    instruments.restore(rough.instruments.state())
    assert instruments.sample(0).correction.log_factor == 1
    assert instruments.state()["turns"] == rough.instruments.state()["turns"]


@pytest.mark.parametrize("table", [{"set_deg": 9}, {"upwash_deg": [1, 2]}, {"log_factor": 0}])
def test_an_unsound_setting_is_refused(table):
    with pytest.raises(ValidationError):
        Config(calibration=table)


def test_calibration_survives_a_restart_and_can_be_reset(rough):
    instruments = Instruments(Config())
    instruments.restore(json.loads(json.dumps(rough.instruments.state(), allow_nan=False)))
    instruments.feed(sentence("IIVHW,,T,,M,5.6,N,,K"), 0)
    assert instruments.sample(0).stw_kn == approx(5.6 / rough.boat.correction.log_factor)
    instruments.commands["reset_calibration"].run({}, 1)
    assert instruments.sample(1).stw_kn == 5.6


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 2},
        {"turns": [{}]},
        {"variation_deg": float("nan")},
        {"utc": "0001-01-01T00:00Z"},
    ],
)
def test_a_damaged_state_is_refused_and_changes_nothing(rough, damage):
    before = rough.instruments.state()
    with pytest.raises(UserError, match="instruments"):
        rough.instruments.restore(before | damage)
    assert rough.instruments.state() == before


@given(st.data())
def test_any_state_that_loads_gives_finite_corrections(rough, data):
    state = rough.instruments.state()
    state["turns"] = state["turns"][:4]
    for turn in state["turns"]:
        side = turn[data.draw(st.sampled_from(["before", "after"]))]
        side[data.draw(st.sampled_from(sorted(side)))] = data.draw(
            st.sampled_from([0, -360, 360, 180])
        )
    bench = Bench()
    bench.instruments.restore(state)
    assert 0 <= bench.run(*BEAT, seconds=1).twd_deg < 360
    assert 0.5 <= bench.health["calibration"]["estimates"]["log_factor"]["value"] <= 2


UPWASH = st.tuples(*[st.floats(-14, 14)] * 4)


@given(UPWASH, UPWASH, st.floats(-20, 20), st.floats(0.6, 1.6))
def test_to_raw_and_from_raw_are_inverses(beat, run, offset_deg, factor):
    by = Corrections(0, offset_deg, beat, run, factor, mast_rotation_deg=20, log_tack_share=0.05)
    true = np.full(36, 11.0), np.arange(-175.0, 180, 10), np.full(36, 6.0)
    assert np.allclose(by.from_raw(*by.to_raw(*true)), true)
