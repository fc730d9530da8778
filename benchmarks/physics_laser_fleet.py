"""The built-in Laser against a fleet's GPS tracks: tacking angle, speed ratios and tack loss.

    python benchmarks/physics_laser_fleet.py FOLDER --twd 113 --race 10:50-11:35

FOLDER holds one TracTrac KML a boat. The tracks have no wind, so the model is given the wind speed
in which it beats as fast as the fleet did. `--twd` need only be good enough to tell the legs apart.
"""

import argparse
from datetime import datetime
from pathlib import Path
from xml.etree.ElementTree import parse

import numpy as np

from advisor.common.as_typed import parse_clock
from advisor.common.geo import Position, bearing_deg
from advisor.common.units import KNOT_MS, wrap180
from advisor.planning.physics.fleet import load_boat
from advisor.planning.physics.turning import best_tack
from advisor.planning.physics.vpp import predict

WINDOW_S, GAP_S = 15, 12  # steady sailing is timed over the first, this far from a tack
LEGS_DEG = {"beat": (30, 62), "reach": (95, 125), "run": (160, 180)}


def read_track(path, race):
    """Metres from the first fix, at each second of the race."""
    fixes = []
    for mark in parse(path).iterfind(".//{*}Placemark"):
        when, place = mark.findtext(".//{*}when"), mark.findtext(".//{*}coordinates")
        if when and race[0] <= (at := datetime.fromisoformat(when)).time() <= race[1]:
            fixes.append((at.timestamp(), Position(*map(float, place.split(",")[1::-1]))))
    times_s = np.array([time_s for time_s, _ in fixes])
    places_m = [complex(*fixes[0][1].offset_m(position)) for _, position in fixes]
    return np.interp(np.arange(times_s[0], times_s[-1]), times_s, places_m)


def tacks(places_m, twd_deg):
    """Each tack's angle, and its loss in seconds."""
    side = np.sign(wrap180(bearing_deg(np.diff(places_m)) - twd_deg))
    reach = GAP_S + WINDOW_S
    for at in np.flatnonzero(side[1:] != side[:-1]) + 1:
        if not reach <= at < len(side) - reach or np.ptp(side[at - reach : at]):
            continue
        first, before, after, last = places_m[at + np.array([-reach, -GAP_S, GAP_S, reach])]
        ways_ms = np.array([before - first, last - after]) / WINDOW_S
        off_deg = np.abs(wrap180(bearing_deg(ways_ms) - twd_deg))
        if np.ptp(side[at : at + reach]) or not all(25 < deg < 70 for deg in off_deg):
            continue
        upwind = (ways_ms / np.abs(ways_ms)).sum()
        loss_s = 2 * GAP_S - ((after - before) / upwind).real / (ways_ms / upwind).real.mean()
        yield off_deg.sum(), loss_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--twd", type=float, required=True)
    parser.add_argument("--race", required=True, help="in UTC")
    args = parser.parse_args()
    race = [parse_clock(text) for text in args.race.split("-")]
    tracks = [read_track(path, race) for path in sorted(args.folder.glob("*.kml"))]
    ways_ms = np.concatenate([(t[WINDOW_S:] - t[:-WINDOW_S]) / WINDOW_S for t in tracks])
    off_deg = np.abs(wrap180(bearing_deg(ways_ms) - args.twd))
    legs = {name: (low <= off_deg) & (off_deg <= high) for name, (low, high) in LEGS_DEG.items()}
    fleet_kn = {name: np.median(np.abs(ways_ms[on])) / KNOT_MS for name, on in legs.items()}
    turns = np.array([tack for track in tracks for tack in tacks(track, args.twd)])

    boat, winds_kn = load_boat("laser"), np.arange(5.0, 13)
    beats_kn = [
        np.interp(np.median(turns[:, 0]) / 2, c.track_deg, c.speed_kn)
        for c in predict(boat, winds_kn)
    ]
    tws_kn = float(np.interp(fleet_kn["beat"], beats_kn, winds_kn))
    (curve,) = predict(boat, np.array([tws_kn]))
    print(f"{len(tracks)} boats and {len(turns)} tacks.")
    print(f"They beat at {fleet_kn['beat']:.2f} kn, as the model does in {tws_kn:.1f} kn.")
    print(f"{'':28}{'Model':>7}{'Fleet':>7}")
    angle_deg = 2 * curve.track_deg[curve.beat]
    print(f"{'Tacking angle, °':28}{angle_deg:7.0f}{np.median(turns[:, 0]):7.0f}")
    for name in ("reach", "run"):
        track_deg = np.median(off_deg[legs[name]])
        ours = np.interp(track_deg, curve.track_deg, curve.speed_kn) / fleet_kn["beat"]
        label = f"Speed at {track_deg:.0f}° over beat's"
        print(f"{label:28}{ours:7.2f}{fleet_kn[name] / fleet_kn['beat']:7.2f}")
    low_s, middle_s, high_s = np.percentile(turns[:, 1], [25, 50, 75])
    ours_s = best_tack(boat, tws_kn).loss_s
    print(f"{'Tack loss, s':28}{ours_s:7.1f}{middle_s:7.1f}  (quartiles {low_s:.1f}, {high_s:.1f})")


if __name__ == "__main__":
    main()
