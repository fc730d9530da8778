import json
from itertools import product

import numpy as np
import pytest

from advisor.config import Config
from advisor.errors import UserError
from advisor.instruments import Corrections
from advisor.polar import Performance, generic_polar
from advisor.polar.learning.gate import Window
from advisor.polar.learning.learner import BUCKET_WINDOWS, MAX_WINDOWS, Evidence
from tests.support.polar import Boat, performance_with, true_kn, true_polar

CELLS = list(product((8, 14), (45, -90, 150)))


@pytest.fixture(scope="module")
def practised():
    boat = Boat(Performance(Config()), noise=1)
    for (tws_kn, twa_deg), trim in product(CELLS, (0.9, 1, 0.92, 1, 0.92)):
        boat.sail(90, tws_kn, twa_deg, trim)
    return boat.performance


def test_best_is_the_well_trimmed_boat_and_typical_the_usual_one(practised):
    fit = practised.fit()
    for cell in CELLS:
        assert fit.best.speed_kn(*cell) == pytest.approx(true_kn(*cell), rel=0.025)
        assert fit.typical.speed_kn(*cell) == pytest.approx(0.948 * true_kn(*cell), rel=0.025)


def test_saved_learning_comes_back(practised):
    restored = Performance(Config())
    restored.restore(json.loads(json.dumps(practised.state(), allow_nan=False)))
    assert restored.state() == practised.state()
    assert restored.best.speed_kn(8, 45) == practised.fit().best.speed_kn(8, 45)


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 2},
        {"label": ""},
        {"windows": {"default": [[8, 45]]}},
        {"windows": {"default": [[8, 45, -1]]}},
        {"tacks": [[8, float("nan")]]},
        {"gybes": None},
    ],
)
def test_damaged_state_is_refused_and_changes_nothing(practised, damage):
    before, best = practised.state(), practised.best
    with pytest.raises(UserError, match="damaged"):
        practised.restore(before | damage)
    assert practised.state() == before
    assert practised.best is best


def test_a_changed_calibration_applies_to_all_that_was_learnt():
    boat = Boat(Performance(Config()))
    boat.sail(400, 10, 90, stw_kn=7.7)
    assert boat.performance.best.speed_kn(10, 90) == pytest.approx(7.7, rel=0.02)
    boat.fixed["correction"] = found = Corrections(log_factor=1.1, vane_offset_deg=4)
    tws_kn, twa_deg, stw_kn = map(float, found.from_raw(10.0, 90.0, 7.7))
    for seconds in (1, 400):
        boat.sail(seconds, tws_kn, twa_deg, stw_kn=stw_kn)
        assert boat.performance.best.speed_kn(tws_kn, twa_deg) == pytest.approx(7, rel=0.02)
    assert np.median(boat.performance.windows(), axis=0) == pytest.approx(
        [tws_kn, twa_deg, 7], 0.01
    )


def test_the_tide_is_not_learnt_into_a_given_polar(tmp_path):
    boat = Boat(performance_with(tmp_path, true_polar()), stw_from_gps=True)
    boat.sail(300, 6, 90, trim=1.9)
    assert boat.payload()["not_steady"] == "speed is over the ground"
    assert boat.performance.best is boat.performance.given


def test_confidence_grows_where_the_boat_has_sailed(practised):
    assert practised.confidence(8, -45) > 0.7
    assert practised.confidence(8, 120) < 0.1 > practised.confidence(22, 45)


def test_a_right_polar_is_left_alone(tmp_path):
    boat = Boat(performance_with(tmp_path, true_polar()), noise=0.5)
    given = boat.performance.best
    boat.sail(900, 10, given.beat(10).twa_deg)
    assert boat.performance.best is boat.performance.typical is given
    assert boat.payload()["steady"]
    assert boat.payload()["polar_pct"] == pytest.approx(100, abs=5)


def test_a_wandering_wind_does_not_teach_that_pinching_is_free(tmp_path):
    boat = Boat(performance_with(tmp_path, true_polar(0.9)))
    beat_deg = boat.performance.best.beat(10).twa_deg
    for t in range(2400):
        boat.second(10, beat_deg, true_kn(10, beat_deg), vane_deg=4 * np.sin(t / 25))
    target = boat.performance.typical.beat(10)
    assert target.twa_deg == pytest.approx(beat_deg, abs=0.4)
    assert target.speed_kn == pytest.approx(true_kn(10, beat_deg), rel=0.02)


def test_a_boat_that_reads_narrow_gets_the_target_it_sails_and_not_a_faster_one():
    boat = Boat(Performance(Config()), noise=0.5)
    boat.sail(300, 13, 31, stw_kn=6.2)
    target = boat.performance.best.beat(13)
    assert target.speed_kn == pytest.approx(6.2, rel=0.05)
    assert target.twa_deg == pytest.approx(31, abs=3)


def test_a_brief_quick_spell_in_less_wind_does_not_outweigh_an_hour_s_sailing():
    boat = Boat(Performance(Config()), noise=0.5)
    boat.sail(300, 9, 176, stw_kn=7.0)
    boat.sail(3600, 15, 168, stw_kn=6.3)

    vmgs_kn = [boat.performance.best.run(tws_kn).vmg_kn for tws_kn in range(6, 21)]

    assert (np.diff(vmgs_kn) > -0.005).all()
    assert boat.performance.best.speed_kn(15, 168) == pytest.approx(6.3, rel=0.06)


def test_one_wild_minute_does_not_stick(tmp_path):
    boat = Boat(performance_with(tmp_path, true_polar()), noise=0.5)
    boat.sail(60, 10, 90, trim=1.4)
    boat.sail(600, 10, 90)
    assert boat.performance.best.speed_kn(10, 90) == pytest.approx(true_kn(10, 90), rel=0.02)


@pytest.mark.parametrize(
    ("tws_kn", "twa_deg", "stw_kn", "reason"),
    [
        (10, 5, 6, "motoring"),
        (10, 18, 6, "motoring, or the vane reads too narrow"),
        (2, 90, 6, "motoring"),
        (2, 90, 0.8, "drifting"),
        (12, 120, 0, "drifting"),
        (12, 10, 1.5, "head to wind"),
    ],
)
def test_what_is_not_sailing_is_refused_with_the_reason(tws_kn, twa_deg, stw_kn, reason):
    boat = Boat(Performance(Config()), noise=0.5)
    boat.sail(300, tws_kn, twa_deg, stw_kn=stw_kn)
    assert (boat.payload()["steady"], boat.payload()["not_steady"]) == (False, reason)
    assert boat.performance.motoring == (reason == "motoring")
    assert boat.performance.best is generic_polar()


def test_a_boat_gathering_speed_is_not_steady():
    boat = Boat(Performance(Config()))
    for t in range(60):
        boat.second(10, 60, 2 + t / 12)
    assert boat.payload()["not_steady"] == "boat speed is changing"


def test_the_crew_can_say_that_the_engine_is_on():
    boat = Boat(Performance(Config()))
    motoring = boat.performance.commands["motoring"]
    motoring.run({"on": True}, 0)
    boat.sail(300, 8, 90, trim=1.2)
    assert boat.performance.motoring
    assert boat.performance.health()["polar"]["steady_minutes"] == 0
    motoring.run({"on": False}, 300)
    boat.sail(40, 8, 90)
    assert boat.payload()["steady"]


def test_each_label_has_its_own_polar(tmp_path):
    boat = Boat(performance_with(tmp_path, true_polar()))
    label = boat.performance.commands["label"]
    label.run({"label": "chop"}, 0)
    boat.sail(500, 12, 45, trim=0.85)
    label.run({"label": "flat"}, 500)
    assert boat.performance.best.speed_kn(12, 45) == pytest.approx(true_kn(12, 45), rel=0.01)
    label.run({"label": "chop"}, 500)
    assert boat.performance.best.speed_kn(12, 45) == pytest.approx(0.85 * true_kn(12, 45), rel=0.02)
    with pytest.raises(UserError, match="label"):
        label.run({"label": "a\x1b[2J"}, 500)


def test_evidence_is_bounded_and_one_tack_cannot_crowd_out_the_other():
    evidence = Evidence([Window(10, -45, 6)] + [Window(10, 45, 6)] * 500)
    assert len(evidence) == len(evidence.rows()) == BUCKET_WINDOWS + 1
    for i in range(2 * MAX_WINDOWS):
        evidence.add(Window(4 + i % 31, 30 + i % 149, 6))
    assert len(evidence) == len(evidence.rows()) == MAX_WINDOWS
    assert (evidence.rows()[:, 1] < 0).sum() == 1
