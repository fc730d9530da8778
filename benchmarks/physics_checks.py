"""Checks the force model against published figures.

python benchmarks/physics_checks.py [paper] [laser] [settle] [tables]

With no names it runs them all. Times are CPU seconds.
"""

import sys
import time

import numpy as np

from advisor.common.units import KNOT_MS
from advisor.config.boat import SHIPPED_TACKS, shipped_tacks
from advisor.planning.physics import point_mass, turning
from advisor.planning.physics.boat import build_boat
from advisor.planning.physics.fleet import BUILT_IN, load_boat
from advisor.planning.physics.turning import tabulate
from advisor.planning.physics.vpp import as_polar, predict
from advisor.polar.reference_tacks import read_tack_table

# Wind in knots, track, knots: Binns and others (2002), as plotted by Day (2017).
MEASURED = [(12, 37, 4.7), (12, 90, 6.5), (12, 180, 6.6), (9, 180, 5.6)]
# Day's own prediction, by wind: the best VMG to windward, and a flat-water run.
DAY_BEAT_KN = {5: 2.3, 8: 3.25, 10: 3.6, 12: 3.75, 16: 3.8}
DAY_RUN_KN = {5: 2.5, 8: 3.8, 12: 5.2, 16: 6.7}


def row(what, ours, theirs):
    print(f"  {what:44}{ours:9.4f}{theirs:9.4f}{ours / theirs - 1:+9.2%}")


def laser_with(**crew):
    spec = BUILT_IN["laser"]
    return build_boat(spec.model_copy(update={"crew": spec.crew.model_copy(update=crew)}), "")


def curve(boat, tws_kn):
    return predict(boat, np.array([float(tws_kn)]))[0]


def paper():
    steady = point_mass.close_hauled()
    printed = {"vx_ms": 4.6432, "vy_ms": 3.8115, "sail_deg": 9.6073, "leeway_deg": -0.3922}
    for name, value in printed.items():
        row(name, getattr(steady, name), value)
    for intervals, vmg_ms in ((7, 4.2553), (10, 4.4115)):
        started = time.process_time()
        tack = point_mass.best_tack(intervals)
        took_s = time.process_time() - started
        row(f"N = {intervals}, {took_s:.1f} s, miss {tack.miss:.0e}", tack.vmg_ms, vmg_ms)


def laser():
    boat, flat_water = load_boat("laser"), laser_with(surfing_kn=0)
    polar = as_polar([curve(boat, 8)])
    speeds_ms = polar.table_kn[polar.twa_deg >= 40, 0] * KNOT_MS
    fastest_deg = polar.twa_deg[polar.table_kn.argmax()]
    row("thesis, 8 kn: slowest outside 40°, m/s", speeds_ms.min(), 2)
    row(f"thesis, 8 kn: fastest (at {fastest_deg:g}°), m/s", speeds_ms.max(), 3.3)
    for tws_kn, track_deg, speed_kn in MEASURED:
        ours = curve(boat, tws_kn)
        ours_kn = np.interp(track_deg, ours.track_deg, ours.speed_kn)
        row(f"measured, {tws_kn} kn at {track_deg}°", ours_kn, speed_kn)
    for tws_kn, vmg_kn in DAY_BEAT_KN.items():
        row(f"Day, beat VMG in {tws_kn} kn", curve(boat, tws_kn).vmg_kn.max(), vmg_kn)
    for tws_kn, vmg_kn in DAY_RUN_KN.items():
        row(f"Day, run in {tws_kn} kn, no surfing", -curve(flat_water, tws_kn).vmg_kn.min(), vmg_kn)


def settle():
    for settle_s in (1.5, 5, 8):
        tack = turning.best_tack(laser_with(settle_s=settle_s), 10)
        print(f"  Laser in 10 kn, sheeted in after {settle_s} s: loses {tack.loss_s:.2f} s")


def tables():
    for name in SHIPPED_TACKS:
        started = time.process_time()
        fresh, shipped = tabulate(load_boat(name))[0], read_tack_table(shipped_tacks(name))
        print(f"  {name}, solved in {time.process_time() - started:.1f} s")
        for ours, theirs in zip(fresh.tacks, shipped.tacks, strict=True):
            row(f"loss in {ours.tws_kn:g} kn, against the shipped", ours.loss_s, theirs.loss_s)


if __name__ == "__main__":
    checks = {check.__name__: check for check in (paper, laser, settle, tables)}
    for name in sys.argv[1:] or checks:
        if name not in checks:
            sys.exit(__doc__)
        print(name)
        checks[name]()
