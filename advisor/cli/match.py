"""`advisor match`."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, cast, get_args

import typer

from advisor.cli.outputs import picture_format
from advisor.cli.vpp import print_lines, tell
from advisor.config.tactics import Attitude
from advisor.errors import UserError
from advisor.messages import Payload

ATTITUDES = ", ".join(get_args(Attitude))
LEG_RANGE_M = (200, 1500)


def match(
    wind: Annotated[
        Path, typer.Option(metavar="PATH", help="A log or a wind record, or a folder of them.")
    ],
    races: Annotated[
        int, typer.Option(min=1, max=100_000, metavar="N", help="Rounded up to an even number.")
    ] = 20,
    attitude: Annotated[str, typer.Option(help=f"The challenger's: {ATTITUDES}.")] = "auto",
    leg_m: Annotated[
        int, typer.Option(min=LEG_RANGE_M[0], max=LEG_RANGE_M[1], help="The length of the beat.")
    ] = 800,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=256, help="Races at a time: one a core unless given.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help=".png, .svg or .pdf.")] = None,
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="For reading logs.")] = None,
) -> None:
    """Race a risk-aware advisor against a neutral one, over recorded wind."""
    from advisor.common.textfile import write_whole
    from advisor.config import load_config
    from replay.match import series
    from replay.terminal import progress_bar

    if attitude not in get_args(Attitude):
        raise UserError(f"--attitude is {attitude[:20]!r}. Give one of {ATTITUDES}.")
    draw = _drawer(plot, wind) if plot else None
    starts = series.plan_starts(series.read_records(wind, tell, load_config(config)), races, leg_m)
    results = []
    with progress_bar("Racing") as progress:
        for pair in series.sail_series(
            starts, cast(Attitude, attitude), jobs or os.cpu_count() or 1
        ):
            results += pair
            if progress:
                progress(len(results) / (2 * len(starts)))
    figures = {"attitude": attitude, **series.score(results)}
    print_lines([json.dumps(figures)] if as_json else _lines(figures))
    if plot and draw:
        write_whole(plot, draw(figures))
        tell(f"wrote {plot}")


def _headline(figures: Payload) -> str:
    interval = figures["ci95_pct"]
    doubt = "one record gives no interval"
    if interval is not None:
        doubt = f"95 % interval {interval[0]:.0f} to {interval[1]:.0f} %"
    won = f"{figures['win_pct']:.1f} % of {figures['races']} races"
    return f"Attitude {figures['attitude']} won {won} ({doubt})"


def _lines(figures: Payload) -> list[str]:
    return [
        f"{_headline(figures)}.",
        f"Wind records: {figures['records']}. Ties, counted as half: {figures['ties']}, "
        f"of which unfinished: {figures['unfinished']}.",
        f"Mean margin over the neutral boat: {figures['mean_margin_s']:+.1f} s.",
        f"Fouls: {figures['fouls']}. The boats came no closer than {figures['closest_m']:.0f} m.",
    ]


def _drawer(path: Path, wind: Path) -> Callable[[Payload], bytes]:
    kind = picture_format(path, [wind])
    from replay.match.plot import draw

    return lambda figures: draw(figures, _headline(figures), kind)


def register(app: typer.Typer) -> None:
    app.command()(match)
