"""Checks a table's header and times, then streams its rows as readings."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime
from difflib import get_close_matches

from advisor.common.headings import KNOTS_PER
from advisor.config.logs import LogsConfig
from advisor.errors import UserError
from advisor.instruments.formats.single_values import Latest
from advisor.instruments.readings import Reading, Utc
from replay.logs.clock import DAY_S, Entry, Stamp
from replay.logs.file import LogFile
from replay.logs.records import ROW, Item, Reader
from replay.logs.tables.columns import BEARINGS, DEGREES_PER, SPEEDS, with_defaults
from replay.logs.tables.race import RACE_COLUMNS, RaceColumns
from replay.logs.tables.rows import Row, Rows, own_boat
from replay.logs.tables.sheet import Sheet, find_sheet
from replay.logs.tables.survey import settled_columns
from replay.logs.tables.times import find_spelling, says_utc

SECTOR_DEG = 30
SECTORS_OF_BOTH_TACKS = 10  # a boat that has headed so many ways has had the wind to port
MAX_LISTED = 30


def table_reader(file: LogFile, config: LogsConfig) -> Reader | None:
    """None if the file is no table. Raises UserError if it is one that cannot be read."""
    sheet = find_sheet(file, config)
    return None if sheet is None else _Table(sheet, config).entries


class _Table:
    def __init__(self, sheet: Sheet, config: LogsConfig) -> None:
        _check_header(sheet, config)
        self._sheet = sheet
        self._spelling = find_spelling(sheet, config)
        columns = with_defaults(sheet.columns, config)
        self._boat = own_boat(sheet, config.boat)
        rows = Rows(sheet, columns, self._spelling, self._boat)
        first = next(iter(rows), None)
        if first is None:
            cause = "it has a header and no rows. Export it again"
            if rows.unreadable:
                cause = f"cannot read {rows.first_unreadable}. Write times like 2025-06-14 12:30:05"
            raise UserError(f"{sheet.file.path}: {cause}.")
        zone_is_known = first.when.zoned or says_utc(sheet) or config.utc_offset_h is not None
        if first.when.dated and not zone_is_known:
            sheet.file.note("its times name no zone, and are taken as UTC (see logs.utc_offset_h)")
        self._columns = settled_columns(sheet, columns, rows)

    def entries(self) -> Iterator[Entry[Item]]:
        rows = Rows(self._sheet, self._columns, self._spelling, self._boat)
        latest, sides = Latest(), _Sides()
        race = None if self._columns.keys().isdisjoint(RACE_COLUMNS) else RaceColumns()
        magnetic = {q for q in BEARINGS if q in self._columns and self._columns[q].north != "true"}
        last = None
        for row in rows:
            sides.add(row)
            when = row.when
            values = {f"{q} magnetic" if q in magnetic else q: v for q, v in row.values.items()}
            readings: list[Reading] = []
            if when.dated and when != last:
                readings.append(Utc(datetime.fromtimestamp(when.seconds, UTC)))
            readings += latest.readings(values, when.seconds)
            readings += race.events(when, row.cells, row.values.get("lat")) if race else ()
            stamp = (
                Stamp.at("row", when.seconds) if when.dated else Stamp("row", when.seconds % DAY_S)
            )
            yield Entry((tuple(readings), self._sheet.maker), ROW, stamp)
            last = when
        self._tell(rows, sides)

    def _tell(self, rows: Rows, sides: _Sides) -> None:
        note = self._sheet.file.note
        if rows.unreadable:
            note(f"passed over {rows.unreadable} unreadable cells, first {rows.first_unreadable}")
        if rows.other_boats:
            note(f"passed over {rows.other_boats} rows of boats other than {self._boat!r}")
        if sides.unsigned():
            note(
                "the wind angle is never to port, so the wind is wrong on port tack. "
                "Name the column that gives the side as logs.columns.tack"
            )


class _Sides:
    """Notices a wind angle that is written without its side."""

    def __init__(self) -> None:
        self._sectors: set[int] = set()
        self._port = False

    def add(self, row: Row) -> None:
        angle_deg = row.values.get("awa", row.values.get("twa"))
        heading_deg = row.values.get("heading", row.values.get("cog"))
        if angle_deg is not None and heading_deg is not None and abs(heading_deg) <= 360:
            self._port |= not 0 <= angle_deg <= 180
            self._sectors.add(int(heading_deg % 360 // SECTOR_DEG))

    def unsigned(self) -> bool:
        return not self._port and len(self._sectors) >= SECTORS_OF_BOTH_TACKS


def _check_header(sheet: Sheet, config: LogsConfig) -> None:
    place = f"{sheet.file.path}, line {sheet.header_line}"
    names = [name.strip()[:40] for name in sheet.header]
    listed = ", ".join(map(repr, names[:MAX_LISTED]))
    for quantity, given in config.columns.items() if sheet.maker == "CSV" else ():
        if given.name and quantity not in sheet.columns and quantity != "date":
            close = get_close_matches(given.name, names, n=1)
            cure = f"Did you mean {close[0]!r}?" if close else f"It has {listed}."
            raise UserError(
                f"{place}: no column {given.name!r} for logs.columns.{quantity}. {cure}"
            )
        units = KNOTS_PER if quantity in SPEEDS else DEGREES_PER
        if given.unit is not None and given.unit not in units:
            cure = f"Use {' or '.join(units)}."
            raise UserError(f"logs.columns.{quantity}: {given.unit} is no unit for it. {cure}")
    if "time" not in sheet.columns:
        raise UserError(
            f"{place}: no time column among {listed}. "
            'Name it in the config, under [logs.columns], as time = "...".'
        )
