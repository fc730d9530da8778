"""Finds a table's header and separator, and yields the cells that matter from each row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from advisor.common import cells
from advisor.common.cells import SEPARATORS, Separator, split, split_lines
from advisor.common.headings import is_units_row, plain, with_units
from advisor.config.logs import ColumnConfig, LogsConfig, Quantity
from advisor.errors import UserError
from replay.logs.file import LogFile
from replay.logs.tables.columns import Columns, find_columns
from replay.logs.tables.widths import Widths, aligned

MAX_TITLE_LINES = 60
SAMPLE_ROWS = 300  # enough to tell how a column is written
MAX_HEADER_CHARS = 20_000
_MEASURES = {"position", "lat", "lon", "sog", "cog", "heading", "variation", "stw", "heel"}
_MEASURES |= {"awa", "aws", "twa", "tws", "twd"}
_SIDES = frozenset("NSEW")

Cells = dict[Quantity, str]


@dataclass(frozen=True, slots=True)
class Sheet:
    file: LogFile
    maker: str  # "Expedition", "Astra", "Vakaros" or "CSV"
    separator: Separator
    header: list[str]
    header_line: int
    columns: Columns
    widths: Widths = field(default_factory=Widths)

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """Line numbers and cells. Empty rows, comments and repeats of the header are left out.

        A row that is wider or narrower than the rest has no cells, since any may have slipped.
        """
        places, heading = _places(self.columns), plain(self.columns["time"].name)
        channels: dict[float | None, Quantity] | None = None
        body = islice(self.file.lines(), self.header_line, None)
        for number, row in split_lines(body, self.separator, self.header_line + 1):
            if self.maker == "Expedition" and len(row) > 2:
                # It writes its header again when restarted. A row of channels makes it sparse.
                if _maker(row[:2]) == self.maker:
                    places, channels = _places(_columns(row, self.maker, {})), None
                elif _channel(row[1]) == 0:
                    channels = {_channel(row[at]): q for q, at in places.items() if at < len(row)}
                    continue
            if row and not row[0].lstrip().startswith(("!", "#")):
                found = _dense(row, places) if channels is None else _sparse(row, channels)
                time = found.get("time", "").strip()
                is_header = time[:1].isalpha() and heading.startswith(plain(time))
                if any(map(str.strip, found.values())) and not is_header:
                    yield number, found if self.widths.allow(row) else {}


def _places(columns: Columns) -> dict[Quantity, int]:
    return {quantity: column.place for quantity, column in columns.items()}


def _dense(row: list[str], places: dict[Quantity, int]) -> Cells:
    found = {quantity: row[place] for quantity, place in places.items() if place < len(row)}
    for quantity in ("lat", "lon"):  # the hemisphere may have a column of its own
        after = places.get(quantity, len(row)) + 1
        if after < len(row) and found[quantity] and row[after].strip().upper() in _SIDES:
            found[quantity] += row[after]
    return found


def _sparse(row: list[str], channels: dict[float | None, Quantity]) -> Cells:
    """The boat, the time, and then pairs of a channel's number and its value."""
    pairs = zip(map(_channel, row[2::2]), row[3::2], strict=False)
    found = {
        channels[channel]: value for channel, value in pairs if channel and channel in channels
    }
    return found | _dense(row, {"boat": 0, "time": 1})


def _channel(text: str) -> float | None:
    try:
        return cells.number(text)
    except ValueError:
        return None


def _columns(header: list[str], maker: str, mapped: Mapping[Quantity, ColumnConfig]) -> Columns:
    """The column map is for plain CSV, so that one config serves all of a boat's logs."""
    columns = find_columns(header, mapped if maker == "CSV" else {})
    if maker == "Expedition":
        columns.pop("tack", None)  # the load on the tack line
    return columns


def find_sheet(file: LogFile, config: LogsConfig) -> Sheet | None:
    """The line near the top that names most known columns, if it names any measurement."""
    lines = [(n, line) for n, line in enumerate(file.head_lines(), 1) if line.strip(" \t,;")]
    best: Sheet | None = None
    next_row: list[str] = []
    for place, (number, line) in enumerate(lines[:MAX_TITLE_LINES]):
        if len(line) > MAX_HEADER_CHARS or line.lstrip()[:1] in "${<":
            continue
        for separator in SEPARATORS:
            header = split(line, separator)
            below = split(lines[place + 1][1], separator) if place + 1 < len(lines) else []
            sheet = _sheet(file, separator, header, number, config)
            if is_units_row(below) and sheet.columns:
                header = with_units(header, below)
                sheet = _sheet(file, separator, header, lines[place + 1][0], config, sheet.columns)
            if _merit(sheet) > (1 if best is None else _merit(best)):
                best, next_row = sheet, below
    if best and best.maker != "Expedition" and "!boat" in map(str.strip, map(str.lower, next_row)):
        raise UserError(
            f"{file.path}, line {best.header_line}: this is a sparse Expedition log whose columns "
            "have been moved, so its values have lost their channels. Give the original log."
        )
    if best is None or best.maker == "Expedition":  # its rows end at their last value
        return best
    body = [line for number, line in lines[: 2 * SAMPLE_ROWS] if number > best.header_line]
    sample = [split(line, best.separator) for line in body if line.lstrip()[:1] not in "!#"]
    header, widths = aligned(best.header, sample[:SAMPLE_ROWS], spaced=best.separator is None)
    if header != best.header:
        best = _sheet(file, best.separator, header, best.header_line, config)
    return replace(best, widths=widths)


def _merit(sheet: Sheet) -> int:
    return len(sheet.columns) if sheet.columns.keys() & _MEASURES else 0


def _sheet(
    file: LogFile,
    separator: Separator,
    header: list[str],
    line: int,
    config: LogsConfig,
    without_units: Columns | None = None,
) -> Sheet:
    maker = _maker(header)
    columns = _columns(header, maker, config.columns)
    return Sheet(file, maker, separator, header, line, (without_units or {}) | columns)


def _maker(header: list[str]) -> str:
    names = [plain(name) for name in header]
    if names[:2] == ["boat", "utc"]:
        return "Expedition"
    if {"aw angle", "tw dir", "ext sog"} <= set(names):
        return "Astra"
    return "Vakaros" if {"sog kts", "hdg true"} <= set(names) else "CSV"
