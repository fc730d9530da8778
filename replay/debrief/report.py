"""The whole debrief: logs played through an advisor, and every outing in them analysed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property

from advisor.config import Config
from advisor.core import Advisor
from advisor.errors import UserError
from replay.debrief.figures import leg_figures, outing_figures, turn_figures
from replay.debrief.losses.polars import Polars
from replay.debrief.outing import Outing, Window, analyse
from replay.debrief.sailed.collect import Collector
from replay.debrief.schema import Figures
from replay.logs import Logs
from replay.player import play

FORMAT_VERSION = 1
WHOLE = Window()


@dataclass(frozen=True)
class Report:
    config: Config
    log_names: list[str]
    notes: list[str]  # what the log readers assumed or passed over
    outings: list[Outing]  # oldest first
    polars: Polars

    @property
    def latest(self) -> int:
        """The place of the outing that the report leads with: the last with any racing."""
        raced = [i for i, outing in enumerate(self.outings) if outing.raced]
        return raced[-1] if raced else len(self.outings) - 1

    @cached_property
    def figures(self) -> Figures:
        numbered = list(enumerate(self.outings, 1))
        outings = [outing_figures(n, outing) for n, outing in numbered]
        return {
            "version": FORMAT_VERSION,
            "logs": self.log_names,
            "notes": self.notes,
            "findings": outings[self.latest]["findings"][:3],
            "outings": outings,
            "legs": [leg_figures(n, o, r) for n, o in numbered for r in o.reviews],
            "manoeuvres": [turn_figures(n, o, turn) for n, o in numbered for turn in o.turns],
            "polar": self.polars.figures(),
        }


def debrief(
    advisor: Advisor,
    logs: Logs,
    names: Sequence[str],
    *,
    zone: tzinfo = UTC,
    window: Window = WHOLE,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Debriefs the logs. It takes what `replay.prepare` gives.

    Raises UserError for a log that cannot be read, or logs with no sailing data in them.
    """
    collector = Collector()
    for t_s, message in play(advisor, logs, progress):
        collector.add(t_s, message, advisor.boat.correction)
    polars = Polars.learnt_by(advisor.performance)
    outings = [analyse(h, polars.best, polars.typical, zone, window) for h in collector.outings()]
    if not outings:
        raise UserError(
            f"{names[0]}: no position, boat speed or true wind to debrief. "
            "Run `advisor check` on it to see what is missing."
        )
    if all(outing.track.start_unix_s is not None for outing in outings):
        outings.sort(key=lambda outing: outing.track.start_unix_s or 0.0)
    return Report(advisor.config, list(names), logs.notes, outings, polars)
