"""What the readers of tracks share: a timed point, and a device's attitude."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime
from math import atan2, degrees

from advisor.common.units import wrap360
from advisor.errors import UserError
from advisor.instruments.readings import Reading, Utc
from replay.logs.clock import Entry, Stamp
from replay.logs.file import LogFile
from replay.logs.records import ROW, Item, Reader

LATEST_S = 4.1e9  # the year 2099


def point(source: str, unix_s: float, *readings: Reading) -> Entry[Item]:
    utc = Utc(datetime.fromtimestamp(unix_s, UTC))
    return Entry(((utc, *readings), source), ROW, Stamp.at("row", unix_s))


def untimed(source: str, reading: Reading) -> Entry[Item]:
    return Entry(((reading,), source), None, None)


def with_points(file: LogFile, reader: Reader) -> Reader:
    """The reader itself. Raises UserError if it gives no timed point."""
    if not any(entry.stamp for entry in reader()):
        raise UserError(
            f"{file.path}: it has no positions with times. Check that the GPS was on, and "
            "export the track again."
        )
    return reader


def yaw_and_roll_deg(w: float, x: float, y: float, z: float) -> Iterator[tuple[float, float]]:
    """From a quaternion. Nothing if it is no rotation, as before the sensor has started."""
    if abs(w * w + x * x + y * y + z * z - 1) < 0.1:
        yaw_deg = degrees(atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)))
        yield wrap360(yaw_deg), degrees(atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)))
