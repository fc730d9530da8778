"""Sentences from the sensors in the hull: log, compass, attitude and engine."""

from __future__ import annotations

import re
from string import digits

from advisor.common.units import wrap360
from advisor.instruments import readings as r
from advisor.instruments.formats.fields import (
    Fields,
    NotForUs,
    Readings,
    Refused,
)
from advisor.instruments.formats.single_values import leeway_of

# Transducers have no standard names: ROLL, Heel Angle, M5_HEEL and ROLL#CAL have all been seen.
_HEEL = re.compile(r"(?<!SC)ROLL(?!ER)|(?<!W)HEEL|GITE|KRAENG")
_MAST = re.compile(r"MAST.?(ROT|ANG|$)")
_NO_PRESENT_ANGLE = re.compile(r"RATE|ACC|VEL|MAX|MIN|PEAK|PERIOD|AMP|OFFSET|TARG")


def vhw(fields: Fields) -> Readings:
    """$IIVHW,245.0,T,242.0,M,6.0,N,11.1,K"""
    heading_deg, magnetic = fields.bearing(0)
    if (stw_kn := fields.speed_kn(4, "NK")) is not None:
        yield r.WaterSpeed(stw_kn)
    if heading_deg is not None:
        yield r.Heading(heading_deg, magnetic, relayed=True)


def vbw(fields: Fields) -> Readings:
    """$VDVBW,6.1,0.2,A,6.4,0.1,A: ahead and to starboard through the water, then over ground."""
    if (stw_kn := fields.number(0)) is not None:
        fields.require_valid(2)
        yield r.WaterSpeed(stw_kn)
        yield from leeway_of(stw_kn, fields.number(1))


def lwy(fields: Fields) -> Readings:
    """$IILWY,A,-7.0"""
    fields.require_valid(0)
    if (leeway_deg := fields.last_number(1)) is not None:
        yield r.MeasuredLeeway(leeway_deg)


def vdr(fields: Fields) -> Readings:
    """$IIVDR,90.0,T,87.0,M,1.2,N"""
    (set_deg, magnetic), drift_kn = fields.bearing(0), fields.measure(4, "N")
    if set_deg is not None and drift_kn is not None:
        yield r.MeasuredCurrent(set_deg, drift_kn, magnetic)


def hdg(fields: Fields) -> Readings:
    """$HCHDG,100.0,1.5,E,9.0,W: the sensor's heading, then deviation, then variation."""
    sensor_deg, deviation_deg = fields.number(0), fields.signed(1, "EW") or 0.0
    has_sign = fields.text(4) or not fields.number(3)  # without it, the heading still serves
    if has_sign and (variation_deg := fields.signed(3, "EW")) is not None:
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


def ths(fields: Fields) -> Readings:
    """$GNTHS,91.0,A: a satellite compass's true heading, and its mode."""
    if fields.letter(1, "AEMSV") in ("E", "M", "S"):
        raise Refused("estimated or simulated heading")
    fields.require_valid(1)
    if (heading_deg := fields.number(0)) is not None:
        yield r.Heading(heading_deg)


def osd(fields: Fields) -> Readings:
    """$RAOSD,91.0,A,93.0,P,6.1,W,,,N: own ship's data, repeated by a radar or plotter."""
    if (heading_deg := fields.number(0)) is not None:
        fields.require_valid(1)
        yield r.Heading(heading_deg, relayed=True)


def pashr(fields: Fields) -> Readings:
    """$PASHR,110000.00,91.0,T,-14.5,2.1,0.0,0.1,0.1,0.2,1,1: heading, roll, pitch and more."""
    if fields.text(2).upper() != "T":
        raise NotForUs
    yield from _attitude(fields.number(1), fields.number(3))


def pfec(fields: Fields) -> Readings:
    """$PFEC,GPatt,91.0,+02.1,-14.5: Furuno's heading, pitch and roll."""
    if fields.text(0) != "GPatt":
        raise NotForUs
    yield from _attitude(fields.number(1), fields.last_number(3))


def _attitude(heading_deg: float | None, heel_deg: float | None) -> Readings:
    if heading_deg is not None:
        yield r.Heading(heading_deg, relayed=True)  # the same unit's HDT is quicker, if it is sent
    if heel_deg is not None:
        yield r.Heel(heel_deg)


def rpm(fields: Fields) -> Readings:
    """$ERRPM,E,1,2400,,A: an engine's. A shaft's (S) may only be the propeller freewheeling."""
    if fields.letter(0, "ES") == "S":
        raise NotForUs
    fields.require_valid(4)
    if (speed_rpm := fields.number(2)) is not None:
        yield r.EngineSpeed(abs(speed_rpm), int(fields.number(1) or 0))


def xdr(fields: Fields) -> Readings:
    """$IIXDR,A,2.1,D,PITCH,A,-14.5,D,ROLL. Some senders misalign the groups: find the name."""
    found: set[str] = set()
    for index in range(3, len(fields.values)):
        kind, name = fields.text(index - 3).upper(), fields.text(index).upper()
        if kind == "T" and name.startswith(("ENGINE", "RPM")):
            found.add(name)
            if (speed_rpm := fields.number(index - 2)) is not None:
                yield r.EngineSpeed(abs(speed_rpm), int(name[-1]) if name[-1] in digits else 0)
        elif kind in ("A", "G") and not _NO_PRESENT_ANGLE.search(name):
            what = "heel" if _HEEL.search(name) else "mast" if _MAST.search(name) else None
            if what is not None and what not in found:
                found.add(what)
                if (angle_deg := _xdr_angle_deg(fields, index - 2)) is not None:
                    yield r.Heel(angle_deg) if what == "heel" else r.MastRotation(angle_deg)
    if not found:
        raise NotForUs


def _xdr_angle_deg(fields: Fields, index: int) -> float | None:
    fields.letter(index + 1, "D")
    angle_deg = fields.number(index)
    return angle_deg - 360.0 if angle_deg and 180.0 < angle_deg <= 360.0 else angle_deg
