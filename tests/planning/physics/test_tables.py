"""The shipped tables are current, and reach the router. docs/physics.md says how to renew them."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from advisor import Advisor
from advisor.config.boat import SHIPPED_POLARS, BoatConfig, shipped_polar, shipped_tacks
from advisor.errors import UserError
from advisor.planning.physics import turning
from advisor.planning.physics.fleet import load_boat
from advisor.planning.physics.gybe import gybe_loss_s
from advisor.planning.physics.turning import best_tack
from advisor.planning.physics.vpp import as_polar, predict
from advisor.polar import read_polar
from advisor.polar.reference_tacks import read_tack_table, reference_tack

TABLE = {
    "version": 1,
    "boat": "Ours",
    "tacks": [
        {"tws_kn": 6, "loss_s": 12, "entry_speed_kn": 4, "speed_share": [1, 0.6, 0.8, 1]},
        {"tws_kn": 14, "loss_s": 6, "entry_speed_kn": 6, "speed_share": [1, 0.4, 1]},
    ],
}


def advisor_with(tmp_path, boat, table=TABLE):
    (tmp_path / "ours.json").write_text(json.dumps(table))
    (tmp_path / "boat.toml").write_text(f"[boat]\n{boat}\n")
    return Advisor.from_config(tmp_path / "boat.toml")


@pytest.mark.parametrize("name", SHIPPED_POLARS)
def test_a_shipped_polar_is_current(name):
    (shipped, warnings), fresh = read_polar(shipped_polar(name)), as_polar(predict(load_boat(name)))

    assert not warnings
    assert shipped.tws_kn.tolist() == fresh.tws_kn.tolist()
    sailed = fresh.twa_deg >= 42  # at the no-go zone's edge, rounding can flip a cell to zero
    assert shipped.table_kn[sailed] == pytest.approx(fresh.table_kn[sailed], abs=0.03)
    assert ((shipped.table_kn > 0) != (fresh.table_kn > 0)).sum() <= 1


@pytest.mark.parametrize(
    ("name", "tws_kn"), [("laser", 8), ("laser", 16), ("laser-radial", 12), ("keelboat", 6)]
)
def test_a_shipped_tack_is_current(name, tws_kn):
    table = read_tack_table(shipped_tacks(name))
    tack = best_tack(load_boat(name), tws_kn)
    shipped, fresh = table.tacks[turning.TWS_KN.index(tws_kn)], turning.tabled(tack)

    assert tuple(row.tws_kn for row in table.tacks) == turning.TWS_KN
    assert shipped.loss_s == pytest.approx(fresh.loss_s, rel=0.02)
    assert shipped.gybe_loss_s == pytest.approx(fresh.gybe_loss_s, abs=0.05)
    assert shipped.entry_speed_kn == pytest.approx(fresh.entry_speed_kn, abs=0.04)
    assert min(shipped.speed_share) == pytest.approx(min(fresh.speed_share), abs=0.03)
    # The loss is the ground lost along the path, which ends on the other tack at full speed.
    made_m = np.trapezoid(tack.speed_ms * np.cos(np.radians(tack.track_deg)), tack.t_s)
    assert tack.t_s[-1] - made_m / tack.close_hauled.vx_ms == pytest.approx(tack.loss_s, abs=0.01)
    assert tack.heading_deg[-1] == pytest.approx(-tack.heading_deg[0], abs=0.15)
    assert tack.speed_ms[-1] > 0.995 * tack.speed_ms[0]
    assert np.abs(tack.controls["rudder_deg"]).max() <= 35 + 1e-9


def test_a_lasers_tack_loses_what_a_fleets_did():
    """The middle half of 103 tacks at an ILCA 7 championship, in about 8 kn."""
    assert 0.5 < read_tack_table(shipped_tacks("laser")).loss_s(8) < 2.9


def test_a_gybe_costs_most_in_light_air_and_with_a_slow_crew():
    boat = load_boat("keelboat")
    light_s, breeze_s = (gybe_loss_s(boat, tws_kn) for tws_kn in (6, 14))
    assert 0 < breeze_s < light_s < gybe_loss_s(replace(boat, settle_s=20), 6) - 1


def test_the_router_starts_from_the_tables_gybe(tmp_path):
    rows = [row | {"gybe_loss_s": s} for row, s in zip(TABLE["tacks"], (5, 0.4), strict=True)]
    for table, losses_s in ((TABLE, [6, 6]), (TABLE | {"tacks": rows}, [5, 2])):
        performance = advisor_with(tmp_path, 'tack_table = "ours.json"', table).performance
        assert [performance.loss_s("gybe", tws_kn) for tws_kn in (6, 14)] == losses_s


def test_a_table_may_lack_two_winds_but_not_three(monkeypatch):
    def solver(_boat, tws_kn, _intervals):
        if tws_kn > limit_kn:
            raise UserError("no way to tack")
        return read_tack_table(shipped_tacks("laser")).tacks[turning.TWS_KN.index(tws_kn)]

    monkeypatch.setattr(turning, "best_tack", solver)
    monkeypatch.setattr(turning, "tabled", lambda tack: tack)
    limit_kn = 12
    table, warnings = turning.tabulate(load_boat("laser"))
    assert (table.tacks[-1].tws_kn, len(warnings)) == (12, 2)
    limit_kn = 8
    with pytest.raises(UserError, match="no way to tack"):
        turning.tabulate(load_boat("laser"))


@pytest.mark.parametrize("name", ["laser", "Laser-Radial"])
def test_a_built_in_name_gives_the_polar_and_the_starting_loss(tmp_path, name):
    advisor = advisor_with(tmp_path, f'polar = "{name}"')
    advisor.restore(advisor.state())

    assert (advisor.performance.given.table_kn == read_polar(shipped_polar(name))[0].table_kn).all()
    loss_s = read_tack_table(shipped_tacks(name)).tacks[2].loss_s
    assert advisor.performance.loss_s("tack", 8) == loss_s
    assert reference_tack(advisor.config.boat, 8).loss_s == loss_s


def test_the_daemon_loads_no_solver_for_a_laser(tmp_path):
    advisor_with(tmp_path, 'polar = "laser"')
    code = "import sys, advisor; advisor.Advisor.from_config(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "boat.toml"]).split()
    assert b"advisor.polar.reference_tacks" in loaded
    assert not {b"advisor.planning", b"scipy.optimize"} & set(loaded)


def test_a_users_table_starts_the_loss_and_measured_tacks_take_over(tmp_path):
    performance = advisor_with(tmp_path, 'tack_table = "ours.json"').performance
    assert [performance.loss_s("tack", tws_kn) for tws_kn in (2, 10, 30)] == [12, 9, 6]

    performance.restore(performance.state() | {"tacks": [[10, 15]] * 30})
    assert performance.loss_s("tack", 10) == pytest.approx(15, abs=0.3)


def test_a_fixed_loss_beats_the_table(tmp_path):
    advisor = advisor_with(tmp_path, 'polar = "laser"\ntack_loss_s = 10')
    assert advisor.performance.loss_s("tack", 8) == 10


def test_the_reference_curve_lies_between_the_tabled_winds(tmp_path):
    advisor = advisor_with(tmp_path, 'polar = "laser"\ntack_table = "ours.json"')
    tack = reference_tack(advisor.config.boat, 10)

    assert (tack.name, tack.t_s.tolist()) == ("Ours", [0, 0.5, 1, 1.5])
    assert tack.speed_share == pytest.approx([1, 0.5, 0.9, 1])
    assert reference_tack(BoatConfig(), 10).name == "10 m keelboat"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "version"),
        ({"tacks": []}, "at least 1"),
        ({"tacks": TABLE["tacks"][::-1]}, "winds must rise"),
        ({"tacks": [TABLE["tacks"][0] | {"loss_s": float("nan")}]}, "tacks.0.loss_s"),
    ],
)
def test_a_bad_table_is_refused_with_its_cure(tmp_path, change, words):
    with pytest.raises(UserError, match=f"ours.json: .*{words}.*advisor tack"):
        advisor_with(tmp_path, 'tack_table = "ours.json"', TABLE | change)
