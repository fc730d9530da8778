"""`advisor passage`."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.cli.outputs import check_output, picture_format
from advisor.cli.plan import position_option
from advisor.cli.vpp import print_lines, tell
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.planning.passage.boat import PassageBoat
    from advisor.planning.passage.planner import Passage
    from advisor.wind.fields import Field

RANGES = {
    "--tack-loss": (0, 3600),
    "--gybe-loss": (0, 3600),
    "--leeway": (0, 20),
    "--offing": (0, 50),
    "--wind-height-m": (0.5, 100),
}


def passage(
    start: Annotated[str, typer.Option("--from", metavar="LAT,LON", help="Or as 47 15N 3 30W.")],
    goal: Annotated[str, typer.Option("--to", metavar="LAT,LON", help="South and west negative.")],
    polar: Annotated[Path, typer.Option(metavar="FILE", help="The boat's polar.")],
    weather: Annotated[
        list[Path], typer.Option(metavar="FILE", help="GRIB or NetCDF. Several are an ensemble.")
    ],
    more_weather: Annotated[list[Path] | None, typer.Argument(metavar="", hidden=True)] = None,
    current: Annotated[Path | None, typer.Option(metavar="FILE", help="GRIB or NetCDF.")] = None,
    depart: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="As 2026-04-22T06:00, in UTC unless it has a zone. "
            "Else now, or the forecast's start if it does not cover now.",
        ),
    ] = None,
    tack_loss: Annotated[float, typer.Option(metavar="S", help="Time lost in a tack.")] = 8.0,
    gybe_loss: Annotated[float, typer.Option(metavar="S", help="Time lost in a gybe.")] = 6.0,
    leeway: Annotated[
        float, typer.Option(metavar="DEG", help="Close-hauled, if the polar leaves it out.")
    ] = 0.0,
    wind_height_m: Annotated[float, typer.Option(metavar="M", help="Of the polar's wind.")] = 10.0,
    land: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="GeoJSON or GPX of more to avoid.")
    ] = None,
    coast: Annotated[bool, typer.Option(help="Use the world's shoreline.")] = True,
    offing: Annotated[float, typer.Option(metavar="NM", help="How far to keep off land.")] = 0.5,
    hold_last: Annotated[
        bool, typer.Option("--hold-last", help="Past a file's end, assume its last chart stands.")
    ] = False,
    gpx: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the route.")] = None,
    plot: Annotated[
        Path | None, typer.Option("--plot", "--map", metavar="FILE", help=".png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Route a passage through a weather forecast, clear of the land."""
    from advisor.common.textfile import write_whole
    from advisor.common.units import NAUTICAL_MILE_M
    from advisor.wind.fields import Held, read_current, read_ensemble
    from advisor.wind.fields.files import NEEDS_EXTRA

    try:
        from advisor.planning.passage import report
        from advisor.planning.passage.coast import Coast
        from advisor.planning.passage.planner import plan_passage
    except ModuleNotFoundError as error:
        raise UserError(f"a passage needs {error.name}. {NEEDS_EXTRA}") from error

    ends, files = (
        (position_option("--from", start), position_option("--to", goal)),
        weather + (more_weather or []),
    )
    _check_ranges(tack_loss, gybe_loss, leeway, offing, wind_height_m)
    for path in filter(None, (gpx, plot)):
        check_output(path, [polar, current, *files, *(land or ())])
    draw = _drawer(plot) if plot else None
    boat = _boat(polar, tack_loss, gybe_loss, leeway)
    winds: Sequence[Field] = read_ensemble(files, wind_height_m)
    stream: Field | None = read_current(current) if current else None
    depart_s = _time_s(depart) if depart else _usual_departure_s(winds, stream)
    ends_s = None
    if hold_last:
        ends_s = min(field.end_s for field in (*winds, *filter(None, [stream])))
        winds, stream = [Held(wind) for wind in winds], stream and Held(stream)
    shore = Coast(coast, land or ())
    planned = plan_passage(*ends, boat, winds, depart_s, shore, stream, offing * NAUTICAL_MILE_M)
    figures = report.payload(planned, ends_s)
    summary = report.summary(figures)
    print_lines([json.dumps(figures)] if as_json else [*report.table(figures), "", *summary])
    for warning in figures["warnings"]:
        tell(warning)
    if gpx:
        write_whole(gpx, report.gpx(figures))
        tell(f"wrote {gpx}")
    if plot and draw:
        write_whole(plot, draw(planned, "\n".join(summary[:2])))
        tell(f"wrote {plot}")


def _check_ranges(*values: float) -> None:
    for (flag, (least, most)), value in zip(RANGES.items(), values, strict=True):
        if not least <= value <= most:
            raise UserError(f"{flag} is {value:g}. Give {least:g} to {most:g}.")


def _boat(path: Path, tack_loss_s: float, gybe_loss_s: float, leeway_deg: float) -> PassageBoat:
    from advisor.config.boat import shipped_polar
    from advisor.planning.passage.boat import PassageBoat
    from advisor.polar import read_polar

    polar, notes = read_polar(path if path.exists() else shipped_polar(path) or path)
    for note in notes:
        tell(note)
    return PassageBoat(polar, tack_loss_s, gybe_loss_s, leeway_deg)


def _time_s(text: str) -> float:
    from advisor.common.as_typed import TIME_FORMS, parse_time

    try:
        return parse_time(text, datetime.now(UTC).replace(microsecond=0)).timestamp()
    except ValueError:
        raise UserError(f"--depart is {text[:40]!r}. Write now, or as {TIME_FORMS}.") from None


def _usual_departure_s(winds: Sequence[Field], current: Field | None) -> float:
    fields, now_s = [*winds, *filter(None, [current])], _time_s("now")
    if all(field.start_s <= now_s < field.end_s for field in fields):
        return now_s
    return max(field.start_s for field in fields)


def _drawer(path: Path) -> Callable[[Passage, str], bytes]:
    kind = picture_format(path)
    from advisor.planning.passage.plot import draw

    return lambda planned, title: draw(planned, title, kind)


def register(app: typer.Typer) -> None:
    app.command()(passage)
