"""Turns NMEA 2000 messages into readings. Their fields are decoded by the nmea2000 library."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from math import degrees
from typing import Any, NamedTuple

from advisor.common.units import KNOT_MS
from advisor.instruments import readings as r
from advisor.instruments.formats.decoded import Decoded, Heard, Refusal, Unused
from advisor.instruments.formats.n2k_frames import CanFrame, FastPackets

# By the library's names: SI units, a lookup as its code, and only what is available.
Values = dict[str, Any]

TRUE, MAGNETIC, APPARENT, TRUE_OFF_THE_BOW = 0, 1, 2, (3, 4)
SATELLITE_FIXES = range(1, 6)  # the rest are none, estimated, manual and simulated
CRYSTAL_CLOCK = 5
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def _wind(values: Values) -> Iterator[r.Reading]:
    if "windAngle" not in values or "windSpeed" not in values:
        return
    angle_deg, speed_kn = degrees(values["windAngle"]), values["windSpeed"] / KNOT_MS
    reference = values.get("reference")
    if reference == APPARENT:
        yield r.ApparentWind(angle_deg, speed_kn)
    elif reference in TRUE_OFF_THE_BOW:
        yield r.TrueWindAngle(angle_deg, speed_kn)
    elif reference in (TRUE, MAGNETIC):
        yield r.TrueWindDirection(angle_deg, speed_kn, magnetic=reference == MAGNETIC)


def _speed(values: Values) -> Iterator[r.Reading]:
    if "speedWaterReferenced" in values:
        yield r.WaterSpeed(values["speedWaterReferenced"] / KNOT_MS)


def _heading(values: Values) -> Iterator[r.Reading]:
    if "variation" in values:
        yield r.Variation(degrees(values["variation"]), from_compass=True)
    if "heading" in values and values.get("reference") in (TRUE, MAGNETIC):
        magnetic = values["reference"] == MAGNETIC
        heading_deg = degrees(values["heading"])
        if magnetic and "deviation" in values and heading_deg <= 360:
            heading_deg = (heading_deg + degrees(values["deviation"])) % 360
        yield r.Heading(heading_deg, magnetic)


def _variation(values: Values) -> Iterator[r.Reading]:
    if "variation" in values:
        yield r.Variation(degrees(values["variation"]))


def _attitude(values: Values) -> Iterator[r.Reading]:
    if "roll" in values:
        yield r.Heel(degrees(values["roll"]))


def _position(values: Values) -> Iterator[r.Reading]:
    if "latitude" in values and "longitude" in values:
        yield r.Fix(values["latitude"], values["longitude"])


def _full_fix(values: Values) -> Iterator[r.Reading]:
    if values.get("method", SATELLITE_FIXES[0]) in SATELLITE_FIXES:
        yield from _time(values)
        yield from _position(values)


def _track(values: Values) -> Iterator[r.Reading]:
    if "sog" in values:
        reference = values.get("cogReference")
        has_course = "cog" in values and reference in (TRUE, MAGNETIC)
        cog_deg = degrees(values["cog"]) if has_course else None
        yield r.GroundTrack(values["sog"] / KNOT_MS, cog_deg, magnetic=reference == MAGNETIC)


def _time(values: Values) -> Iterator[r.Reading]:
    if values.get("date") and "time" in values and values.get("source") != CRYSTAL_CLOCK:
        yield r.Utc(_EPOCH + timedelta(days=values["date"], seconds=values["time"]))


def _next_mark(values: Values) -> Iterator[r.Reading]:
    if "destinationLatitude" in values and "destinationLongitude" in values:
        name = f"waypoint {values.get('destinationWaypointNumber', '')}".strip()
        place = values["destinationLatitude"], values["destinationLongitude"]
        yield r.ActiveWaypoint(name, *place, values.get("distanceToWaypoint"))


class Pgn(NamedTuple):
    parse: Callable[[Values], Iterator[r.Reading]]
    least_bytes: int  # up to the last field that is read
    fast: bool = False


PGNS = {
    126992: Pgn(_time, 8),
    127250: Pgn(_heading, 8),
    127257: Pgn(_attitude, 7),
    127258: Pgn(_variation, 6),
    128259: Pgn(_speed, 3),
    129025: Pgn(_position, 8),
    129026: Pgn(_track, 6),
    129029: Pgn(_full_fix, 32, fast=True),
    129033: Pgn(_time, 6),
    129284: Pgn(_next_mark, 32, fast=True),
    130306: Pgn(_wind, 6),
}


class N2k:
    def __init__(self) -> None:
        self._packets = FastPackets()

    def decode(self, frame: CanFrame) -> list[Decoded]:
        pgn = PGNS.get(frame.pgn)
        if pgn is None:
            return [Unused(f"PGN {frame.pgn}")]
        data = self._packets.add(frame) if pgn.fast else frame.data
        if data is None:
            return []
        if len(data) < pgn.least_bytes:
            return [Refusal("cut short")]
        values = _values(frame.pgn, data)
        # One device may send a PGN in several references, which are not the same stream.
        reference = values.get("reference", values.get("cogReference"))
        variant = "" if reference is None else f".{reference}"
        return [Heard(f"{frame.pgn}{variant} from {frame.address}", tuple(pgn.parse(values)))]


def _values(pgn: int, data: bytes) -> Values:
    # Loaded at the first frame, so that a boat without NMEA 2000 does not pay its 13 MB.
    # The library's own decoders read the wall clock; its backend does not.
    from nmea2000 import backend  # type: ignore[import-untyped, unused-ignore]

    message = backend.decode(pgn, data, units="si")
    fields = [] if message is None else message.fields
    return {field.id: field.raw_value for field in fields if field.value is not None}
