"""Drives an advisor from logs, on the logs' own clock."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from advisor.config import load_config
from advisor.core import Advisor
from advisor.errors import UserError
from advisor.messages import Message
from advisor.service.recording import Start
from replay.logs import Logs

SILENCE_S = 1.0  # records closer together than this drive all output by themselves
LAPSE_S = 35.0  # into a gap, even the slowest sensor is stale; the rest of it is passed over
PROGRESS_EVERY = 1000  # records


def prepare(paths: Sequence[str | Path], config: str | Path | None = None) -> tuple[Advisor, Logs]:
    """The advisor and the logs for `play`. Raises UserError.

    With no config, a recording gets the advisor that made it: its settings, polar and learning,
    and later each change that the crew made to the settings.
    """
    settings = load_config(config)
    logs = Logs(paths, settings.logs)
    if config is None and logs.start is not None:
        return _as_recorded(logs.start, logs, paths[0]), logs
    return Advisor(settings), logs


def _as_recorded(start: Start, logs: Logs, where: object) -> Advisor:
    logs.follows_settings = True
    for doubt in start.doubts():
        logs.note(doubt)
    try:
        return start.advisor(where)
    except UserError:
        advisor = start.model_copy(update={"state": None}).advisor(where)
        logs.note("what had been learnt is damaged in this recording, so the replay is not exact")
        return advisor


def play(
    advisor: Advisor,
    paths: Iterable[str | Path] | Logs,
    progress: Callable[[float], None] | None = None,
) -> Iterator[tuple[float, Message]]:
    """Each message with its time in seconds. `progress` is given the share read, 0 to 1.

    Raises UserError for a file that cannot be read. To have their `notes`, pass `Logs`.
    """
    logs = paths if isinstance(paths, Logs) else Logs(paths, advisor.config.logs)
    last_s = None
    for count, record in enumerate(logs):
        if last_s is not None and record.t_s - last_s > SILENCE_S and not logs.has_ticks:
            yield from _wait(advisor, min(record.t_s, last_s + LAPSE_S))
        last_s = record.t_s
        for message in record.apply(advisor):
            yield last_s, message
        if progress is not None and count % PROGRESS_EVERY == 0:
            progress(logs.share_read)
    if last_s is not None and not logs.has_ticks:  # or the last part of a second is never told
        yield from _wait(advisor, advisor.next_due_s + SILENCE_S / 2)
    if progress is not None:
        progress(1.0)


def _wait(advisor: Advisor, until_s: float) -> Iterator[tuple[float, Message]]:
    last_s = float("-inf")
    while last_s < (due_s := advisor.next_due_s) < until_s:
        last_s = due_s
        for message in advisor.tick(due_s):
            yield due_s, message
