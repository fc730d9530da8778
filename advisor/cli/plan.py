"""`advisor plan`."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from advisor.cli.outputs import picture_format
from advisor.cli.vpp import print_lines, tell
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.common.geo import Position
    from advisor.config import Config
    from advisor.planning.race.plan import Plan


def _option(metavar: str, words: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=words)


def plan(
    config_file: Annotated[Path, typer.Argument(metavar="CONFIG", help="The boat and course.")],
    start: Annotated[
        str | None, _option("LAT,LON", "Start here, not at the config's line.", "--from")
    ] = None,
    twd: Annotated[float | None, _option("DEG", "A constant true wind's direction.")] = None,
    tws: Annotated[float | None, _option("KN", "Its speed, as the polar means it.")] = None,
    weather: Annotated[Path | None, _option("FILE", "A forecast: GRIB or NetCDF.")] = None,
    stations: Annotated[Path | None, _option("DIR", "Measured wind: a CSV a station.")] = None,
    current: Annotated[Path | None, _option("FILE", "A current: GRIB or NetCDF.")] = None,
    set_deg: Annotated[float | None, _option("DEG", "Where a constant one flows.", "--set")] = None,
    drift: Annotated[float | None, _option("KN", "Its speed.")] = None,
    depart: Annotated[
        str | None, _option("TIME", "The gun, in UTC. Else the file's first time.")
    ] = None,
    step: Annotated[
        float | None, _option("MINUTES", "Hold the wind this long at a time: 60, 30, 10.")
    ] = None,
    hold_last: Annotated[
        bool, typer.Option("--hold-last", help="Keep a file's last values after it ends.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
    plot: Annotated[Path | None, _option("FILE", ".png, .svg or .pdf.")] = None,
    high_water: Annotated[str | None, _option("TIME", "For the config's tide table.")] = None,
    range_m: Annotated[float | None, _option("M", "The day's range of tide.")] = None,
    coast: Annotated[bool, typer.Option(help="Keep off the world's shoreline.")] = True,
) -> None:
    """Find the quickest way round a course."""
    from advisor.common.textfile import write_whole
    from advisor.config import load_config
    from advisor.course import load_layout
    from advisor.inshore.shore import Shore
    from advisor.inshore.streams import springs_share
    from advisor.planning.race import report
    from advisor.planning.race.crossings import lay_track
    from advisor.planning.race.plan import plan_inshore
    from advisor.planning.race.sources import Asked, load_boat, load_weather
    from replay.terminal import progress_bar

    draw = _drawer(plot, [config_file, weather, current]) if plot else None
    config = _on_the_day(load_config(config_file), high_water, range_m, coast)
    origin = None if start is None else position_option("--from", start)
    try:
        track = lay_track(load_layout(config.course), origin)
    except UserError as error:
        raise UserError(f"{config_file}: {error}") from error
    asked = Asked(twd, tws, weather, stations, current, set_deg, drift, depart, step, hold_last)
    boat, forecast = load_boat(config), load_weather(asked, config)
    shore = Shore(config)
    if (
        config.tide.table
        and not (current or drift is not None)
        and springs_share(config.tide) is None
    ):
        tell("the day's range was not given, so the tide is half way from neaps to springs")
    with progress_bar("Planning") as progress:
        found = plan_inshore(boat, track, forecast, shore, progress)
    print_lines([json.dumps(report.payload(found))] if as_json else report.lines(found))
    for warning in found.warnings:
        tell(warning)
    if plot and draw:
        write_whole(plot, draw(found))
        tell(f"wrote {plot}")


def _on_the_day(
    config: Config, high_water: str | None, range_m: float | None, coast: bool
) -> Config:
    from pydantic import ValidationError

    from advisor.common.faults import fault_words
    from advisor.config.inshore import TideConfig

    given: dict[str, object] = {} if high_water is None else {"high_water": high_water}
    given |= {} if range_m is None else {"range_m": range_m, "coefficient": None}
    if given and config.tide.table is None:
        raise UserError("--high-water and --range-m need a tide table. Give one as tide.table.")
    try:
        tide = TideConfig.model_validate(config.tide.model_dump() | given)
    except ValidationError as error:
        cause = fault_words(error.errors()[0])
        raise UserError(f"--high-water or --range-m: {cause}.") from None
    shore = config.shore.model_copy(update={"shoreline": config.shore.shoreline and coast})
    return config.model_copy(update={"tide": tide, "shore": shore})


def position_option(flag: str, text: str) -> Position:
    from advisor.common.as_typed import POSITION_FORMS, parse_position

    try:
        return parse_position(text)
    except ValueError:
        raise UserError(f"{flag} is {text[:40]!r}. Write {POSITION_FORMS}.") from None


def _drawer(path: Path, inputs: list[Path | None]) -> Callable[[Plan], bytes]:
    kind = picture_format(path, inputs)
    from advisor.planning.race.plot import draw

    return lambda found: draw(found, kind)


def register(app: typer.Typer) -> None:
    app.command()(plan)
