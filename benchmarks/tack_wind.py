"""The wind estimated from the tacks, against the masthead, on logs that have one."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from advisor.common.units import wrap180
from advisor.config import Config
from advisor.instruments import BoatState, Instruments
from advisor.instruments.truewind.from_tacks import TackWind
from advisor.service.events import Line
from replay.logs import Logs, Moment

WRONG_DEG = 45.0


def seconds(path: Path) -> Iterator[BoatState]:
    instruments, due_s = Instruments(Config()), 0.0
    for record in Logs([path]):
        due_s = max(due_s, record.t_s - 30)
        while due_s < record.t_s:
            yield instruments.sample(due_s)
            due_s += 1
        if isinstance(record, Line):
            instruments.feed(record.text, record.t_s)
        elif isinstance(record, Moment):
            for reading in record.readings:
                instruments.take(reading, record.t_s, record.source)


def main() -> None:
    print(f"{'log':34} estimated  median error  over {WRONG_DEG:.0f}°")
    for path in map(Path, sys.argv[1:]):
        estimator, errors_deg, measured = TackWind(), [], 0
        for boat in seconds(path):
            twd_deg = estimator.update(boat.t_s, boat.heading_deg, boat.stw_kn, boat.heel_deg)
            if boat.twd_deg is not None and boat.tws_kn is not None:
                measured += 1
                if twd_deg is not None:
                    errors_deg.append(abs(wrap180(twd_deg - boat.twd_deg)))
        row = f"{path.name:34} {len(errors_deg) / max(measured, 1):9.0%}"
        if errors_deg:
            row += (
                f" {np.median(errors_deg):12.0f}° {np.mean(np.array(errors_deg) > WRONG_DEG):9.0%}"
            )
        print(row, flush=True)


if __name__ == "__main__":
    main()
