"""Leaves each station out in turn as the boat, and forecasts its wind with and without the rest.

Each record is scored with a model fitted to the other records only. Forecasts are scored every
10 s, after five minutes, against the 30 s mean around each horizon.
"""

from __future__ import annotations

import argparse
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from squad_fit import Record, fit, read_records

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, Array, wrap180
from advisor.config import Config
from advisor.instruments import BoatState, WindTrack
from advisor.instruments.truewind.published import without_spikes
from advisor.wind import Forecast, Forecaster
from advisor.wind.forecast.kriging import PAST_S, SHIFT_S
from advisor.wind.forecast.skill import SCORED, SCORED_S
from advisor.wind.squad import Squad
from advisor.wind.squad.model import Model

CONFIG = Config.model_validate({"squad": {"prefixes": ["+"]}})
STEP_S, SETTLE_S = 10, 300
# A station lies upwind if it is this close to the wind's line and its wind is this long on the way.
UPWIND_DEG, UPWIND_S = 20.0, (20.0, 300.0)
COURSE_S = 20  # the boat's course and speed are taken over this long
ALONE, HELPED, HELD, SPEED_ALONE, SPEED_HELPED, UPWIND = range(6)

Forecasts = dict[int, Forecast | None]
Fault = Callable[[Array], Array]


def track_at(rows: Array, t_s: int) -> WindTrack:
    past = rows[max(t_s + 1 - PAST_S, 0) : t_s + 1]
    return WindTrack(t_s, without_spikes(past[:, 2]), past[:, 3])


def unwrapped(rows: Array) -> Array:
    rows, heard = rows.copy(), np.isfinite(rows[:, 2])
    rows[heard, 2] = np.unwrap(rows[heard, 2], period=360)
    return rows


def forecasts_alone(rows: Array) -> Forecasts:
    forecaster, rows = Forecaster(CONFIG), unwrapped(rows)
    return {t: forecaster.update(track_at(rows, t)) for t in range(STEP_S - 1, len(rows), STEP_S)}


def boat_at(rows: Array, t_s: int) -> BoatState:
    here = Position(*rows[t_s, :2])
    cog_deg, run_m = Position(*rows[max(t_s - COURSE_S, 0), :2]).bearing_range(here)
    return BoatState(t_s, position=here, cog_deg=cog_deg, sog_kn=run_m / COURSE_S / KNOT_MS)


def has_one_upwind(here: Position, alone: Forecast, others: Record) -> bool:
    wind_ms = alone.tws_kn[-1] * KNOT_MS
    for rows in others.values():
        bearing_deg, range_m = here.bearing_range(Position(*rows[int(alone.t_s), :2]))
        in_line = abs(wrap180(bearing_deg - alone.mean_twd_deg)) <= UPWIND_DEG
        if in_line and UPWIND_S[0] * wind_ms <= range_m <= UPWIND_S[1] * wind_ms:
            return True
    return False


def scores(model: Model, rows: Array, forecasts: Forecasts, others: Record) -> Iterator[Array]:
    """For each forecast: [ALONE to UPWIND, horizon]."""
    squad, rows = Squad(CONFIG, model), unwrapped(rows)
    for t_s, alone in forecasts.items():
        if t_s + SCORED_S[0] + SHIFT_S >= len(rows):
            return
        for name, sent in others.items():
            for second in range(t_s + 1 - STEP_S, t_s + 1):
                message = dict(
                    zip(("lat", "lon", "twd_deg", "tws_kn"), sent[second].tolist(), strict=True)
                )
                squad.hear(f"{name}/wind", message, second)
        boat = boat_at(rows, t_s)
        helped = squad.improve(alone, boat, track_at(rows, t_s))
        if t_s < SETTLE_S or alone is None or helped is None or boat.position is None:
            continue
        spans = (rows[t_s + ahead_s - SHIFT_S // 2 :][:SHIFT_S, 2:] for ahead_s in SCORED_S)
        twd_deg, tws_kn = np.transpose(
            [s.mean(0) if len(s) == SHIFT_S else [np.nan] * 2 for s in spans]
        )
        errors_deg = [np.abs(each.twd_deg[SCORED] - twd_deg) for each in (alone, helped)]
        errors_kn = [np.abs(each.tws_kn[SCORED] - tws_kn) for each in (alone, helped)]
        held = np.where(np.isnan(twd_deg), np.nan, errors_deg[1] <= helped.band80_deg[SCORED])
        upwind = np.full(len(SCORED), has_one_upwind(boat.position, alone, others))
        yield np.array([*errors_deg, held, *errors_kn, upwind])


def leave_each_out(
    model: Model, record: Record, forecasts: dict[str, Forecasts], keep: Callable[[str], Record]
) -> dict[str, Array]:
    return {
        name: np.array(list(scores(model, rows, forecasts[name], keep(name))))
        for name, rows in record.items()
    }


def without(record: Record, name: str) -> Record:
    return {other: rows for other, rows in record.items() if other != name}


def best_placed(record: Record, name: str) -> str:
    """The station that could do most harm: the nearest, counting upwind distance a third."""
    middle = np.nanmedian(record[name], axis=0)

    def remoteness_m(other: str) -> float:
        there = Position(*np.nanmedian(record[other][:, :2], axis=0))
        bearing_deg, range_m = Position(*middle[:2]).bearing_range(there)
        return range_m * (2 - np.cos(np.radians(bearing_deg - middle[2]))) ** 2

    return min(without(record, name), key=remoteness_m)


def with_wind(rows: Array, twd_deg: Array, tws_kn: Array | None = None) -> Array:
    return np.column_stack([rows[:, :2], twd_deg % 360, rows[:, 3] if tws_kn is None else tws_kn])


def in_spells(rows: Array, spell_s: int) -> Array:
    """1 in every second spell, else 0."""
    return np.arange(len(rows), dtype=float) // spell_s % 2


def frozen(rows: Array) -> Array:
    seconds = np.arange(len(rows))
    return with_wind(
        rows, *rows[np.where(in_spells(rows, 400), seconds // 400 * 400, seconds), 2:].T
    )


FAULTS: dict[str, Fault] = {
    "sound": lambda rows: rows,
    "silent by spells": lambda rows: with_wind(
        rows, np.where(in_spells(rows, 400), np.nan, rows[:, 2])
    ),
    "frozen by spells": frozen,
    "knocked 30 deg by spells": lambda rows: with_wind(
        rows, rows[:, 2] + 30 * in_spells(rows, 400)
    ),
    "noise of 30 deg": lambda rows: with_wind(
        rows, np.random.default_rng(0).normal(rows[:, 2], 30)
    ),
    "ten minutes late, unstamped": lambda rows: with_wind(rows, *np.roll(rows[:, 2:], 600, 0).T),
    "shifts mirrored": lambda rows: with_wind(rows, 2 * rows[0, 2] - rows[:, 2]),
}


def gain_pct(rows: Array, alone: int = ALONE, helped: int = HELPED) -> Array:
    gain: Array = 100 * (1 - np.nanmean(rows[:, helped], 0) / np.nanmean(rows[:, alone], 0))
    return gain


def show(label: str, values: Array, digits: int = 1) -> None:
    print(f"  {label:<42}" + "".join(f"{value:8.{digits}f}" for value in values), flush=True)


def report(by_station: dict[str, Array], each: bool) -> None:
    rows = np.concatenate(list(by_station.values()))
    upwind = rows[:, UPWIND, 0] > 0
    show("horizon, s", np.array(SCORED_S), 0)
    show("error alone, deg", np.nanmean(rows[:, ALONE], 0), 2)
    show("error with the squad, deg", np.nanmean(rows[:, HELPED], 0), 2)
    show("less error overall, %", gain_pct(rows))
    show(f"  with a station upwind ({upwind.mean():.0%} of them)", gain_pct(rows[upwind]))
    show("  with none", gain_pct(rows[~upwind]))
    show("  at the worst station", np.min([gain_pct(its) for its in by_station.values()], axis=0))
    show("less error in speed, %", gain_pct(rows, SPEED_ALONE, SPEED_HELPED))
    show("inside the 80 % band, %", 100 * np.nanmean(rows[:, HELD], 0), 0)
    for name, its in by_station.items() if each else ():
        show(f"{name} (one upwind {its[:, UPWIND, 0].mean():.0%} of the time)", gain_pct(its))


def report_faults(model: Model, record: Record, forecasts: dict[str, Forecasts]) -> None:
    print("  less error than alone, %, hearing only the best-placed station, which is:")
    nearest = {name: best_placed(record, name) for name in record}
    for label, fault in FAULTS.items():
        sent = {name: {other: fault(record[other])} for name, other in nearest.items()}
        found = leave_each_out(model, record, forecasts, sent.__getitem__)
        show(label, gain_pct(np.concatenate(list(found.values()))))


def prepared(
    records: dict[str, Record], name: str, cache: Path | None
) -> tuple[Model, dict[str, Forecasts]]:
    """The model of the other records, and this one's forecasts from one masthead."""
    path = cache and cache / f"{name}.pickle"
    if path and path.exists():
        model, forecasts = pickle.loads(path.read_bytes())
        return model, forecasts
    model = fit([record for other, record in records.items() if other != name])
    forecasts = {station: forecasts_alone(rows) for station, rows in records[name].items()}
    if path:
        path.write_bytes(pickle.dumps((model, forecasts)))
    return model, forecasts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="of two or more records, each a folder of stations"
    )
    parser.add_argument("--each", action="store_true", help="list every station")
    parser.add_argument(
        "--faults", action="store_true", help="damage a station in several ways instead"
    )
    parser.add_argument(
        "--cache", type=Path, help="a folder of your own, to keep fits between runs"
    )
    args = parser.parse_args()
    records = read_records(args.folder)
    if len(records) < 2:
        parser.error("it takes two records, so that each is scored by a fit to the other")
    for name, record in records.items():
        model, forecasts = prepared(records, name, args.cache)
        print(f"{name}, with {model}")
        if args.faults:
            report_faults(model, record, forecasts)
        else:
            rest = {station: without(record, station) for station in record}
            report(leave_each_out(model, record, forecasts, rest.__getitem__), args.each)


if __name__ == "__main__":
    main()
