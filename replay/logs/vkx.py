"""Vakaros's binary log, VKX 1.4 (github.com/vakaros/vkx): rows of a key byte and a fixed size."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from math import atan2, degrees
from struct import unpack_from

from advisor.common.units import KNOT_MS, wrap360
from advisor.instruments import readings as r
from replay.logs.clock import Entry, Stamp
from replay.logs.file import LogFile
from replay.logs.records import ROW, Item, Reader

PAGE, POSITION, WIND, WATER_SPEED = 0xFF, 0x02, 0x0A, 0x0B
ROW_BYTES = {
    **{PAGE: 7, 0xFE: 2, POSITION: 44, WIND: 16, WATER_SPEED: 16},
    0x03: 20,  # declination, which some firmware does not write in the stated unit
    **{0x04: 13, 0x05: 17, 0x06: 18, 0x08: 13, 0x0C: 12, 0x0F: 16, 0x10: 12},  # of no use here
    **{0x01: 32, 0x07: 12, 0x0E: 16, 0x20: 13, 0x21: 52},  # the maker's own
}
LATEST_MS = 4_100_000_000_000  # the year 2099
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
            yield Entry(((_sensor(key, row),), "Vakaros"), None, None)
        elif key == POSITION and (unix_ms := unpack_from("<Q", row)[0]) < LATEST_MS:
            readings = (r.Utc(datetime.fromtimestamp(unix_ms / 1000, UTC)), *_motion(row))
            yield Entry((readings, "Vakaros"), ROW, Stamp.at("row", unix_ms / 1000))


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
    if abs(w * w + x * x + y * y + z * z - 1) < 0.1:  # a rotation from true north, east and down
        yield r.Heading(wrap360(degrees(atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)))))
        yield r.Heel(degrees(atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))))


def _sensor(key: int, row: bytes) -> r.Reading:
    first, second = unpack_from("<2f", row, 8)
    return r.ApparentWind(first, second / KNOT_MS) if key == WIND else r.WaterSpeed(first / KNOT_MS)
