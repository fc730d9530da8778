"""gpsd's JSON reports, as `gpspipe -w` logs them: a fix (TPV) and a compass's attitude (ATT)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from advisor.common.units import KNOT_MS
from advisor.instruments import readings as r
from advisor.instruments.formats.decoded import Decoded, Refusal, Unused, heard
from advisor.instruments.formats.single_values import json_number, json_utc

FIX_MODES = (2, 3)  # in two and three dimensions
NOT_BY_SATELLITE = (5, 7, 8)  # statuses: dead reckoning, surveyed in, simulated


def decode_report(report: dict[str, Any]) -> list[Decoded]:
    if report["class"] == "ATT":
        return heard("gpsd ATT", "ATT", tuple(_attitude(report)))
    if report["class"] != "TPV":
        return [Unused("gpsd")]
    if report.get("mode") not in FIX_MODES:
        return [Refusal("no fix")]
    if report.get("status") in NOT_BY_SATELLITE:
        return [Refusal("estimated or simulated fix")]
    return heard("gpsd TPV", "TPV", tuple(_fix(report)))


def _fix(report: dict[str, Any]) -> Iterator[r.Reading]:
    yield from json_utc(report.get("time"))
    if "lat" in report and "lon" in report:
        yield r.Fix(json_number(report["lat"]), json_number(report["lon"]))
    if "speed" in report:
        cog_deg = json_number(report["track"]) if "track" in report else None
        yield r.GroundTrack(json_number(report["speed"]) / KNOT_MS, cog_deg)


def _attitude(report: dict[str, Any]) -> Iterator[r.Reading]:
    if "heading" in report:
        yield r.Heading(json_number(report["heading"]))
    if "roll" in report:
        yield r.Heel(json_number(report["roll"]))
