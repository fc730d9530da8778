"""`advisor polar`. Another module adds a command to the group with `polar_app.command()`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.cli.outputs import check_output, picture_format
from advisor.cli.run import ConfigOption, StateDirOption
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.common.units import Array
    from advisor.polar import Polar
    from replay.practice import Practice

polar_app = typer.Typer(help="Learn, export, show, convert and plot polars.", no_args_is_help=True)

PolarArgument = Annotated[Path, typer.Argument(metavar="POLAR", help="A polar, in any dialect.")]
OutOption = Annotated[Path, typer.Option(metavar="FILE", help="The polar to write.")]
TypicalOption = Annotated[
    bool, typer.Option("--typical", help="What the boat usually does, not its best.")
]
UnitsOption = Annotated[
    str | None,
    typer.Option(help="The file's units if not knots: km/h, m/s, mph, or wind,boat as m/s,kn."),
]
FormatOption = Annotated[
    str | None,
    typer.Option("--format", help="pol, csv, expedition or json; else by the name's ending."),
]


class Method(StrEnum):
    QUANTILE = "quantile"
    ENVELOPE = "envelope"


@polar_app.command()
def learn(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Logs, in sailing order.")],
    out: OutOption,
    config: ConfigOption = None,
    given: Annotated[
        Path | None, typer.Option(metavar="POLAR", help="Start from this, not the config's polar.")
    ] = None,
    typical: TypicalOption = False,
    method: Annotated[
        Method, typer.Option(help="envelope keeps the best speeds ever seen, after Corbetta.")
    ] = Method.QUANTILE,
    dialect: FormatOption = None,
) -> None:
    """Learn the boat's polar from logged sailing."""
    from advisor.config import load_config
    from advisor.polar.files import dialect_for
    from advisor.polar.printout import refusals
    from replay import play
    from replay.logs import Logs
    from replay.practice import Practice
    from replay.terminal import print_notes, progress_bar

    if typical and method is Method.ENVELOPE:
        raise UserError("the envelope has no typical surface. Leave out --typical or --method.")
    settings, dialect = load_config(config), dialect_for(out, dialect)
    check_output(out, [*logs, given, settings.boat.polar, config])
    prior = _read(given, None) if given else None
    if prior is None and settings.boat.polar is not None:
        prior = _read(settings.boat.polar, settings.boat.polar_units)
    practice, reader = Practice(settings, prior), Logs(logs, settings.logs)
    with progress_bar("Learning") as progress:
        for _ in play(practice, reader, progress):
            pass
    print_notes(reader)
    windows = _enough_windows(practice, logs)
    _write_learnt(_fitted(windows, prior, method, typical), prior, windows, out, dialect)
    print(f"Left out: {refusals(practice.gate.refused_s)}.")


@polar_app.command()
def export(
    out: OutOption,
    config: ConfigOption = None,
    state_dir: StateDirOption = None,
    label: Annotated[str | None, typer.Option(help="Else the label last in use.")] = None,
    typical: TypicalOption = False,
    dialect: FormatOption = None,
) -> None:
    """Write the polar that `advisor run` has learnt."""
    from advisor.config import load_config
    from advisor.polar.files import dialect_for
    from advisor.service.folder import default_state_dir
    from advisor.service.store import CURRENT, advisor_with_state

    settings, dialect = load_config(config), dialect_for(out, dialect)
    saved = (state_dir or settings.service.state_dir or default_state_dir()) / CURRENT
    check_output(out, [saved, settings.boat.polar, config])
    advisor, _ = advisor_with_state(settings, saved)
    advisor.tick(0.0)  # hands the saved calibration to the polar
    performance, known = advisor.performance, advisor.performance.health()["polar"]
    label = label or known["label"]
    if label not in known["labels"]:
        raise UserError(f"{saved} has no label {label!r}. Use one of {known['labels']}.")
    performance.commands["label"].run({"label": label}, 0.0)
    if (fit := performance.fit()) is None:
        raise UserError(f"{saved} has under two minutes of steady sailing for {label!r}. Sail on.")
    polar = fit.typical if typical else fit.best
    _write_learnt(polar, performance.given, performance.windows(), out, dialect)


@polar_app.command()
def show(
    path: PolarArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print the table as JSON.")] = False,
    units: UnitsOption = None,
) -> None:
    """Print a polar as the advisor reads it, with its targets."""
    from advisor.polar.files import polar_json
    from advisor.polar.printout import table_lines, target_lines

    polar = _read(path, units)
    if as_json:
        print(json.dumps(polar_json(polar)))
    else:
        print("\n".join([*table_lines(polar), "", *target_lines(polar)]))


@polar_app.command()
def convert(
    path: PolarArgument,
    out: Annotated[Path, typer.Argument(help="Ending in .pol, .csv, .txt (Expedition) or .json.")],
    dialect: FormatOption = None,
    units: UnitsOption = None,
) -> None:
    """Write a polar for another program, in knots and with no holes."""
    from advisor.polar.files import dialect_for, write_polar

    dialect = dialect_for(out, dialect)
    check_output(out, [path])
    write_polar(_read(path, units), out, dialect)
    _tell([f"wrote {out}"])


@polar_app.command()
def plot(
    path: PolarArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help=".png, .svg or .pdf; else POLAR.png, here.")
    ] = None,
    given: Annotated[
        Path | None, typer.Option(metavar="POLAR", help="Draw this one too, to compare.")
    ] = None,
    units: UnitsOption = None,
) -> None:
    """Draw a polar. A learnt one is shown against the given one, with its evidence."""
    from advisor.common.textfile import write_whole
    from advisor.polar.learning.provenance import read_provenance
    from advisor.service.notices import printable

    out = out or Path(f"{path.stem}.png")
    kind = picture_format(out, [path, given])
    from advisor.polar.plot import draw

    polar = _read(path, units)
    provenance = read_provenance(path, polar)
    other = _read(given, None) if given else provenance.given if provenance else None
    windows = provenance.windows if provenance else None
    write_whole(out, draw(polar, other, windows, printable(path.name), kind))
    _tell([f"wrote {out}"])


def _tell(notes: Iterable[str]) -> None:
    from advisor.service.notices import printable

    for note in notes:
        print(f"advisor: {printable(note)}", file=sys.stderr)


def _read(path: Path, units: str | None) -> Polar:
    from advisor.polar import read_polar

    polar, warnings = read_polar(path, units)
    _tell(warnings)
    return polar


def _enough_windows(practice: Practice, logs: list[Path]) -> Array:
    from advisor.polar.learning.fit import LEAST_WINDOWS
    from advisor.polar.printout import refusals

    windows = practice.windows()
    if len(windows) < LEAST_WINDOWS:
        raise UserError(
            f"{', '.join(map(str, logs))}: under two minutes of steady sailing, so no polar was "
            f"written (left out: {refusals(practice.gate.refused_s)}). "
            "Use a log of sailing with wind and boat speed."
        )
    if practice.over_ground:
        _tell(["there is no speed through the water, so any current is in this polar"])
    return windows


def _fitted(windows: Array, prior: Polar | None, method: Method, typical: bool) -> Polar:
    from advisor.polar import generic_polar
    from advisor.polar.learning.fit import fit_polars

    if method is Method.ENVELOPE:
        from advisor.polar.learning.envelope import envelope_polar

        return envelope_polar(windows, prior or generic_polar())
    fit = fit_polars(windows, prior)
    return fit.typical if typical else fit.best


def _write_learnt(
    polar: Polar, given: Polar | None, windows: Array, out: Path, dialect: str
) -> None:
    from advisor.polar import write_polar
    from advisor.polar.learning.provenance import Provenance, write_provenance
    from advisor.polar.printout import evidence_line, target_lines

    write_polar(polar, out, dialect)
    write_provenance(out, polar, Provenance(given, windows))
    _tell([f"wrote {out}"])
    print("\n".join([*target_lines(polar, windows), "", evidence_line(windows)]))


def register(app: typer.Typer) -> None:
    app.add_typer(polar_app, name="polar")
