"""`advisor debrief`."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable
from datetime import UTC, time, tzinfo
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from advisor.cli.run import ConfigOption
from advisor.errors import UserError

if TYPE_CHECKING:
    from replay.debrief import Report, Window


def _file(words: str) -> Any:
    return typer.Option(metavar="FILE", help=words)


def _time(flag: str, words: str) -> Any:
    return typer.Option(flag, metavar="HH:MM[:SS]", help=words)


def debrief(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Logs, in any order.")],
    out: Annotated[Path | None, _file("Write the report, as one HTML file.")] = None,
    config: ConfigOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    csv: Annotated[Path | None, _file("Write the track, a row a second.")] = None,
    legs_csv: Annotated[Path | None, _file("Write the legs.")] = None,
    manoeuvres_csv: Annotated[Path | None, _file("Write the tacks and gybes.")] = None,
    gpx: Annotated[Path | None, _file("Write the track, and those of perfect foresight.")] = None,
    start: Annotated[str | None, _time("--from", "The gun: count only what follows.")] = None,
    finish: Annotated[str | None, _time("--to", "The finish: count only what came before.")] = None,
    timezone: Annotated[
        str, typer.Option(metavar="ZONE", help="For times of day, such as Europe/Paris.")
    ] = "UTC",
    race: Annotated[
        list[str] | None,
        typer.Option(metavar="GUN-FINISH", help="A race, like 12:00-13:06. Give one for each."),
    ] = None,
    fleet: Annotated[
        bool, typer.Option("--fleet", help="Compare boats: each log is one's.")
    ] = False,
    wind: Annotated[
        Path | None, _file("With --fleet: a coach boat's log, for its wind alone.")
    ] = None,
) -> None:
    """Report where a race's time went: start, legs, turns and shifts, for a boat or a fleet."""
    from advisor.common.textfile import write_whole
    from advisor.config import load_config
    from replay import prepare
    from replay.debrief import Window, exports, in_time_order
    from replay.debrief import debrief as make_report
    from replay.terminal import progress_bar

    makers: list[tuple[Path | None, Callable[[Report], str]]] = [
        (out, _page),
        (csv, exports.track_csv),
        (legs_csv, lambda report: exports.records_csv(report.figures["legs"])),
        (manoeuvres_csv, lambda report: exports.records_csv(report.figures["manoeuvres"])),
        (gpx, exports.track_gpx),
    ]
    files = [(path, make) for path, make in makers if path is not None]
    if not files and not as_json:
        raise UserError("say where the report goes, with --out report.html, or ask for --json.")
    if out is not None and find_spec("jinja2") is None:
        raise UserError(
            'the report needs jinja2. In the project\'s folder: pip install ".[debrief]"'
        )
    races, zone = [_race(text) for text in race or ()], _zone(timezone)
    window = Window(_time_of("--from", start), _time_of("--to", finish))
    if fleet:
        if any((csv, manoeuvres_csv, gpx)):
            raise UserError(
                "--fleet gives --out, --json and --legs-csv. The rest are for one boat."
            )
        _check_writable([path for path, _ in files], [*logs, config, wind])
        races += [window] if window != Window() else []
        _debrief_fleet(logs, config, wind, zone, races, out, legs_csv, as_json)
        return
    if wind is not None:
        raise UserError("--wind lends a log's wind to a fleet. Add --fleet, or leave it out.")
    logs = in_time_order(logs, load_config(config).logs)
    advisor, records = prepare(logs, config)
    _check_writable([path for path, _ in files], [*logs, config, advisor.config.boat.polar])
    with progress_bar("Replaying") as progress:
        names = [path.name for path in logs]
        report = make_report(
            advisor, records, names, zone=zone, window=window, races=races, progress=progress
        )
    for path, make in files:
        write_whole(path, make(report).encode(errors="replace"))
    if as_json:
        print(json.dumps(report.figures, allow_nan=False))
    _tell(report, [path for path, _ in files], findings=not as_json)


def _debrief_fleet(
    logs: list[Path],
    config: Path | None,
    wind: Path | None,
    zone: tzinfo,
    races: list[Window],
    out: Path | None,
    legs_csv: Path | None,
    as_json: bool,
) -> None:
    from advisor.common.textfile import write_whole
    from advisor.config import load_config
    from advisor.service.notices import printable
    from replay.debrief.exports import records_csv
    from replay.debrief.fleet import debrief_fleet
    from replay.terminal import progress_bar

    with progress_bar("Reading") as progress:
        report = debrief_fleet(
            logs, load_config(config), wind=wind, zone=zone, races=races, progress=progress
        )
    figures = report.figures
    if out is not None:
        from replay.debrief.page.fleet import render_fleet

        write_whole(out, render_fleet(report).encode(errors="replace"))
    if legs_csv is not None:
        rows = [{"boat": boat["name"], **leg} for boat in figures["boats"] for leg in boat["legs"]]
        write_whole(legs_csv, records_csv(rows).encode(errors="replace"))
    caveats = dict.fromkeys(text for race in figures["races"] for text in race["caveats"])
    _warn([*report.notes, *caveats], [path for path in (out, legs_csv) if path])
    if as_json:
        print(json.dumps(figures, allow_nan=False))
    else:
        for race in figures["races"]:
            print(printable(f"Race {race['race']}: {', '.join(race['order'])}"))


def _page(report: Report) -> str:
    from replay.debrief.page import render

    return render(report)


def _tell(report: Report, written: list[Path], *, findings: bool) -> None:
    from advisor.service.notices import printable

    _warn([*report.notes, *report.figures["outings"][report.latest]["caveats"]], written)
    for finding in report.figures["findings"] if findings else ():
        text = finding["text"].replace("\N{NO-BREAK SPACE}", " ")
        print(f"{finding['loss_s']:5.0f} s  {finding['title']}. {printable(text)}")


def _warn(notes: list[str], written: list[Path]) -> None:
    from advisor.service.notices import printable

    for note in [*notes, *(f"wrote {path}" for path in written)]:
        print(f"advisor: {printable(note)}", file=sys.stderr)


def _check_writable(paths: list[Path], inputs: list[Path | None]) -> None:
    """Before the replay, which may take minutes."""
    taken = {path.resolve() for path in inputs if path is not None}
    for path in paths:
        if path.resolve() in taken:
            raise UserError(f"{path}: this command already reads or writes it. Use another name.")
        if path.is_dir():
            raise UserError(f"{path}: this is a folder. Name a file in it.")
        if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise UserError(f"{path}: cannot write there. Check the folder and its permissions.")
        taken.add(path.resolve())


def _time_of(flag: str, text: str | None) -> time | None:
    from advisor.common.as_typed import parse_clock

    try:
        return None if text is None else parse_clock(text)
    except ValueError:
        raise UserError(
            f"{flag} {text!r} is not a time. Write it like 14:05 or 14:05:30."
        ) from None


def _race(text: str) -> Window:
    from replay.debrief import Window

    gun, _, finish = text.replace("\N{EN DASH}", "-").partition("-")
    if not gun.strip():
        raise UserError(f"--race {text!r} has no gun. Write it like 12:00-13:06, or 12:00 alone.")
    return Window(_time_of("--race", gun), _time_of("--race", finish.strip() or None))


def _zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise UserError(f"--timezone {name!r} is unknown. Write it like Europe/Paris.") from None


def register(app: typer.Typer) -> None:
    app.command()(debrief)
