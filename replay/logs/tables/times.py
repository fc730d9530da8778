"""Dates and times as loggers and spreadsheets spell them, settled from the column itself."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import islice, pairwise
from statistics import median
from typing import Literal, NamedTuple

from advisor.common.cells import SPREADSHEET_1970_DAYS, SPREADSHEET_DAYS, number
from advisor.config.logs import LogsConfig
from advisor.errors import UserError
from replay.logs.clock import DAY_S
from replay.logs.stamps import EPOCH
from replay.logs.tables.sheet import SAMPLE_ROWS, Cells, Sheet

MAX_CHARS = 100
LONGEST_STEP_DAYS = 0.004  # six minutes; as seconds it would be an unheard-of 250 rows a second

DateOrder = Literal["dmy", "mdy", "ymd"]
SmallNumbers = Literal["seconds", "days", "hhmmss"]

UNIX_S = (315e6, 4.1e9)  # 1980 to 2100
WINDOWS_1970_S = 11_644_473_600  # Expedition 12 counts tenths of a microsecond from 1601
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_TIME = re.compile(
    r"(?<![\d:+])(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?\s*"
    r"(z\b|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?(?![\d./-]))?"
)
# A date with colons, as cameras write it: the year first or last, or a time after it.
_COLON_DATE = re.compile(
    r"(?<![\d:])(?=\d{4}:|\d\d?:\d\d?:\d{4}|\d\d?:\d\d?:\d\d[ t_]+\d\d?:)(\d+):(\d\d?):(\d+):?"
)
_MILLISECONDS = re.compile(r"(?<![\d:])(\d\d?:\d\d:\d\d):(\d{3})\b")
_DASHED_TIME = re.compile(r"(?<=\d[ t_])(\d\d)([-.])(\d\d)\2(\d\d)\b")
_PLAIN = re.compile(r"(\d{4}-\d\d-\d\d.)?\d\d:\d\d:\d\d(\.\d+)?z?|[\d.]*")
_COMPACT = re.compile(r"^(\d{8})[t_ ](\d\d)(\d\d)(\d\d)")


def find_spelling(sheet: Sheet, config: LogsConfig) -> Spelling:
    """Raises UserError if day and month cannot be told apart."""
    order = config.date_order or _order_by_heading(sheet) or _date_order(sheet)
    offset_h = 0.0 if says_utc(sheet) else config.utc_offset_h or 0.0
    return Spelling(order, _small_numbers(sheet), offset_h)


def says_utc(sheet: Sheet) -> bool:
    return re.search("utc|gmt", sheet.columns["time"].name, re.IGNORECASE) is not None


def _order_by_heading(sheet: Sheet) -> DateOrder | None:
    """As in dd/mm/yy."""
    name = (sheet.columns.get("date") or sheet.columns["time"]).name.lower()
    spelt = {"dmy": r"dd\W?mm\W?yy", "mdy": r"mm\W?dd\W?yy", "ymd": r"yy\W?mm\W?dd"}
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    return next((order for order in orders if re.search(spelt[order], name)), None)


def _small_numbers(sheet: Sheet) -> SmallNumbers:
    if re.search(r"hh\W?mm\W?ss", sheet.columns["time"].name, re.IGNORECASE) and any(
        re.fullmatch(r"\s*\d{5,6}([.,]\d{1,6})?\s*", row.get("time", ""))
        for _, row in islice(sheet.rows(), 1)
    ):
        return "hhmmss"
    values = []
    for _, row in islice(sheet.rows(), SAMPLE_ROWS):
        try:
            values.append(number(row.get("time", "")))
        except ValueError:
            continue
    numbers = [value for value in values if value is not None]
    steps = [later - value for value, later in pairwise(numbers) if later > value]
    if not steps:
        is_serial = numbers and SPREADSHEET_DAYS[0] <= numbers[0] < SPREADSHEET_DAYS[1]
        return "days" if is_serial else "seconds"
    if median(steps) < LONGEST_STEP_DAYS:
        return "days"
    skips_to_the_minute = any(step > 40 for step in steps) and median(steps) <= 10
    is_clock = all(value % 100 < 60 and value % 10000 < 6000 for value in numbers)
    return "hhmmss" if skips_to_the_minute and is_clock else "seconds"


def _date_text(row: Cells) -> str:
    time = row.get("time", "")
    return (date_part(time) if ":" in time else "") or _date_cell(row.get("date", ""))


def _date_order(sheet: Sheet) -> DateOrder:
    first: tuple[int, str, dict[DateOrder, int]] | None = None
    last_text = ""
    for line, row in sheet.rows():
        if (text := _date_text(row)) == last_text:
            if first is None and line > sheet.header_line + SAMPLE_ROWS:
                break
            continue
        last_text, days = text, possible_orders(text)
        if not re.match(r"\d\d?\W+\d\d?\W+\d", text) or not days:
            continue
        if len(days) == 1:
            return next(iter(days))
        if first is None:
            first = line, text, days
        for order, day in days.items():
            if day == first[2][order] + 1:  # the log runs past midnight
                return order
    if first is None or len(set(first[2].values())) == 1:
        return "dmy"
    return _order_by_title(sheet, *first)


def _order_by_title(sheet: Sheet, line: int, text: str, days: dict[DateOrder, int]) -> DateOrder:
    titles = " ".join([sheet.file.path.name, *sheet.file.head_lines()[: sheet.header_line - 1]])
    dates = {order: EPOCH + timedelta(days=day) for order, day in days.items()}
    for order, day in dates.items():
        if re.search(f"{day:%Y-?%m-?%d}", titles):
            return order
    if sheet.maker == "Astra" and re.fullmatch(r"\d\d/\d\d/\d\d", text):
        return "dmy"
    raise UserError(
        f"{sheet.file.path}, line {line}: the date {text[:20]!r} is ambiguous: "
        f"{dates['dmy']:%d %B} or {dates['mdy']:%d %B}. "
        'Under [logs] in the config, set date_order = "dmy" or "mdy".'
    )


class When(NamedTuple):
    seconds: float  # since 1970 if dated, and otherwise since midnight or the start
    dated: bool
    zoned: bool = False  # it said its zone, or is of a kind that is always UTC


@dataclass(frozen=True, slots=True)
class Spelling:
    """What one cell cannot tell, and the whole column can."""

    order: DateOrder = "dmy"
    small_numbers: SmallNumbers = "seconds"
    utc_offset_h: float = 0.0

    def read(self, time_text: str, date_text: str = "") -> When:
        """Raises ValueError."""
        text = _respelt(time_text)
        time = _TIME.search(text)
        if time is not None:
            of_day_s, zoned = _of_day_s(time)
            day = _day(date_part(text) or _date_cell(date_text), self.order)
        elif (value := _as_number(text)) is None:
            of_day_s, zoned, day = 0.0, False, _day(text or "?", self.order)  # midnight, shortened
        elif value >= UNIX_S[0]:
            return When(_unix_s(value), True, True)
        else:
            of_day_s, day = self._small(value, date_text)
            zoned = False
        if day is None:
            return When(of_day_s, False, zoned)
        return When(day * DAY_S + of_day_s - (not zoned) * self.utc_offset_h * 3600, True, zoned)

    def _small(self, value: float, date_text: str) -> tuple[float, int | None]:
        if self.small_numbers == "days" and value >= 1:
            if not SPREADSHEET_DAYS[0] <= value < SPREADSHEET_DAYS[1]:
                raise ValueError(value)
            return round(value % 1 * DAY_S, 3), int(value) - SPREADSHEET_1970_DAYS
        if self.small_numbers == "days":
            value = round(value * DAY_S, 3)
        elif self.small_numbers == "hhmmss":
            value = value // 10000 * 3600 + value // 100 % 100 * 60 + value % 100
        return value, _day(_date_cell(date_text), self.order)


def _respelt(text: str) -> str:
    """With colons in the time of day, and nowhere else."""
    text = text[:MAX_CHARS].strip().casefold()
    if _PLAIN.fullmatch(text):
        return text
    text = _COLON_DATE.sub(r"\1/\2/\3 ", _COMPACT.sub(r"\1 \2:\3:\4", text))
    return _MILLISECONDS.sub(r"\1.\2", _DASHED_TIME.sub(r"\1:\3:\4", text))


@lru_cache(maxsize=64)
def _date_cell(text: str) -> str:
    """A date column's cell, in which even 14:06:26 is a date."""
    return date_part(re.sub(r"^\s*(\d\d?):(\d\d?):(\d\d)\s*$", r"\1/\2/\3", text))


def date_part(text: str) -> str:
    return _TIME.sub("", _respelt(text)).strip(" t,_\xa0\u202f")


def possible_orders(date_text: str) -> dict[DateOrder, int]:
    """The orders in which the text is a date, each with the day since 1970 that it then is."""
    days: dict[DateOrder, int] = {}
    orders: tuple[DateOrder, ...] = ("dmy",) if "." in date_text else ("dmy", "mdy")
    for order in orders:
        try:
            days[order] = _day(date_text, order) or 0
        except ValueError:
            continue
    return days


def _as_number(text: str) -> float | None:
    try:
        value = number(text)
    except ValueError:
        return None
    return value if value is not None and value >= 0 else None


def _unix_s(value: float) -> float:
    for unix_s in (value, value / 1e3, value / 1e6, value / 1e9, value / 1e7 - WINDOWS_1970_S):
        if UNIX_S[0] <= unix_s < UNIX_S[1]:
            return round(unix_s, 3)
    raise ValueError(value)


def _of_day_s(time: re.Match[str]) -> tuple[float, bool]:
    hours, minutes, seconds = int(time[1]), int(time[2]), float((time[3] or "0").replace(",", "."))
    if hours > (12 if time[4] else 23) or minutes > 59 or seconds >= 61:
        raise ValueError(time[0])
    if time[4]:
        hours = hours % 12 + 12 * (time[4] == "p")
    zone_s = int(f"{time[6]}1") * (int(time[7]) * 60 + int(time[8] or 0)) * 60 if time[6] else 0
    return hours * 3600 + minutes * 60 + seconds - zone_s, bool(time[5] or time[6])


@lru_cache(maxsize=64)
def _day(text: str, order: DateOrder) -> int | None:
    """Days since 1970; None for no text."""
    if not text:
        return None
    text = re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1/\2/\3", text)  # ddmmyy, as in NMEA
    if re.fullmatch(r"\d{5}(?:[.,]0*)?", text):
        return int(text[:5]) - SPREADSHEET_1970_DAYS
    parts = re.findall(r"\d{1,4}", re.sub(r"^(\d{4})(\d\d)(\d\d)([.,]0*)?$", r"\1-\2-\3", text))
    months = [MONTHS.index(w[:3]) + 1 for w in re.findall("[a-z]+", text) if w[:3] in MONTHS]
    if months and len(parts) == len("dy"):
        parts.insert(1, str(months[0]))
        order = "dmy"
    if len(parts) != len("dmy"):
        raise ValueError(text)
    order = "ymd" if len(parts[0]) == len("yyyy") else order
    year, month, day = (int(parts[order.index(key)]) for key in "ymd")
    year = year if year >= 100 else 1980 + (year - 80) % 100
    if not 1980 <= year < 2100:
        raise ValueError(text)
    return (date(year, month, day) - EPOCH).days
