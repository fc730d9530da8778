"""Sentences of a plotter's next mark and route."""

from __future__ import annotations

from advisor.common.units import NAUTICAL_MILE_M
from advisor.instruments import readings as r
from advisor.instruments.formats.fields import (
    Fields,
    Readings,
    Refused,
)


def _waypoint(name: str, place: tuple[float, float] | None, range_nm: float | None) -> Readings:
    if place is not None:
        range_m = None if range_nm is None else range_nm * NAUTICAL_MILE_M
        yield r.ActiveWaypoint(name, *place, range_m)


def rmb(fields: Fields) -> Readings:
    """$GPRMB,A,0.1,L,START,TOP,4311.000,N,01620.000,E,1.0,0.0,4.2,V,A: the last V is arrival."""
    if fields.text(5):
        fields.require_valid(0)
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
    if place := fields.place(0):
        yield r.NamedPoint(fields.text(4), *place)


def rte(fields: Fields) -> Readings:
    """$GPRTE,1,1,c,RACE1,START,TOP,GATE"""
    parts, part = fields.number(0), fields.number(1)
    if parts is None or part is None:
        return
    names = tuple(name.strip() for name in fields.values[4:])
    yield r.RoutePart(names, int(part), int(parts), from_last_mark=fields.letter(2, "CW") == "W")
