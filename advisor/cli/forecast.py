"""`advisor forecast`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.cli.run import ConfigOption
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.common.units import Array
    from advisor.config import Config
    from advisor.wind.neural.training import Trial


def train(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Logs, wind records (CSV with t_s and twd_deg), or folders of wind records.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where the weights go, as JSON.")],
    config: ConfigOption = None,
    credit: Annotated[
        str, typer.Option(metavar="TEXT", help="Whose wind it is; kept with the weights.")
    ] = "",
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="For the first weights.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Train the wind network on your own water, and test it on wind it did not see."""
    from dataclasses import asdict

    import numpy as np

    from advisor.config import load_config
    from advisor.config.wind import ForecastConfig
    from advisor.wind.neural import training
    from advisor.wind.neural.network import check_replaceable, save_network

    # The config may already name the weights that are about to be made.
    settings = load_config(config).model_copy(update={"forecast": ForecastConfig()})
    check_replaceable(out)
    examples = np.vstack([_examples(path, settings) for path in _files(inputs)])
    network = training.train(examples, seed)
    trial = training.try_out(examples, seed)
    save_network(network, out, credit)
    if as_json:
        test = trial and {"horizon_s": training.TESTED_S, **asdict(trial)}
        print(json.dumps({"weights": str(out), "examples": len(examples), "test": test}))
    else:
        _report(len(examples), trial, out)


def _files(inputs: list[Path]) -> list[Path]:
    """Each file once, or the test would be on wind that was trained on."""
    files: dict[Path, Path] = {}
    for path in inputs:
        found = [path]
        if path.is_dir():
            found = sorted(each for each in path.rglob("*.[cC][sS][vV]") if each.name[0] != ".")
        if not found:
            raise UserError(f"{path}: this folder has no .csv wind records. Name logs one by one.")
        files |= {each.resolve(): each for each in found}
    return list(files.values())


def _examples(path: Path, config: Config) -> Array:
    from advisor.service.notices import printable
    from advisor.wind.neural.training import EXAMPLE_S, examples_of
    from advisor.wind.records import is_wind_record, read_wind_record
    from replay.terminal import progress_bar
    from replay.true_wind import wind_of_log

    if is_wind_record(path):
        record = read_wind_record(path)
    else:
        with progress_bar("Reading") as progress:
            record = wind_of_log(path, config, progress)
    examples = examples_of(record.twd_deg)
    if not len(examples):
        note = f"{path}: not used, as it has no {EXAMPLE_S // 60} unbroken minutes of true wind"
        print(f"advisor: {printable(note)}", file=sys.stderr)
    return examples


def _report(examples: int, trial: Trial | None, out: Path) -> None:
    from advisor.service.notices import printable
    from advisor.wind.neural.training import TESTED_S

    print(f"Trained on {examples} examples.")
    if trial is None:
        print("That is too few to keep some back, so the network is untested.")
    else:
        print(f"Error in the six-minute mean, on {trial.examples} kept back from a trial run:")
        for at, horizon_s in enumerate(TESTED_S):
            print(
                f"  {horizon_s:3} s ahead: network {trial.network_deg[at]:.2f}°, "
                f"assuming no change {trial.persistence_deg[at]:.2f}°"
            )
        if sum(trial.network_deg) >= sum(trial.persistence_deg):
            print("It is no better than assuming no change. Keep the shipped weights for now.")
    path = printable(json.dumps(str(out.resolve()), ensure_ascii=False))
    print(f"To use it, add to the config:\n  [forecast]\n  weights = {path}")


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="The wind forecast.", no_args_is_help=True)
    group.command()(train)
    app.add_typer(group, name="forecast")
