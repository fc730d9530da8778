import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from advisor.common.units import KNOT_MS
from advisor.errors import UserError
from advisor.planning.physics.boat import build_boat
from advisor.planning.physics.correction import best_polar
from advisor.planning.physics.fleet import load_boat
from advisor.planning.physics.forces import Forces
from advisor.planning.physics.rig import Trim
from advisor.planning.physics.spec import BoatSpec
from advisor.planning.physics.steady import sail_steadily
from advisor.planning.physics.vpp import as_polar, predict

EXAMPLES = sorted((Path(__file__).parents[3] / "config" / "boats").glob("*.toml"))


def curves(boat, *winds_kn):
    return predict(boat, np.array(winds_kn, dtype=float))


def test_the_laser_in_8_kn_has_the_shape_of_the_thesis():
    polar = as_polar(curves(load_boat("laser"), 8))

    assert polar.speed_kn(8.0, 40.0) * KNOT_MS == pytest.approx(2, rel=0.1)
    assert 90 <= polar.twa_deg[polar.table_kn.argmax()] <= 115
    assert 38 <= polar.beat(8).twa_deg <= 45
    assert polar.speed_kn(8.0, 26.0) == 0


def test_the_laser_beats_as_published():
    vmg_kn = [curve.vmg_kn.max() for curve in curves(load_boat("laser"), 8, 12, 16)]
    assert vmg_kn == pytest.approx([3.25, 3.75, 3.8], rel=0.12)


def test_weight_is_slow_in_light_air_and_fast_upwind_in_a_breeze():
    light, heavy = (curves(load_boat("laser", crew_kg), 6, 20) for crew_kg in (65, 95))

    assert (light[0].speed_kn[-20:] > heavy[0].speed_kn[-20:]).all()
    assert heavy[1].vmg_kn.max() > 1.03 * light[1].vmg_kn.max()
    assert light[1].power[light[1].beat] < heavy[1].power[heavy[1].beat] < 0.8
    assert light[0].power[light[0].beat] == 1


def test_the_same_wind_named_at_another_height_gives_the_same_speeds():
    (low,) = curves(load_boat("keelboat", wind_height_m=5), 10)
    (high,) = curves(load_boat("keelboat", wind_height_m=20), 10 * 4**0.1)
    assert low.speed_kn == pytest.approx(high.speed_kn, rel=1e-3)


@pytest.mark.parametrize("name", ["laser", "keelboat"])
def test_the_forces_balance_and_no_other_trim_is_faster(name):
    forces = Forces(load_boat(name))
    winds_ms, tracks_rad = np.array([3.0, 8, 12, 12]), np.radians([45, 45, 45, 100])
    steady = sail_steadily(forces, winds_ms, tracks_rad)
    spare_n, leeway_rad, pull = forces.steady(winds_ms, tracks_rad, steady.speed_ms, steady.trim)
    keel_n = forces.keel.forces_n(steady.speed_ms, leeway_rad)[0] * np.cos(steady.heel_rad)

    assert spare_n == pytest.approx(0, abs=0.01)
    assert keel_n == pytest.approx(pull.side_n)
    for wind, track, speed in zip(winds_ms, tracks_rad, steady.speed_ms, strict=True):
        other = minimize(
            lambda trim, *at: -forces.steady(*at, Trim(*trim))[0],
            [0.4, 0.1, 1],
            args=(wind, track, 1.005 * speed),
            bounds=[(0, 1), (0, 0.5), (forces.boat.kind.least_reef, 1)],
        )
        assert other.fun > 0


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_examples_polar_beats_where_the_boat_gains_most_despite_leeway(path):
    found = curves(load_boat(str(path)), 4, 12, 25)
    polar = as_polar(found)
    for curve in found:
        sailed_kn = np.interp(polar.beat(curve.tws_kn).twa_deg, curve.twa_deg, curve.vmg_kn)
        assert sailed_kn > 0.995 * curve.vmg_kn.max()


def test_a_boat_that_cannot_beat_gets_no_polar():
    hull = {"length_m": 10, "displacement_kg": 4500, "keel_area_m2": 0.03, "rudder_area_m2": 0.02}
    boat = build_boat(BoatSpec(hull=hull | {"freeboard_m": 2.4}, sails={"main_m2": 9}), "Barge")
    with pytest.raises(UserError, match=r"Barge: .* cannot sail to windward in 4 kn"):
        curves(boat, 4)


def test_forces_that_never_balance_give_no_polar():
    hull = {"kind": "dinghy", "length_m": 2.5, "displacement_kg": 20}
    tank = {"mass_kg": 100, "speed_kn": [2, 4, 6, 40], "drag_area_m2": [1e-4] * 4}
    spec = BoatSpec(hull=hull, sails={"main_m2": 9}, crew={"hiking_arm_m": 2}, tank=tank)
    with pytest.raises(UserError, match="no balance in 25 kn"):
        curves(build_boat(spec, "Skimmer"), 25)


def test_a_j105_from_length_mass_and_sails_is_near_its_certificate(shared):
    certificate = json.loads((shared / "corpus/polars/orc_j105.json").read_text())
    sizes, orc = certificate["boat"]["sizes"], certificate["vpp"]
    sails = {"main_m2": sizes["main"], "jib_m2": sizes["genoa"], "spinnaker": "asymmetric"}
    spec = BoatSpec(
        hull={"length_m": sizes["loa"], "displacement_kg": sizes["displacement"]},
        sails=sails | {"spinnaker_m2": sizes["spinnaker_asym"]},
    )
    boat = build_boat(spec, "J/105")
    found = curves(boat, *orc["speeds"])
    polar = best_polar(boat, found).polar
    shares = [polar.speed_kn(polar.tws_kn, float(twa)) / orc[str(twa)] for twa in orc["angles"]]
    assert np.abs(np.array(shares) - 1).mean() < 0.03
