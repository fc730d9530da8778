"""Vakaros's binary log, VKX 1.4 (github.com/vakaros/vkx): rows of a key byte and a fixed size."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from math import degrees
from struct import unpack_from

from advisor.common.units import KNOT_MS, wrap360
from advisor.instruments import readings as r
from replay.logs.clock import Entry
from replay.logs.file import LogFile
from replay.logs.race import Gun, LineEnd, RaceEvent, TimerStopped
from replay.logs.records import Item, Reader
from replay.logs.tracks.points import LATEST_S, point, untimed, yaw_and_roll_deg

PAGE, POSITION, WIND, WATER_SPEED = 0xFF, 0x02, 0x0A, 0x0B
TIMER, LINE_END = 0x04, 0x05
RESET, STARTED, SYNCED, RACE_START, RACE_END = range(5)
LONGEST_COUNTDOWN_S = 86_400
SOURCE = "Vakaros"
ROW_BYTES = {
    **{PAGE: 7, 0xFE: 2, POSITION: 44, WIND: 16, WATER_SPEED: 16, TIMER: 13, LINE_END: 17},
    0x03: 20,  # declination, which some firmware does not write in the stated unit
    **{0x06: 18, 0x08: 13, 0x0C: 12, 0x0F: 16, 0x10: 12},  # of no use here
    **{0x01: 32, 0x07: 12, 0x0E: 16, 0x20: 13, 0x21: 52},  # the maker's own
}
_PAGE_BREAK = re.compile(rb"\xfe..\xff[\x00-\x1f]", re.DOTALL)


def vkx_reader(file: LogFile) -> Reader | None:
    """None if the file is no VKX."""
    head, first_row = file.head, 1 + ROW_BYTES[PAGE]
    if len(head) > first_row and head[0] == PAGE and head[1] < 0x20 and head[8] in ROW_BYTES:
        return lambda: _entries(file)
    return None


def _entries(file: LogFile) -> Iterator[Entry[Item]]:
    for key, row in _rows(file):
        if key in (WIND, WATER_SPEED):
            yield untimed(SOURCE, _sensor(key, row))
        elif key in (POSITION, TIMER, LINE_END):
            if (unix_s := unpack_from("<Q", row)[0] / 1000) >= LATEST_S:
                continue
            if key == POSITION:
                yield point(SOURCE, unix_s, *_motion(row))
            elif event := _timer(unix_s, row) if key == TIMER else _line_end(row):
                yield untimed(SOURCE, event)


def _timer(unix_s: float, row: bytes) -> RaceEvent | None:
    kind, left_s = unpack_from("<Bi", row, 8)
    if kind in (STARTED, SYNCED, RACE_START) and abs(left_s) < LONGEST_COUNTDOWN_S:
        return Gun(datetime.fromtimestamp(unix_s + (kind != RACE_START) * left_s, UTC))
    return TimerStopped(race_ended=kind == RACE_END) if kind in (RESET, RACE_END) else None


def _line_end(row: bytes) -> RaceEvent:
    is_committee, lat, lon = unpack_from("<B2f", row, 8)
    return LineEnd("committee" if is_committee else "pin", lat, lon)


def _rows(file: LogFile) -> Iterator[tuple[int, bytes]]:
    """A row of an unknown kind has an unknown size, so the rest of its page is lost."""
    data, lost, pages_lost = b"", False, 0
    for chunk in file.chunks():
        data, at = data + chunk, 0
        while at < len(data):
            if lost:
                page = _PAGE_BREAK.search(data, at)
                if page is None:
                    at = max(at, len(data) - 4)
                    break
                at, lost = page.start(), False
            size = ROW_BYTES.get(data[at])
            if size is None:
                lost, pages_lost = True, pages_lost + 1
            elif at + size < len(data):
                yield data[at], data[at + 1 : at + 1 + size]
                at += 1 + size
            else:
                break
        data = data[at:]
    if pages_lost:
        file.note(f"passed over parts of {pages_lost} pages, damaged or from newer firmware")


def _motion(row: bytes) -> Iterator[r.Reading]:
    lat, lon, sog_ms, cog_rad, _, w, x, y, z = unpack_from("<2i7f", row, 8)
    yield r.Fix(lat / 1e7, lon / 1e7)
    yield r.GroundTrack(sog_ms / KNOT_MS, wrap360(degrees(cog_rad)))
    for heading_deg, heel_deg in yaw_and_roll_deg(w, x, y, z):  # from true north, east and down
        yield r.Heading(heading_deg)
        yield r.Heel(heel_deg)


def _sensor(key: int, row: bytes) -> r.Reading:
    first, second = unpack_from("<2f", row, 8)
    return r.ApparentWind(first, second / KNOT_MS) if key == WIND else r.WaterSpeed(first / KNOT_MS)
