"""`advisor tack`."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.cli.outputs import check_output, picture_format
from advisor.cli.vpp import BOAT_HELP, CrewOption, HeightOption, print_lines, tell
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.planning.physics.boat import Boat
    from advisor.planning.physics.tack import BestTack

USUAL_TWS_KN = 10.0
LEAST_TWS_KN, MOST_TWS_KN = 4, 25


def tack(
    which: Annotated[
        str | None, typer.Argument(metavar="[BOAT]", help=f"{BOAT_HELP} Else Wierer's dinghy.")
    ] = None,
    intervals: Annotated[
        int | None, typer.Option(min=4, max=40, help="Shooting intervals: 10, or 18 for a BOAT.")
    ] = None,
    tws: Annotated[
        float | None, typer.Option(metavar="KN", help="The wind for a BOAT: 10 kn unless given.")
    ] = None,
    crew_kg: CrewOption = None,
    wind_height_m: HeightOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help=".png, .svg or .pdf.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a table of 4 to 20 kn, for boat.tack_table."),
    ] = None,
) -> None:
    """Find the best way to sail close-hauled, and the best tack."""
    from advisor.common.textfile import write_whole
    from advisor.planning.physics import point_mass, printout, turning
    from advisor.planning.physics.fleet import load_boat

    _check_options(which, tws, (tws, crew_kg, wind_height_m, out), (plot, out))
    draw = _drawer(plot) if plot else None
    if which is None:
        best = point_mass.best_tack(intervals or point_mass.INTERVALS)
        lines = printout.tack_lines(best)
    else:
        boat, intervals = load_boat(which, crew_kg, wind_height_m), intervals or turning.INTERVALS
        best = turning.best_tack(boat, tws or USUAL_TWS_KN, intervals)
        lines = [*printout.boat_lines(boat), "", *printout.tack_lines(best)]
        if out:
            lines += ["", *_write_table(boat, intervals, out)]
    if plot and draw:
        write_whole(plot, draw(best))
        tell(f"wrote {plot}")
    print_lines([json.dumps(best.payload())] if as_json else lines)


def _check_options(
    which: str | None,
    tws_kn: float | None,
    for_a_boat: tuple[object, ...],
    outputs: tuple[Path | None, Path | None],
) -> None:
    if which is None and any(option is not None for option in for_a_boat):
        raise UserError(
            "--tws, --crew-kg, --wind-height-m and --out need a boat: the paper's is fixed. "
            f"Give {BOAT_HELP}"
        )
    if tws_kn is not None and not LEAST_TWS_KN <= tws_kn <= MOST_TWS_KN:
        raise UserError(f"--tws is {tws_kn:g}. Give {LEAST_TWS_KN} to {MOST_TWS_KN} knots.")
    if outputs[1] and outputs[1].suffix.lower() != ".json":
        raise UserError(f"{outputs[1]}: a tack table is JSON. End its name in .json.")
    for path in filter(None, outputs):
        check_output(path, [Path(which) if which else None])


def _drawer(path: Path) -> Callable[[BestTack], bytes]:
    kind = picture_format(path)
    from advisor.planning.physics.plot import draw

    return lambda best: draw(best, kind)


def _write_table(boat: Boat, intervals: int, out: Path) -> list[str]:
    from advisor.common.textfile import write_whole
    from advisor.planning.physics.printout import table_lines
    from advisor.planning.physics.turning import tabulate
    from replay.terminal import progress_bar

    with progress_bar("Tacking") as progress:
        table, warnings = tabulate(boat, intervals, progress)
    write_whole(out, table.text().encode())
    for note in (*warnings, f"wrote {out}"):
        tell(note)
    return table_lines(table)


def register(app: typer.Typer) -> None:
    app.command()(tack)
