"""`advisor replay`."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.cli.run import ConfigOption, HttpOption, MqttOption
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.messages import Message

MIN_SPEED, MAX_SPEED = 0.01, 10_000


def replay(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Logs, in sailing order.")],
    config: ConfigOption = None,
    jsonl: Annotated[
        bool, typer.Option("--jsonl", help="Print every message as a line of JSON.")
    ] = False,
    speed: Annotated[
        float | None,
        typer.Option(metavar="N", help="Publish to MQTT and the cockpit, at N times real time."),
    ] = None,
    mqtt: MqttOption = None,
    http: HttpOption = None,
) -> None:
    """Run the advisor over logged sailing, and sum up what it saw and said."""
    if speed is None and (mqtt or http):
        raise UserError("--mqtt and --http are for a replay that publishes. Add --speed 1.")
    if speed is not None and not MIN_SPEED <= speed <= MAX_SPEED:
        raise UserError(f"--speed must be from {MIN_SPEED} to {MAX_SPEED}. Real time is 1.")
    try:
        _replay(logs, config, jsonl, speed, mqtt, http)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _replay(
    paths: list[Path],
    config: Path | None,
    jsonl: bool,
    speed: float | None,
    mqtt: str | None,
    http: str | None,
) -> None:
    from advisor.service.compact import compact_json
    from advisor.service.notices import log_to_stderr, printable
    from replay import play, prepare
    from replay.summary import Summary
    from replay.terminal import print_notes, progress_bar

    advisor, logs = prepare(paths, config)
    summary = Summary()

    def watch(t_s: float, message: Message) -> None:
        if not jsonl:
            summary.add(t_s, message)
        else:
            line = {"t": round(t_s, 3), "topic": message.topic, "payload": message.payload}
            sys.stdout.write(compact_json(line) + "\n")
            if speed is not None:
                sys.stdout.flush()

    with progress_bar("Replaying", shown=not (jsonl and sys.stdout.isatty())) as progress:
        if speed is None:
            for t_s, message in play(advisor, logs, progress):
                watch(t_s, message)
        else:
            from advisor.service import loop
            from advisor.service.wiring import build_outlets, with_flags
            from replay.paced import publish_paced

            log_to_stderr()
            outlets = build_outlets(with_flags(advisor.config, mqtt=mqtt, http=http))
            loop.run(publish_paced(advisor, outlets, play(advisor, logs, progress), speed, watch))
    print_notes(logs)
    if not jsonl:
        for label, text in summary.rows():
            print(f"{label:<13}{printable(text)}")


def register(app: typer.Typer) -> None:
    app.command()(replay)
