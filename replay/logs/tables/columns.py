"""A log's columns, from their headings and from the config's map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import degrees, inf
from typing import cast

from advisor.common.headings import KNOTS_PER, plain, read_heading
from advisor.config.logs import ColumnConfig, LogsConfig, North, Quantity

SPEEDS: tuple[Quantity, ...] = ("sog", "stw", "aws", "tws")
BEARINGS: tuple[Quantity, ...] = ("heading", "cog", "twd")
DEGREES_PER = {"deg": 1.0, "rad": degrees(1)}
_PACKED_DEGREES = {"semicircles": 180 / 2**31, "e7": 1e-7}  # of positions, as integers


@dataclass(frozen=True, slots=True)
class Column:
    place: int
    name: str
    unit: str | None = None
    north: North | None = None
    negate: bool = False

    @property
    def factor(self) -> float:
        """To knots or degrees."""
        factors = KNOTS_PER | DEGREES_PER | _PACKED_DEGREES
        return factors.get(self.unit or "", 1.0) * (-1 if self.negate else 1)


Columns = dict[Quantity, Column]


def find_columns(header: Sequence[str], mapped: Mapping[Quantity, ColumnConfig]) -> Columns:
    """A mapped column that is not in the header is left out."""
    best: dict[Quantity, tuple[int, Column]] = {}
    places = {plain(name): place for place, name in reversed(list(enumerate(header)))}
    taken = {places.get(plain(given.name)) for given in mapped.values() if given.name}
    for place, name in enumerate(header):
        heading = read_heading(name)
        if heading.quantity is not None and place not in taken:
            quantity = cast("Quantity", heading.quantity)
            if quantity not in mapped and heading.rank < best.get(quantity, (inf,))[0]:
                column = Column(place, name.strip(), heading.unit, heading.north)
                best[quantity] = heading.rank, column
    columns = {quantity: column for quantity, (_, column) in best.items()}
    for quantity, given in mapped.items():
        if given.name and (at := places.get(plain(given.name))) is not None:
            heading = read_heading(header[at])
            unit, north = given.unit or heading.unit, given.north or heading.north
            columns[quantity] = Column(at, header[at].strip(), unit, north, given.negate)
    if "lat" in columns and "lon" in columns:
        columns.pop("position", None)
    if "twa" in columns or "twd" in columns:  # a logger that has the true wind has applied it
        columns.pop("mast_rotation", None)
    if "date" in columns and "time" not in columns:
        columns["time"] = columns.pop("date")
    return columns


def with_defaults(columns: Columns, config: LogsConfig) -> Columns:
    """Gives the config's unit and north to the columns that name none."""
    return {
        quantity: replace(
            column,
            unit=column.unit or (config.speed_unit if quantity in SPEEDS else None),
            north=column.north or (config.north if quantity in BEARINGS else None),
        )
        for quantity, column in columns.items()
    }
