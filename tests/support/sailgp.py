"""The four SailGP boats of the shared corpus, whose logs hold the right answers."""

import csv
import re
from collections import defaultdict
from datetime import datetime
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from advisor.common.geo import Position
from advisor.common.units import wrap180
from replay.debrief import series

GPS = "BOAT$|DATETIME|LATITUDE|LONGITUDE"
WINDLESS = "(?!TW[ADS]_|AW[AS]_|VMG_)"


class Row(NamedTuple):
    boat: str
    time: str
    unix_s: float
    position: Position
    leg: float
    twd_deg: float
    to_line_m: float


def logs(corpus):
    return [*sorted((corpus / "fleets/sailgp").iterdir()), corpus / "csv/sailgp_gbr.csv"]


def with_only(paths, columns, folder):
    """Copies with only the columns whose names begin so."""
    for path in paths:
        table = list(csv.reader(path.read_text().splitlines()))
        kept = [i for i, name in enumerate(table[0]) if re.match(columns, name)]
        lines = (",".join(row[i] for i in kept) for row in table)
        (folder / path.name).write_text("\n".join(lines))
    return [folder / path.name for path in paths]


@cache
def rows(path):
    def row(cells):
        names = (
            "LATITUDE_GPS_unk",
            "LONGITUDE_GPS_unk",
            "TRK_LEG_NUM_unk",
            "TWD_SGP_deg",
            "PC_DTL_m",
        )
        lat, lon, *rest = (float(cells[name] or "nan") for name in names)
        time = cells["DATETIME"].replace(" ", "T") + "Z"
        unix_s = datetime.fromisoformat(time).timestamp()
        return Row(cells["BOAT"], time, unix_s, Position(lat, lon), *rest)

    return [row(cells) for cells in csv.DictReader(path.read_text().splitlines())]


def first_on_leg(path, leg):
    return next(row for row in rows(path) if row.leg == leg)


def _legs(report):
    """Each leg's number and figures, and the Unix times between which any boat was on it."""
    for race, figures in zip(report.races, report.figures["races"], strict=True):
        start_s = race.session.tracks[0].start_s
        for leg, its in zip(race.legs, figures["legs"], strict=True):
            yield its, start_s + leg.part.start, start_s + leg.part.stop


def wind_errors_deg(paths, report):
    """On each leg, the report's wind less the mean of what the boats measured."""
    unix_s, twd_deg = np.array([(row.unix_s, row.twd_deg) for p in paths for row in rows(p)]).T
    return [
        wrap180(leg["twd_deg"] - series.mean_direction(twd_deg[(unix_s >= a) & (unix_s < b)]))
        for leg, a, b in _legs(report)
    ]


def orders_right(paths, report, margin_s=60):
    """At each mark, whether the boats that the organiser timed are in its order. It has ties."""
    rounded = defaultdict(list)
    for was, row in (pair for path in paths for pair in pairwise(rows(path))):
        if row.leg == was.leg + 1:
            rounded[was.leg].append(row)
    right = []
    for leg, from_s, to_s in _legs(report):
        timed = {
            r.boat: r.unix_s for r in rounded[leg["leg"]] if from_s < r.unix_s < to_s + margin_s
        }
        times_s = [timed[boat] for boat in leg["order"] if boat in timed]
        right.append(len(timed) > 1 and times_s == sorted(timed.values()))
    return right
