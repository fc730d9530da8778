"""`advisor polar vpp`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from advisor.cli.outputs import check_output
from advisor.cli.polar import FormatOption, polar_app

BOAT_HELP = "laser, laser-radial, keelboat, or a BOAT.toml like those in config/boats."
CrewOption = Annotated[float | None, typer.Option(help="The whole crew's weight, as dressed.")]
HeightOption = Annotated[
    float | None, typer.Option(help="The height above the water at which wind speeds are meant.")
]


@polar_app.command()
def vpp(
    which: Annotated[str, typer.Argument(metavar="BOAT", help=BOAT_HELP)],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The polar to write.")],
    crew_kg: CrewOption = None,
    wind_height_m: HeightOption = None,
    dialect: FormatOption = None,
) -> None:
    """Predict a starting polar from the boat's dimensions."""
    from advisor.planning.physics.fleet import load_boat
    from advisor.planning.physics.printout import boat_lines, polar_lines
    from advisor.planning.physics.vpp import as_polar, predict
    from advisor.polar.files import dialect_for, write_polar

    check_output(out, [Path(which)])
    dialect, boat = dialect_for(out, dialect), load_boat(which, crew_kg, wind_height_m)
    curves = predict(boat)
    polar = as_polar(curves)
    write_polar(polar, out, dialect)
    print_lines([*boat_lines(boat), "", *polar_lines(polar, curves)])
    tell(f"wrote {out}")


def print_lines(lines: Iterable[str]) -> None:
    from advisor.service.notices import printable

    print("\n".join(map(printable, lines)))


def tell(note: str) -> None:
    from advisor.service.notices import printable

    print(f"advisor: {printable(note)}", file=sys.stderr)
