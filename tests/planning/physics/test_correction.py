import numpy as np
import pytest

from advisor.config import Config
from advisor.planning.physics.boat import build_boat
from advisor.planning.physics.correction import best_polar
from advisor.planning.physics.fleet import load_boat
from advisor.planning.physics.spec import BoatSpec
from advisor.planning.physics.vpp import predict
from advisor.polar import Performance, generic_polar, write_polar

HULL = {"length_m": 10, "displacement_kg": 4500}
SAILS = {"main_m2": 30, "jib_m2": 26, "spinnaker_m2": 75}


def predicted(boat=None, winds_kn=(4.0, 12.0, 25.0), **hull):
    boat = boat or build_boat(BoatSpec(hull=HULL | hull, sails=SAILS), "")
    return best_polar(boat, predict(boat, np.array(winds_kn)))


def test_the_error_grows_with_what_is_missing_and_what_is_unusual():
    whole, sparse = predicted(beam_m=3.3, draft_m=1.9), predicted()
    heavy, dinghy = predicted(displacement_kg=12_000), predicted(load_boat("laser"))

    assert whole.error_pct < sparse.error_pct < heavy.error_pct <= dinghy.error_pct
    assert not whole.unlike and not sparse.unlike and not dinghy.corrected
    assert "heavier for its length" in heavy.unlike[0]
    assert heavy.polar.beat(12).vmg_kn < sparse.polar.beat(12).vmg_kn


def test_a_corrected_polar_has_one_beat_and_no_step():
    polar = predicted().polar
    for tws_kn, column_kn in zip(polar.tws_kn, polar.table_kn.T, strict=True):
        sailed = column_kn > 0
        vmg_kn = (column_kn * np.cos(np.radians(polar.twa_deg)))[sailed & (polar.twa_deg < 90)]
        assert (np.diff(vmg_kn[: vmg_kn.argmax() + 1]) > 0).all()
        assert (np.diff(vmg_kn[vmg_kn.argmax() :]) < 0.01).all()
        assert np.abs(np.diff(np.log(column_kn[sailed]))).max() < 0.12
        assert 36 < polar.beat(tws_kn).twa_deg < 46


def test_the_correction_follows_the_wind_to_another_height():
    low = predicted(load_boat("keelboat", wind_height_m=5), [8]).polar
    high = predicted(load_boat("keelboat", wind_height_m=20), [8 * 4**0.1]).polar
    assert low.table_kn == pytest.approx(high.table_kn, abs=0.02)


def test_a_polar_with_a_wide_error_gives_way_sooner(tmp_path):
    write_polar(generic_polar(), tmp_path / "boat.pol")
    slow_kn = 0.85 * generic_polar().speed_kn(10.0, 90.0)

    def learnt_kn(error_pct):
        boat = {"polar": tmp_path / "boat.pol", "polar_error_pct": error_pct}
        performance = Performance(Config(boat=boat))
        performance.restore(
            performance.state() | {"windows": {"default": [[10, 90, slow_kn]] * 12}}
        )
        return performance.fit().typical.speed_kn(10.0, 90.0)

    assert slow_kn < learnt_kn(10) < learnt_kn(0) - 0.01
