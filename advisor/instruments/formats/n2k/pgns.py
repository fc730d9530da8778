"""One small parser for each NMEA 2000 message that we use, and the table of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from math import degrees
from typing import Any, NamedTuple

from advisor.common.units import KNOT_MS
from advisor.instruments import readings as r
from advisor.instruments.formats.fields import NotForUs, Refused
from advisor.instruments.formats.single_values import leeway_of, wind_or_half

# By the library's names: SI units, a lookup as its code, and only what is available.
Values = dict[str, Any]
LIST = "##list##"  # the repeating fields, as a list of Values

TRUE, MAGNETIC = 0, 1
# A wind's further references. Only the last is over the water; 0, 1 and 3 are over the ground.
APPARENT, GROUND_OFF_THE_BOW, WATER_OFF_THE_BOW = 2, 3, 4
OWN_TRANSPONDER = (2, 3, 4)  # sent on channel A or B, or not broadcast
REVERSED = 1
MAST_KEY = 156  # among B&G's keys and values: signed, in 0.0001 rad
SATELLITE_FIXES = range(1, 6)  # the rest are none, estimated, manual and simulated
CRYSTAL_CLOCK = 5
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def _deg(values: Values, name: str) -> float | None:
    return degrees(values[name]) if name in values else None


def _kn(values: Values, name: str) -> float | None:
    return values[name] / KNOT_MS if name in values else None


def _wind(values: Values) -> Iterator[r.Reading]:
    wind, reference = (_deg(values, "windAngle"), _kn(values, "windSpeed")), values.get("reference")
    if reference == APPARENT:
        return wind_or_half(r.ApparentWind, *wind)
    if reference in (GROUND_OFF_THE_BOW, WATER_OFF_THE_BOW):
        return wind_or_half(r.TrueWindAngle, *wind, over_ground=reference == GROUND_OFF_THE_BOW)
    if reference in (TRUE, MAGNETIC):
        magnetic = reference == MAGNETIC
        return wind_or_half(r.TrueWindDirection, *wind, magnetic=magnetic, over_ground=True)
    return iter(())


def _speed(values: Values) -> Iterator[r.Reading]:
    if "speedWaterReferenced" in values:
        yield r.WaterSpeed(values["speedWaterReferenced"] / KNOT_MS)


def _speed_components(values: Values) -> Iterator[r.Reading]:
    if (ahead_kn := _kn(values, "longitudinalSpeedWaterReferenced")) is not None:
        yield r.WaterSpeed(ahead_kn)
        yield from leeway_of(ahead_kn, _kn(values, "transverseSpeedWaterReferenced"))


def _leeway(values: Values) -> Iterator[r.Reading]:
    if "leewayAngle" in values:
        yield r.MeasuredLeeway(degrees(values["leewayAngle"]))


def _current(values: Values) -> Iterator[r.Reading]:
    reference = values.get("setReference", values.get("cogReference"))
    if "set" in values and "drift" in values and reference in (TRUE, MAGNETIC):
        drift_kn = values["drift"] / KNOT_MS
        yield r.MeasuredCurrent(degrees(values["set"]), drift_kn, reference == MAGNETIC)


def _engine(values: Values) -> Iterator[r.Reading]:
    if "speed" in values:
        yield r.EngineSpeed(values["speed"] * 60, int(values.get("instance", 0)))


def _keys_and_values(values: Values) -> Iterator[r.Reading]:
    angle = {pair.get("key"): pair.get("value") for pair in values.get(LIST, ())}.get(MAST_KEY)
    if not isinstance(angle, bytes) or len(angle) != 2:
        raise NotForUs
    yield r.MastRotation(degrees(int.from_bytes(angle, "little", signed=True) / 1e4))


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
    method = values.get("method", SATELLITE_FIXES[0])
    if method not in SATELLITE_FIXES:
        raise Refused("estimated or simulated fix" if method else "no fix")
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


def _route(values: Values) -> Iterator[r.Reading]:
    """A mark with no position is left out, as the start of a "go to" often is."""
    marks = [m for m in values.get(LIST, ()) if "wpLatitude" in m and "wpLongitude" in m]
    if values.get("navigationDirectionInRoute") == REVERSED:
        marks.reverse()
    if marks:
        places = tuple((mark["wpLatitude"], mark["wpLongitude"]) for mark in marks)
        yield r.RoutePart(tuple(mark.get("wpName", "") for mark in marks), places=places)


def _ais(values: Values) -> Iterator[r.Reading]:
    if "userId" in values:
        yield r.OtherBoat(
            int(values["userId"]),
            values.get("name", ""),
            values.get("latitude"),
            values.get("longitude"),
            _deg(values, "cog"),
            _kn(values, "sog"),
            values.get("timeStamp"),
            is_own=values.get("aisTransceiverInformation") in OWN_TRANSPONDER,
        )


class Pgn(NamedTuple):
    parse: Callable[[Values], Iterator[r.Reading]]
    least_bytes: int  # up to the last field that is read
    fast: bool = False


PGNS = {
    126992: Pgn(_time, 8),
    127250: Pgn(_heading, 8),
    127257: Pgn(_attitude, 7),
    127258: Pgn(_variation, 6),
    127488: Pgn(_engine, 3),
    128000: Pgn(_leeway, 3),
    128259: Pgn(_speed, 3),
    129025: Pgn(_position, 8),
    129026: Pgn(_track, 6),
    129029: Pgn(_full_fix, 32, fast=True),
    129033: Pgn(_time, 6),
    129038: Pgn(_ais, 21, fast=True),
    129039: Pgn(_ais, 21, fast=True),
    129040: Pgn(_ais, 52, fast=True),
    129284: Pgn(_next_mark, 32, fast=True),
    129285: Pgn(_route, 9, fast=True),
    129291: Pgn(_current, 6),
    129794: Pgn(_ais, 36, fast=True),
    129809: Pgn(_ais, 25, fast=True),
    130306: Pgn(_wind, 6),
    130577: Pgn(_current, 14, fast=True),
    130578: Pgn(_speed_components, 4, fast=True),
    130824: Pgn(_keys_and_values, 2, fast=True),
}
