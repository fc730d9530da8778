"""The debrief as tables for a spreadsheet, and as a track for a chart plotter."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from advisor.messages import number
from replay.debrief import series
from replay.debrief.outing import Outing
from replay.debrief.report import Report

SENSED = (
    "lat",
    "lon",
    "sog_kn",
    "heading_deg",
    "stw_kn",
    "twd_deg",
    "tws_kn",
    "twa_deg",
    "heel_deg",
)
JUDGED = ("leg", "target_speed_kn", "target_twa_deg", "target_pct", "lift_deg")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
GPX_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def track_csv(report: Report) -> str:
    """A row for each second in which anything was known."""
    rows = (row for n, outing in enumerate(report.outings, 1) for row in _seconds(n, outing))
    return _csv(("outing", "time", "t_s", *SENSED, *JUDGED, "action", "reason"), rows)


def records_csv(records: Sequence[Mapping[str, object]]) -> str:
    """The JSON's legs or manoeuvres, without the fields that are lists."""
    first = records[0] if records else {"outing": None, "time": None, "kind": None}
    names = [name for name, value in first.items() if not isinstance(value, list | dict)]
    return _csv(names, ([record.get(name) for name in names] for record in records))


def track_gpx(report: Report) -> str:
    """A track for each outing, then one for each leg as perfect foresight would have sailed it."""
    root = Element("gpx", version="1.1", creator="advisor debrief", xmlns=GPX_NAMESPACE)
    for n, outing in enumerate(report.outings, 1):
        track = outing.track
        if track.origin is None:
            continue
        sailed = _named_track(root, f"Sailed: outing {n}", "sailed")
        for first, last in series.spans(np.isfinite(track.lat)):
            segment = SubElement(sailed, "trkseg")
            for second in range(first, last):
                _point(segment, track.lat[second], track.lon[second], outing.clock.iso(second))
        for review in outing.raced:
            if review.foresight is not None:
                name = f"Not sailed: perfect foresight, outing {n} leg {outing.numbers[review.leg]}"
                segment = SubElement(_named_track(root, name, "modelled"), "trkseg")
                for place_m in review.foresight.place_m:
                    place = track.origin.shifted(place_m.real, place_m.imag)
                    _point(segment, place.lat, place.lon, None)
    ElementTree.indent(root, "")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _named_track(root: Element, name: str, kind: str) -> Element:
    track = SubElement(root, "trk")
    SubElement(track, "name").text = name
    SubElement(track, "type").text = kind
    return track


def _point(segment: Element, lat: float, lon: float, time: str | None) -> None:
    point = SubElement(segment, "trkpt", lat=f"{lat:.7f}", lon=f"{lon:.7f}")
    if time is not None:
        SubElement(point, "time").text = time


def _seconds(outing_number: int, outing: Outing) -> Iterator[list[object]]:
    track, judged, calls = outing.track, outing.against_target(), outing.calls
    table = np.column_stack([*(getattr(track, n) for n in SENSED), *(judged[n] for n in JUDGED)])
    digits = [7 if name in ("lat", "lon") else 2 for name in (*SENSED, *JUDGED)]
    called_s = np.rint([call.t_s - track.start_s for call in calls])
    standing = np.searchsorted(called_s, np.arange(len(track)), side="right") - 1
    for second in np.flatnonzero(np.isfinite(table).any(axis=1)).tolist():
        values = map(number, table[second].tolist(), digits)
        call = calls[standing[second]] if standing[second] >= 0 else None
        yield [
            *(outing_number, outing.clock.iso(second), number(track.start_s + second)),
            *(
                int(value) if value is not None and value.is_integer() else value
                for value in values
            ),
            *((call.action, call.reason) if call else (None, None)),
        ]


def _csv(names: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows([_cell(value) for value in row] for row in rows)
    return "\N{BYTE ORDER MARK}" + text.getvalue()  # without it, Excel garbles the degree sign


def _cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula is marked as text."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value
