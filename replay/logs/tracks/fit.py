"""Garmin's FIT activities, which most sports watches write, decoded by the fitdecode library."""

from __future__ import annotations

import struct
import warnings
from collections.abc import Iterator
from typing import Any

from advisor.errors import UserError
from advisor.instruments.readings import Fix
from replay.logs.clock import Entry
from replay.logs.file import LogFile
from replay.logs.records import Item, Reader
from replay.logs.tracks.points import LATEST_S, point, with_points

RECORD = 20  # the message that holds a point
FIT_EPOCH_S = 631_065_600  # the last day of 1989
FIRST_DATE_S = 0x10000000  # a smaller time counts from power-on
SEMICIRCLE_DEG = 180 / 2**31
# Beside its own errors, the library lets these out of a damaged file.
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, AssertionError, struct.error)


def fit_reader(file: LogFile) -> Reader | None:
    """None if the file is no FIT."""
    if file.head[8:12] != b".FIT" or file.head[0] not in (12, 14):
        return None
    try:
        import fitdecode  # type: ignore[import-untyped, unused-ignore]
    except ModuleNotFoundError as error:
        raise UserError(
            f"{file.path}: reading FIT needs fitdecode. "
            "In the project's folder, run: pip install '.[tracks]'"
        ) from error
    return with_points(file, lambda: _entries(file, fitdecode))


def _entries(file: LogFile, fitdecode: Any) -> Iterator[Entry[Item]]:
    warnings.filterwarnings("ignore", module="fitdecode")  # of makers' fields that we do not read
    frames = fitdecode.FitReader(
        file.stream(), processor=None, check_crc=fitdecode.CrcCheck.DISABLED
    )
    try:
        for frame in frames:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.global_mesg_num == RECORD:
                yield from _point({field.name: field.raw_value for field in frame.fields})
    except (fitdecode.FitError, *_DAMAGE):
        file.note("cut short or damaged; what came before was read")


def _point(fields: dict[str, Any]) -> Iterator[Entry[Item]]:
    time_s, lat, lon = (fields.get(n) for n in ("timestamp", "position_lat", "position_long"))
    if not (isinstance(time_s, int) and isinstance(lat, int) and isinstance(lon, int)):
        return
    if FIRST_DATE_S <= time_s < LATEST_S - FIT_EPOCH_S:
        yield point("FIT", time_s + FIT_EPOCH_S, Fix(lat * SEMICIRCLE_DEG, lon * SEMICIRCLE_DEG))
