"""Sentences of position, ground track and time."""

from __future__ import annotations

from datetime import datetime

from advisor.instruments import readings as r
from advisor.instruments.formats.fields import (
    KNOTS_PER,
    Fields,
    Readings,
    Refused,
    midnight_of,
    moment,
)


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


def rmc(fields: Fields) -> Readings:
    """$GPRMC,110000,A,4310.000,N,01620.000,E,6.1,45.0,140626,4.5,E,A"""
    fields.require_valid(1, "no fix")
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


def gns(fields: Fields) -> Readings:
    """$GNGNS,110000,4310.000,N,01620.000,E,AAN,09,0.9,2.0,44.0,,: a mode for each system."""
    modes = set(fields.text(5).upper())
    if modes.isdisjoint("ADPRF"):
        raise Refused("no fix" if modes.isdisjoint("EMS") else "estimated or simulated fix")
    yield from _time(fields.since_midnight_s(0))
    yield _fix(fields, 1)


def gll(fields: Fields) -> Readings:
    """$GPGLL,4310.000,N,01620.000,E,110000,A,A: the oldest form ends after the position."""
    fields.require_valid(5, "no fix")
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
