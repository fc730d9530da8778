"""`advisor demo`."""

from __future__ import annotations

import math
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from advisor.cli.run import HttpOption, MqttOption, StateDirOption
from advisor.errors import UserError

MIN_SPEED, MAX_SPEED = 0.1, 200.0  # faster, and the boat would pass the limit on lines a second


def demo(
    speed: Annotated[float, typer.Option(help="Seconds of sailing in each real one.")] = 3.0,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop after this much sailing.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Another number gives another wind.")] = 0,
    mqtt: MqttOption = None,
    http: HttpOption = None,
    state_dir: StateDirOption = None,
    training: Annotated[
        bool, typer.Option("--training", help="Speed trials with a partner, and drills.")
    ] = False,
) -> None:
    """Watch the real service take a simulated boat through a start and laps. Needs no hardware.

    It starts its own Mosquitto where one is installed, and keeps nothing without --state-dir.
    """
    from tempfile import TemporaryDirectory

    from advisor.service.notices import log, log_to_stderr
    from replay.demo.sail import run_demo

    if not MIN_SPEED <= speed <= MAX_SPEED:
        raise UserError(f"--speed: give a number from {MIN_SPEED:g} to {MAX_SPEED:g}.")
    if duration is not None and not duration > 0:
        raise UserError("--duration: give a number of seconds above 0.")
    log_to_stderr()
    log.setLevel("WARNING")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="advisor-demo-")))
        run_demo(
            seed=seed,
            speed=speed,
            duration_s=duration or math.inf,
            mqtt=mqtt or _own_broker(stack, scratch),
            http=http,
            state_dir=state_dir or scratch / "state",
            training=training,
        )


def _own_broker(stack: ExitStack, folder: Path) -> str:
    from advisor.config.addresses import OFF
    from advisor.service.broker import LocalBroker
    from advisor.service.notices import log

    try:
        return stack.enter_context(LocalBroker(folder)).url
    except OSError as error:
        log.warning("%s, so the demo runs without MQTT", error)
        return OFF


def register(app: typer.Typer) -> None:
    app.command()(demo)
