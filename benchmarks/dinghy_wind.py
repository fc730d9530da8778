"""A dinghy's wind, from compass and GPS alone, against the masthead of logs that have one.

    python benchmarks/dinghy_wind.py LOG...

Every half hour the sailor gives the last minutes' mean wind, to the nearest 20°. The baseline is
that estimate alone. Errors are from the masthead's mean over 20 s, which has errors of its own.
"""

from __future__ import annotations

import sys
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np
from tack_wind import seconds

from advisor.common.geo import bearing_deg, vector
from advisor.common.units import wrap180
from advisor.config import Config
from advisor.instruments import BoatState
from advisor.instruments.truewind.from_tacks import TackWind
from advisor.polar import generic_polar
from advisor.practice.dinghy import DinghyWind

ESTIMATE_EVERY_S, MEAN_S, TRUTH_S = 1800, 180, 20
BEAT_DEG = 60.0


def without_masthead(boat: BoatState, tacks: TackWind) -> BoatState:
    return replace(
        BoatState(boat.t_s, position=boat.position, sog_kn=boat.sog_kn, cog_deg=boat.cog_deg),
        heading_deg=boat.heading_deg,
        stw_kn=boat.sog_kn,
        stw_from_gps=True,
        turning=boat.turning,
        activity=boat.activity,
        twd_deg=tacks.update(boat.t_s, boat.heading_deg, boat.sog_kn),
        wind_from_tacks=True,
    )


def errors_deg(path: Path) -> list[tuple[bool, bool, float, float, float]]:
    """For each second: on a beat, read from the heading, the error, the baseline's, the doubt."""
    dinghy, tacks, rows = DinghyWind(Config()), TackWind(), []
    winds: deque[complex] = deque(maxlen=MEAN_S)
    told_s, told_deg = -np.inf, 0.0
    for boat in seconds(path):
        found = dinghy.complete(without_masthead(boat, tacks), generic_polar(), None, None)
        if boat.twd_deg is None or boat.twa_deg is None or boat.activity != "sailing":
            continue
        winds.append(vector(boat.twd_deg))
        if len(winds) == MEAN_S and boat.t_s - told_s >= ESTIMATE_EVERY_S:
            told_s, told_deg = boat.t_s, 20 * round(bearing_deg(sum(winds)) / 20)
            dinghy.commands["wind"].run({"twd_deg": told_deg, "tws_kn": boat.tws_kn}, boat.t_s)
        if found.wind_source and found.twd_deg is not None:
            truth_deg = bearing_deg(sum(list(winds)[-TRUTH_S:]))
            ours, told = (abs(wrap180(deg - truth_deg)) for deg in (found.twd_deg, told_deg))
            by_heading = found.wind_source.startswith("wind by heading")
            rows.append((abs(boat.twa_deg) < BEAT_DEG, by_heading, ours, told, found.twd_doubt_deg))
    return rows


def main() -> None:
    print(f"{'log':36}{'':9} minutes  by heading  median error  estimate alone  doubt")
    for path in map(Path, sys.argv[1:]):
        rows = np.array(errors_deg(path)).reshape(-1, 5)
        for name, part in (("beating", rows[rows[:, 0] > 0]), ("other", rows[rows[:, 0] == 0])):
            if len(part):
                ours, told, doubt = np.median(part[:, 2:], axis=0)
                row = f"{path.name:36}{name:9}{len(part) / 60:8.0f}{part[:, 1].mean():12.0%}"
                print(f"{row}{ours:13.1f}°{told:15.1f}°{doubt:6.1f}°", flush=True)


if __name__ == "__main__":
    main()
