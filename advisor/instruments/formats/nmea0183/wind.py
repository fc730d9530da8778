"""Sentences of wind."""

from __future__ import annotations

from advisor.instruments import readings as r
from advisor.instruments.formats.fields import (
    KNOTS_PER,
    Fields,
    NotForUs,
    Readings,
    bad_field,
)
from advisor.instruments.formats.single_values import Wind, wind_or_half


def mwv(fields: Fields) -> Readings:
    """$IIMWV,318.0,T,12.0,N,A: the angle is from the bow, for true wind as well."""
    fields.require_valid(4)
    angle_deg, speed = fields.number(0), fields.number(2)
    if angle_deg is None and speed is None:
        return
    reference, unit = fields.letter(1, "RT"), fields.letter(3, "NKMS")
    if not reference or (speed is not None and not unit):
        raise bad_field()
    kind = r.ApparentWind if reference == "R" else r.TrueWindAngle
    yield from wind_or_half(kind, angle_deg, None if speed is None else speed * KNOTS_PER[unit])


def _sided(kind: type[Wind], fields: Fields) -> Readings:
    angle_deg = 180.0 if fields.number(0) == 180.0 else fields.signed(0, "RL")
    if angle_deg is not None and abs(angle_deg) > 180.0:
        raise bad_field()
    return wind_or_half(kind, angle_deg, fields.speed_kn(2, "NMK"))


def vwr(fields: Fields) -> Readings:
    """$IIVWR,028,L,16.0,N,8.2,M,29.6,K"""
    return _sided(r.ApparentWind, fields)


def vwt(fields: Fields) -> Readings:
    """$IIVWT,043,L,11.1,N,5.7,M,20.6,K"""
    return _sided(r.TrueWindAngle, fields)


def _from_north(fields: Fields, index: int, over_ground: bool) -> Readings:
    twd_deg, magnetic = fields.bearing(index)
    speed_kn = fields.speed_kn(index + 4, "NM")
    return wind_or_half(
        r.TrueWindDirection, twd_deg, speed_kn, magnetic=magnetic, over_ground=over_ground
    )


def mwd(fields: Fields) -> Readings:
    """$IIMWD,356.0,T,353.0,M,10.0,N,5.1,M"""
    return _from_north(fields, 0, over_ground=False)


def mda(fields: Fields) -> Readings:
    """$WIMDA,29.9,I,1.01,B,18,C,,C,,,,C,115,T,112,M,11.0,N,5.7,M: a weather station's, by GPS."""
    if not any(fields.text(index) for index in (12, 14, 16, 18)):
        raise NotForUs
    return _from_north(fields, 12, over_ground=True)
