"""One small parser for each NMEA 0183 sentence that we use, and the table of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from advisor.common.units import NAUTICAL_MILE_M, wrap360
from advisor.instruments import readings as r
from advisor.instruments.formats.fields import (
    KNOTS_PER,
    Fields,
    Refused,
    bad_field,
    midnight_of,
    moment,
)

Readings = Iterator[r.Reading]

HEEL_NAMES = frozenset({"ROLL", "HEEL", "HEEL ANGLE", "HEELANGLE", "M5_HEEL"})


def _require_valid(fields: Fields, index: int, cause: str = "marked invalid") -> None:
    status = fields.letter(index, "AV")
    if status == "V":
        raise Refused(cause)
    if not status and not fields.has_checksum:
        raise Refused("cut short")


def _require_real_fix(fields: Fields, index: int) -> None:
    mode = fields.text(index).upper()
    if mode == "N":
        raise Refused("no fix")
    if mode in ("E", "M", "S"):
        raise Refused("estimated or simulated fix")


def _time(since_midnight_s: float | None, midnight: datetime | None = None) -> Readings:
    if since_midnight_s is None:
        return
    if midnight is None:
        yield r.TimeOfDay(since_midnight_s)
    else:
        yield r.Utc(moment(midnight, since_midnight_s))


def _fix(fields: Fields, index: int) -> r.Fix:
    place = fields.place(index)
    if place is None or place == (0.0, 0.0):
        raise Refused("no fix")
    return r.Fix(*place)


def mwv(fields: Fields) -> Readings:
    """$IIMWV,318.0,T,12.0,N,A: the angle is from the bow, for true wind as well."""
    _require_valid(fields, 4)
    angle_deg, speed = fields.number(0), fields.number(2)
    if angle_deg is None or speed is None:
        return
    reference, unit = fields.letter(1, "RT"), fields.letter(3, "NKMS")
    if not reference or not unit:
        raise bad_field()
    kind = r.ApparentWind if reference == "R" else r.TrueWindAngle
    yield kind(angle_deg, speed * KNOTS_PER[unit])


def _sided_wind(fields: Fields) -> tuple[float, float] | None:
    angle_deg, speed_kn = fields.signed(0, "RL"), fields.speed_kn(2, "NMK")
    if angle_deg is None or speed_kn is None:
        return None
    if abs(angle_deg) > 180.0:
        raise bad_field()
    return angle_deg, speed_kn


def vwr(fields: Fields) -> Readings:
    """$IIVWR,028,L,16.0,N,8.2,M,29.6,K"""
    if wind := _sided_wind(fields):
        yield r.ApparentWind(*wind)


def vwt(fields: Fields) -> Readings:
    """$IIVWT,043,L,11.1,N,5.7,M,20.6,K"""
    if wind := _sided_wind(fields):
        yield r.TrueWindAngle(*wind)


def mwd(fields: Fields) -> Readings:
    """$IIMWD,356.0,T,353.0,M,10.0,N,5.1,M"""
    true_deg, magnetic_deg = fields.measure(0, "T"), fields.measure(2, "M")
    speed_kn = fields.speed_kn(4, "NM")
    twd_deg = magnetic_deg if true_deg is None else true_deg
    if twd_deg is not None and speed_kn is not None:
        yield r.TrueWindDirection(twd_deg, speed_kn, magnetic=true_deg is None)


def vhw(fields: Fields) -> Readings:
    """$IIVHW,245.0,T,242.0,M,6.0,N,11.1,K"""
    true_deg, magnetic_deg = fields.measure(0, "T"), fields.measure(2, "M")
    if (stw_kn := fields.speed_kn(4, "NK")) is not None:
        yield r.WaterSpeed(stw_kn)
    if true_deg is not None:
        yield r.Heading(true_deg, relayed=True)
    elif magnetic_deg is not None:
        yield r.Heading(magnetic_deg, magnetic=True, relayed=True)


def vbw(fields: Fields) -> Readings:
    """$VDVBW,6.1,0.2,A,6.4,0.1,A: only the speed ahead through the water is used."""
    if (stw_kn := fields.number(0)) is not None:
        _require_valid(fields, 2)
        yield r.WaterSpeed(stw_kn)


def hdg(fields: Fields) -> Readings:
    """$HCHDG,100.0,1.5,E,9.0,W: the sensor's heading, then deviation, then variation."""
    sensor_deg, deviation_deg = fields.number(0), fields.signed(1, "EW") or 0.0
    if (variation_deg := fields.signed(3, "EW")) is not None:
        yield r.Variation(variation_deg, from_compass=True)
    if sensor_deg is not None:
        if not r.Heading(sensor_deg).possible() or abs(deviation_deg) > 180.0:
            raise Refused("out of range")
        yield r.Heading(wrap360(sensor_deg + deviation_deg), magnetic=True)


def hdm(fields: Fields) -> Readings:
    """$HCHDM,100.0,M"""
    if (heading_deg := fields.measure(0, "M")) is not None:
        yield r.Heading(heading_deg, magnetic=True)


def hdt(fields: Fields) -> Readings:
    """$HEHDT,91.0,T"""
    if (heading_deg := fields.measure(0, "T")) is not None:
        yield r.Heading(heading_deg)


def rmc(fields: Fields) -> Readings:
    """$GPRMC,110000,A,4310.000,N,01620.000,E,6.1,45.0,140626,4.5,E,A"""
    _require_valid(fields, 1, "no fix")
    _require_real_fix(fields, 11)
    yield from _time(fields.since_midnight_s(0), fields.midnight(8))
    yield _fix(fields, 2)
    if (sog_kn := fields.number(6)) is not None:
        yield r.GroundTrack(sog_kn, fields.number(7))
    if fields.text(10) and (variation_deg := fields.signed(9, "EW")) is not None:
        yield r.Variation(variation_deg)


def gga(fields: Fields) -> Readings:
    """$GPGGA,110000,4310.000,N,01620.000,E,1,09,0.9,2.0,M,44.0,M,,"""
    quality = fields.number(5)
    if not quality:
        raise Refused("no fix")
    if quality in (6, 7, 8):
        raise Refused("estimated or simulated fix")
    yield from _time(fields.since_midnight_s(0))
    yield _fix(fields, 1)


def gll(fields: Fields) -> Readings:
    """$GPGLL,4310.000,N,01620.000,E,110000,A,A: the oldest form ends after the position."""
    _require_valid(fields, 5, "no fix")
    _require_real_fix(fields, 6)
    yield from _time(fields.since_midnight_s(4))
    yield _fix(fields, 0)


def vtg(fields: Fields) -> Readings:
    """$GPVTG,45.0,T,40.5,M,6.1,N,11.3,K,A, or the old $GPVTG,45.0,40.5,6.1,11.3"""
    if len(fields.values) == 4 and fields.text(1).upper() != "T":
        true_deg, magnetic_deg, sog_kn, sog_kmh = map(fields.number, range(4))
        if sog_kn is None and sog_kmh is not None:
            sog_kn = sog_kmh * KNOTS_PER["K"]
    else:
        if len(fields.values) < 8 and not fields.has_checksum:
            raise Refused("cut short")
        _require_real_fix(fields, 8)
        true_deg, magnetic_deg = fields.measure(0, "T"), fields.measure(2, "M")
        sog_kn = fields.speed_kn(4, "NK")
    if sog_kn is None:
        return
    if true_deg is None and magnetic_deg is not None:
        yield r.GroundTrack(sog_kn, magnetic_deg, magnetic=True)
    else:
        yield r.GroundTrack(sog_kn, true_deg)


def zda(fields: Fields) -> Readings:
    """$GPZDA,110000,14,06,2026,-02,00: it is UTC already, whatever the zone says."""
    day, month, year = fields.number(1), fields.number(2), fields.number(3)
    dated = day and month and year is not None
    midnight = midnight_of(int(year or 0), int(month or 0), int(day or 0)) if dated else None
    yield from _time(fields.since_midnight_s(0), midnight)


def xdr(fields: Fields) -> Readings:
    """$IIXDR,A,2.1,D,PITCH,A,-14.5,D,ROLL. Some senders misalign the groups: find the name."""
    for index in range(3, len(fields.values)):
        if fields.text(index).upper() in HEEL_NAMES and fields.text(index - 3).upper() == "A":
            fields.letter(index - 1, "D")
            if (heel_deg := fields.number(index - 2)) is not None:
                yield r.Heel(heel_deg)
            return


def _waypoint(name: str, place: tuple[float, float] | None, range_nm: float | None) -> Readings:
    if place is not None:
        range_m = None if range_nm is None else range_nm * NAUTICAL_MILE_M
        yield r.ActiveWaypoint(name, *place, range_m)


def rmb(fields: Fields) -> Readings:
    """$GPRMB,A,0.1,L,START,TOP,4311.000,N,01620.000,E,1.0,0.0,4.2,V,A: the last V is arrival."""
    if fields.text(5):
        _require_valid(fields, 0)
        if fields.text(13).upper() == "N":
            raise Refused("marked invalid")
        yield from _waypoint(fields.text(4), fields.place(5), fields.number(9))


def bwc(fields: Fields) -> Readings:
    """$GPBWC,110000,4311.000,N,01620.000,E,0.0,T,355.5,M,1.0,N,TOP,A"""
    if fields.text(1) and fields.text(12).upper() == "N":
        raise Refused("marked invalid")
    yield from _waypoint(fields.text(11), fields.place(1), fields.measure(9, "N"))


def wpl(fields: Fields) -> Readings:
    """$GPWPL,4311.000,N,01620.000,E,TOP"""
    if (place := fields.place(0)) and fields.text(4):
        yield r.NamedPoint(fields.text(4), *place)


def rte(fields: Fields) -> Readings:
    """$GPRTE,1,1,c,RACE1,START,TOP,GATE"""
    parts, part = fields.number(0), fields.number(1)
    if parts is None or part is None:
        return
    names = tuple(name.strip() for name in fields.values[4:] if name.strip())
    yield r.RoutePart(names, int(part), int(parts), from_last_mark=fields.letter(2, "CW") == "W")


@dataclass(frozen=True, slots=True)
class Sentence:
    parse: Callable[[Fields], Readings]
    fields: int  # a line with no checksum must have this many, or it may have been cut


SENTENCES = {
    "MWV": Sentence(mwv, 5),
    "VWR": Sentence(vwr, 8),
    "VWT": Sentence(vwt, 8),
    "MWD": Sentence(mwd, 8),
    "VHW": Sentence(vhw, 8),
    "VBW": Sentence(vbw, 6),
    "HDG": Sentence(hdg, 5),
    "HDM": Sentence(hdm, 2),
    "HDT": Sentence(hdt, 2),
    "RMC": Sentence(rmc, 11),
    "GGA": Sentence(gga, 14),
    "GLL": Sentence(gll, 6),
    "VTG": Sentence(vtg, 4),
    "ZDA": Sentence(zda, 6),
    "XDR": Sentence(xdr, 4),
    "RMB": Sentence(rmb, 13),
    "BWC": Sentence(bwc, 12),
    "BWR": Sentence(bwc, 12),
    "WPL": Sentence(wpl, 5),
    "RTE": Sentence(rte, 5),
}
