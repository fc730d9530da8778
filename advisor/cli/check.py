"""`advisor check`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from advisor.cli.run import ConfigOption, SourceOption
from advisor.errors import UserError

if TYPE_CHECKING:
    from advisor.core import Advisor

LISTEN_S = 10.0
MAX_LISTEN_S = 86_400


def check(
    logs: Annotated[
        list[Path] | None, typer.Argument(metavar="[LOG]...", help="Logs, in sailing order.")
    ] = None,
    source: SourceOption = None,
    config: ConfigOption = None,
    seconds: Annotated[
        float, typer.Option(metavar="N", help="How long to listen to a source. Ctrl-C ends it.")
    ] = LISTEN_S,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Say what the instruments send, what is missing, and what to adjust.

    It reads logs, or listens to the sources given or else to those in the config.
    """
    from advisor.config import load_config
    from advisor.core import Advisor
    from advisor.instruments.checkup import Survey, checkup_lines
    from advisor.service.notices import printable
    from advisor.service.wiring import with_flags

    if logs and source:
        raise UserError("check takes a log or --source, not both. Leave one out.")
    if not 0 < seconds <= MAX_LISTEN_S:
        raise UserError(f"--seconds must be over 0, and {MAX_LISTEN_S} at most.")
    advisor = Advisor(with_flags(load_config(config), sources=source))
    survey = Survey(advisor.instruments)
    advisor.sample_only(survey.observe)
    if logs:
        _read(advisor, logs)
    else:
        _listen(advisor, seconds)
    result = survey.result()
    print(json.dumps(result) if as_json else "\n".join(map(printable, checkup_lines(result))))


def _read(advisor: Advisor, paths: list[Path]) -> None:
    from replay import play
    from replay.logs import Logs
    from replay.terminal import print_notes, progress_bar

    logs = Logs(paths, advisor.config.logs)
    with progress_bar("Reading") as progress:
        for _ in play(advisor, logs, progress):
            pass
    print_notes(logs)


def _listen(advisor: Advisor, seconds: float) -> None:
    from advisor.service.notices import printable
    from advisor.service.sources import listen

    def deliver(line: str, t_s: float) -> None:
        while 0 < advisor.next_due_s < t_s - 1:  # the seconds of a silence count too
            advisor.tick(advisor.next_due_s)
        advisor.feed(line, t_s)

    print(f"Listening for {seconds:g} s. Ctrl-C ends it sooner.", file=sys.stderr)
    config = advisor.config
    sources = listen(dict.fromkeys(config.service.sources), deliver, seconds, config.signalk)
    silent = [
        f"{source.url}: {source.problem or 'nothing was heard'}"
        for source in sources
        if not source.lines
    ]
    if len(silent) == len(sources):
        raise UserError(
            f"{printable('; '.join(silent))}. Check the address, and that the instruments are on "
            "and no other program, such as the advisor's service, holds the port."
        )
    for complaint in silent:
        print(f"advisor: {printable(complaint)}", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(check)
