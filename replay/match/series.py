"""A series of races over a folder of wind records or logs, and its score."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import ceil, sqrt
from pathlib import Path

import numpy as np

from advisor.config import Config
from advisor.config.tactics import Attitude
from advisor.errors import UserError
from advisor.messages import Payload, number
from advisor.wind.records import WindRecord, is_wind_record, read_wind_record
from replay.match.race import LIMIT_S, WARM_UP_S, Result, Start, sail_both_ways
from replay.true_wind import wind_of_log

RACE_S = 500  # of wind that a start needs after the gun; past a record's end, its last wind holds
LIGHTEST_KN = 5.0  # in less, a committee would not start
GUN_EVERY_S = 10
NOT_LOGS = (".md", ".toml", ".pol", ".html", ".pdf", ".png", ".svg")  # passed over in a folder


def read_records(
    folder: Path, warn: Callable[[str], None], config: Config | None = None
) -> dict[str, WindRecord]:
    """The wind that a race can be sailed in, from wind records and logs. Raises UserError."""
    if not folder.exists():
        raise UserError(f"{folder}: no such folder. Give a log, or a folder of logs or records.")
    files = (p for p in folder.rglob("*") if p.is_file() and not p.name.startswith("."))
    found = sorted(path for path in files if path.suffix.lower() not in NOT_LOGS)
    records, minutes = {}, (WARM_UP_S + RACE_S) // 60
    for path in found if folder.is_dir() else [folder]:
        if is_wind_record(path):
            record = read_wind_record(path)
        else:
            try:
                record = wind_of_log(path, config or Config())
            except UserError as error:
                warn(f"{path} is left out: it has no t_s,twd_deg heading, and as a log: {error}")
                continue
        if _guns_s(record):
            records[str(path.relative_to(folder)) if folder.is_dir() else path.name] = record
        else:
            warn(f"{path} is left out: it has no {minutes} unbroken minutes of {LIGHTEST_KN:g} kn")
    if not records:
        raise UserError(
            f"{folder}: no wind to race in. Give logs with wind, or .csv files with t_s, twd_deg "
            f"and tws_kn, each at least {minutes} minutes long."
        )
    return records


def plan_starts(records: dict[str, WindRecord], races: int, leg_m: float) -> list[Start]:
    """Half as many starts as races, dealt round the records and spread evenly through each."""
    names, count = list(records), ceil(races / 2)
    dealt = [names[i * len(names) // count] for i in range(count)]
    starts: list[Start] = []
    for name in dict.fromkeys(dealt):
        record, guns_s, share = records[name], _guns_s(records[name]), dealt.count(name)
        for i in range(share):
            gun_s = guns_s[(2 * i + 1) * len(guns_s) // (2 * share)]
            part = slice(gun_s - WARM_UP_S, gun_s + LIMIT_S)
            twd_deg, tws_kn = record.twd_deg[part], record.tws_kn[part]
            known_s = int(np.argmax(np.append(np.isnan(twd_deg + tws_kn), True)))
            starboard = len(starts) % 2 == 0
            starts.append(Start(name, gun_s, twd_deg[:known_s], tws_kn[:known_s], starboard, leg_m))
    return starts


def sail_series(starts: Sequence[Start], attitude: Attitude, jobs: int) -> Iterator[list[Result]]:
    """Each start's two results, in order. They do not depend on `jobs`."""
    sail = partial(sail_both_ways, attitude=attitude)
    if min(jobs, len(starts)) == 1:
        yield from map(sail, starts)
        return
    with ProcessPoolExecutor(min(jobs, len(starts))) as pool:
        yield from pool.map(sail, starts)


def score(results: Sequence[Result]) -> Payload:
    win_pct = 100 * float(np.mean([result.score for result in results]))
    half_pct = _half_interval_pct(results, win_pct)
    interval = None
    if half_pct is not None:
        interval = [number(max(win_pct - half_pct, 0)), number(min(win_pct + half_pct, 100))]
    return {
        "races": len(results),
        "win_pct": number(win_pct),
        "ci95_pct": interval,
        "fouls": sum(result.fouls for result in results),
        "records": len({result.record for result in results}),
        "ties": sum(result.score == 0.5 for result in results),
        "unfinished": sum(not result.finished for result in results),
        "closest_m": number(min(result.closest_m for result in results)),
        "mean_margin_s": number(float(np.mean([result.margin_s for result in results]))),
        "results": [
            {
                "record": result.record,
                "gun_s": result.at_s,
                "start": "left" if result.on_left else "right",
                "margin_s": number(result.margin_s, 2),
                "turns": list(result.turns),
                "fouls": result.fouls,
            }
            for result in results
        ],
    }


def _half_interval_pct(results: Sequence[Result], win_pct: float) -> float | None:
    """Half the 95 % interval. Races in one record share their wind, so a record is one draw."""
    from scipy.special import stdtrit

    excess: dict[str, float] = defaultdict(float)
    for result in results:
        excess[result.record] += 100 * result.score - win_pct
    draws = len(excess)
    if draws < 2:
        return None
    error_pct = sqrt(sum(each**2 for each in excess.values()) * draws / (draws - 1)) / len(results)
    return float(stdtrit(draws - 1, 0.975)) * error_pct


def _guns_s(record: WindRecord) -> list[int]:
    usable = record.tws_kn + 0 * record.twd_deg  # NaN where either is
    return [
        gun_s
        for gun_s in range(WARM_UP_S, len(usable) - RACE_S + 1, GUN_EVERY_S)
        if usable[gun_s - WARM_UP_S : gun_s + RACE_S].mean() >= LIGHTEST_KN
    ]
