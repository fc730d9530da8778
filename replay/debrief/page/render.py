"""Fills the templates. Every value is escaped, and the page's policy lets nothing load."""

from __future__ import annotations

import base64
import hashlib
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from advisor.common.units import NAUTICAL_MILE_M
from advisor.messages import Payload
from advisor.polar.reference_tacks import reference_tack
from replay.debrief import formatting
from replay.debrief.outing import Outing
from replay.debrief.page import charts
from replay.debrief.report import Report
from replay.debrief.timeline import page_data

SCRIPTS = ("svg.js", "map.js", "strips.js", "player.js")


def render(report: Report) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    for word in (
        formatting.figure,
        formatting.duration,
        formatting.hours,
        formatting.bearing,
        formatting.counted,
    ):
        environment.filters[word.__name__] = word
    environment.filters["sentence"] = formatting.sentence
    environment.filters["miles"] = lambda metres: formatting.figure(metres / NAUTICAL_MILE_M, 1)
    script = '"use strict";\n' + "".join(map(_static, SCRIPTS))
    outings = [_outing(report, n, outing) for n, outing in enumerate(report.outings, 1)]
    return environment.get_template("report.html").render(
        figures=report.figures,
        outings=outings,
        latest=outings[report.latest],
        polar_chart=charts.polar(report.polars),
        trends=charts.trends(report.figures["outings"]),
        style=_static("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def _outing(report: Report, number: int, outing: Outing) -> Payload:
    figures: Payload = report.figures["outings"][number - 1]
    legs, turns = (
        [entry for entry in report.figures[key] if entry["outing"] == number]
        for key in ("legs", "manoeuvres")
    )
    began, tws_kn = outing.clock.moment(0), figures["tws_kn"]
    model = reference_tack(report.config.boat, tws_kn) if tws_kn else None
    return figures | {
        "clock": outing.clock,
        "zone": began and began.tzname(),
        "short_day": f"{began.day} {began:%b %Y}" if began else f"Outing {number}",
        "legs": [
            leg | {"at": review.leg.first, "sketch": charts.leg_sketch(outing, review)}
            for leg, review in zip(legs, outing.reviews, strict=True)
        ],
        "turns": [entry | {"at": turn.at} for entry, turn in zip(turns, outing.turns, strict=True)],
        "curves": {
            "tack": charts.turn_curves(outing.turns_of("tack"), figures["tacks"], model),
            "gybe": charts.turn_curves(outing.turns_of("gybe"), figures["gybes"], None),
        },
        "data": page_data(outing, sum(len(each.track) for each in report.outings)),
    }
