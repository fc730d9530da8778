"""Velocitek's binary log, VTK (github.com/velocitek/vtk_protocol).

Each record is two bytes of length and a Protocol Buffers message that holds one other message, all
of whose fields are integers. That is too little of the format to need its library.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from io import BytesIO
from itertools import islice
from typing import IO

from advisor.common.units import wrap360
from advisor.instruments import readings as r
from replay.logs.clock import Entry
from replay.logs.file import LogFile
from replay.logs.race import Gun, LineEnd, TimerStopped
from replay.logs.records import Item, Reader
from replay.logs.tracks.points import LATEST_S, point, untimed, with_points, yaw_and_roll_deg

POINT, TIMER, BUTTON, HARDWARE, DECLINATION = KINDS = 1, 2, 16, 17, 18
STARTED, STOPPED, EXPIRED, TICK = 1, 2, 3, 4
COMMITTEE, PIN = 1, 2
INTEGER, MESSAGE = 0, 2  # wire types
TELLING_RECORDS = 3
LONGEST_COUNTDOWN_S = 86_400
SAME_GUN_S = 1.5
SOURCE = "Velocitek"

Fields = dict[int, int]


def vtk_reader(file: LogFile) -> Reader | None:
    """None if the file is no VTK. It has no signature, so its first records must make sense."""
    try:
        first = list(islice(_records(BytesIO(file.head)), TELLING_RECORDS))
    except ValueError:
        return None
    if len(first) < TELLING_RECORDS or any(kind not in KINDS for kind, _ in first):
        return None
    return with_points(file, lambda: _entries(file))


def _entries(file: LogFile) -> Iterator[Entry[Item]]:
    now_s, here, gun_s = 0.0, r.Fix(0, 0), 0.0
    try:
        for kind, fields in _records(file.stream()):
            if kind == POINT and 0 < (unix_s := fields[1] + fields[2] / 100) < LATEST_S:
                now_s, here = unix_s, r.Fix(_signed(fields[3]) / 1e7, _signed(fields[4]) / 1e7)
                yield point(SOURCE, now_s, here, *_motion(fields))
            elif kind == BUTTON and fields[1] in (COMMITTEE, PIN):
                end = LineEnd("pin" if fields[1] == PIN else "committee", here.lat, here.lon)
                yield untimed(SOURCE, end)
            elif kind == TIMER and fields[1] == STOPPED:
                gun_s = 0.0
                yield untimed(SOURCE, TimerStopped(race_ended=False))
            elif kind == TIMER and now_s and fields[1] in (STARTED, EXPIRED, TICK):
                left_s = 0 if fields[1] == EXPIRED else fields[2]
                if left_s < LONGEST_COUNTDOWN_S and abs(now_s + left_s - gun_s) > SAME_GUN_S:
                    gun_s = now_s + left_s
                    yield untimed(SOURCE, Gun(datetime.fromtimestamp(gun_s, UTC)))
    except ValueError:
        file.note("cut short or damaged; what came before was read")


def _motion(fields: Fields) -> Iterator[r.Reading]:
    yield r.GroundTrack(fields[5] / 10, float(fields[6]))
    for yaw_deg, heel_deg in yaw_and_roll_deg(*(_signed(fields[n]) / 1e3 for n in (7, 8, 9, 10))):
        yield r.Heading(wrap360(-yaw_deg), magnetic=True)  # its third axis points up
        yield r.Heel(heel_deg)


def _records(stream: IO[bytes]) -> Iterator[tuple[int, Fields]]:
    """Each record's kind and fields; one left out is 0. Raises ValueError where it is damaged."""
    while size := int.from_bytes(stream.read(2), "little"):
        numbers = _varints(stream.read(size), size)
        if len(numbers) < 2 or numbers[0] & 7 != MESSAGE:
            raise ValueError
        pairs = zip(numbers[2::2], numbers[3::2], strict=False)
        fields = {tag >> 3: value for tag, value in pairs if tag & 7 == INTEGER}
        yield numbers[0] >> 3, defaultdict(int, fields)


def _varints(data: bytes, size: int) -> list[int]:
    numbers, value, shift = [], 0, 0
    for byte in data:
        value, shift = value | (byte & 0x7F) << shift, shift + 7
        if byte < 0x80:
            numbers.append(value)
            value = shift = 0
        elif shift >= 70:
            raise ValueError
    if len(data) < size:
        raise ValueError
    return numbers


def _signed(zigzag: int) -> int:
    return zigzag >> 1 ^ -(zigzag & 1)
