"""`advisor polar vpp`."""

from __future__ import annotations

import json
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
    as_json: Annotated[bool, typer.Option("--json", help="Print its error as JSON.")] = False,
) -> None:
    """Predict a starting polar from the boat's dimensions."""
    from advisor.planning.payloads import VppPayload
    from advisor.planning.physics.correction import best_polar
    from advisor.planning.physics.fleet import load_boat
    from advisor.planning.physics.printout import boat_lines, error_lines, polar_lines
    from advisor.planning.physics.vpp import predict
    from advisor.polar.files import dialect_for, write_polar

    check_output(out, [Path(which)])
    dialect, boat = dialect_for(out, dialect), load_boat(which, crew_kg, wind_height_m)
    curves = predict(boat)
    found = best_polar(boat, curves)
    write_polar(found.polar, out, dialect)
    figures: VppPayload = {
        "boat": boat.name,
        "polar_error_pct": found.error_pct,
        "corrected": found.corrected,
        "unlike": found.unlike,
        "estimated": {key: round(value, 3) for key, value in boat.estimates().items()},
    }
    table, error = polar_lines(found.polar, curves), error_lines(found, str(out.resolve()))
    print_lines([json.dumps(figures)] if as_json else [*boat_lines(boat), "", *table, "", *error])
    tell(f"wrote {out}")


def print_lines(lines: Iterable[str]) -> None:
    from advisor.service.notices import printable

    print("\n".join(map(printable, lines)))


def tell(note: str) -> None:
    from advisor.service.notices import printable

    print(f"advisor: {printable(note)}", file=sys.stderr)
