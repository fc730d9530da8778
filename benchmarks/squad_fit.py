"""Fits the sizes and lives of the wind's eddies to folders of stations, by likelihood.

It prints the `FITTED` of advisor/wind/squad/model.py.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, Array
from advisor.instruments import BoatState
from advisor.wind.fields.stations import read_stations
from advisor.wind.squad.blocks import Log
from advisor.wind.squad.estimate import Readings
from advisor.wind.squad.frame import UpwindFrame
from advisor.wind.squad.model import Eddies, Model, measured

Record = dict[str, Array]  # for each station, a row a second: lat, lon, twd_deg, tws_kn
Snapshot = tuple[float, Readings]  # with the wind's speed in m/s

GUESS = Model(
    (Eddies(5, 120, 80, 100), Eddies(4, 500, 200, 300), Eddies(3, 2000, 1500, 600)), 3, 12
)
PULL = 0.002  # towards the guess, so that a size the record says nothing of stays sensible
FIRST_S, SNAPSHOTS, STEPS = 450, 10, 20


def read_record(folder: Path) -> Record:
    field = read_stations(folder)
    times_s = np.arange(field.start_s, field.end_s + 1)
    record = {}
    for station in field.stations:
        velocity_ms = station.velocity_at(times_s)
        twd_deg = (90 - np.angle(-velocity_ms, deg=True)) % 360
        places = [np.interp(times_s, station.time_s, each) for each in (station.lat, station.lon)]
        winds = np.round([twd_deg, np.abs(velocity_ms) / KNOT_MS], 2)
        record[station.name] = np.column_stack([*places, *winds])
    return record


def read_records(folder: Path) -> dict[str, Record]:
    return {path.name: read_record(path) for path in sorted(folder.iterdir()) if path.is_dir()}


def snapshots(record: Record) -> Iterator[Snapshot]:
    logs = [Log() for _ in record]
    rows = np.stack(list(record.values()), axis=1)
    due = set(np.linspace(FIRST_S, len(rows) - 1, SNAPSHOTS).astype(int) // 5 * 5 - 1)
    for t_s, readings in enumerate(rows):
        for log, (lat, lon, twd_deg, tws_kn) in zip(logs, readings.tolist(), strict=True):
            if np.isfinite(twd_deg):
                log.add(t_s, lat, lon, twd_deg, tws_kn, 0.0)
        if t_s in due:
            heard = [blocks for log in logs if len((blocks := log.blocks(t_s)).age_s)]
            frame = UpwindFrame.of(Position(*readings[0, :2]), BoatState(t_s), heard[0], heard[1:])
            yield frame.wind_ms, Readings.of(frame, heard)


def as_model(logs: Array) -> Model:
    *sizes, local_sd_deg, local_life_s = (float(f"{value:.12g}") for value in np.exp(logs))
    eddies = tuple(Eddies(*sizes[at : at + 4]) for at in range(0, len(sizes), 4))
    return Model(eddies, local_sd_deg, local_life_s)


def surprise(model: Model, taken: Sequence[Snapshot]) -> float:
    """The negative log likelihood of one block."""
    total = 0.0
    for wind_ms, seen in taken:
        factor = cho_factor(measured(model, wind_ms, seen.spots, seen.who, seen.side))
        total += np.log(factor[0].diagonal()).sum()
        total += seen.shift_deg @ cho_solve(factor, seen.shift_deg) / 2
    return total / sum(len(seen.who) for _, seen in taken)


def fit(records: Sequence[Record]) -> Model:
    taken = [snapshot for record in records for snapshot in snapshots(record)]
    eddies, *rest = astuple(GUESS)
    guess = np.log([*np.ravel(eddies), *rest])

    def cost(logs: Array) -> float:
        return surprise(as_model(logs), taken) + PULL * float(((logs - guess) ** 2).sum())

    best = minimize(cost, guess, method="L-BFGS-B", options={"maxiter": STEPS}).x
    return as_model(np.log([float(f"{value:.3g}") for value in np.exp(best)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of records, each a folder of stations")
    print(fit(list(read_records(parser.parse_args().folder).values())))


if __name__ == "__main__":
    main()
