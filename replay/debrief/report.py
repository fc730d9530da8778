"""The whole debrief: logs played through an advisor, and every outing in them analysed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cached_property
from itertools import pairwise

from advisor.config import Config
from advisor.core import Advisor
from advisor.errors import UserError
from replay.debrief.calls.deferred import DeferredCalls
from replay.debrief.figures import (
    charge_figures,
    leg_figures,
    outing_figures,
    race_figures,
    rounding_figures,
    start_figures,
    turn_figures,
)
from replay.debrief.losses.polars import Polars
from replay.debrief.outing import Outing, analyse
from replay.debrief.practice import note_lines, practice_figures
from replay.debrief.races.window import Onwards, Window, check_windows
from replay.debrief.sailed.collect import Collector
from replay.debrief.schema import Figures
from replay.logs import Logs

FORMAT_VERSION = 1
WHOLE = Window()
OVERLAP_S = 120  # one boat's logs may share this much, where one ends and the next begins
SAME_TIME = (
    "These logs cover the same time, and are shown as outings of one boat. If each is another "
    "boat's, add --fleet to compare them."
)
REPLAY_SHARE = 0.7  # of the time that a debrief takes; the rest is the calls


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
        for outing in outings if self._overlap() else ():
            outing["caveats"].insert(0, SAME_TIME)
        return {
            "version": FORMAT_VERSION,
            "logs": self.log_names,
            "notes": [*self.notes, *note_lines(self.outings)],
            "findings": outings[self.latest]["findings"][:3],
            "outings": outings,
            "legs": [leg_figures(n, o, r) for n, o in numbered for r in o.reviews],
            "manoeuvres": [turn_figures(n, o, turn) for n, o in numbered for turn in o.turns],
            "races": [race for n, outing in numbered for race in race_figures(n, outing)],
            "starts": [start for n, outing in numbered for start in start_figures(n, outing)],
            "roundings": [mark for n, outing in numbered for mark in rounding_figures(n, outing)],
            "charges": [charge for n, outing in numbered for charge in charge_figures(n, outing)],
            "polar": self.polars.figures(),
            **practice_figures(self.outings),
        }

    def _overlap(self) -> bool:
        """Whether two outings were sailed at the same time."""
        dated = [outing.track for outing in self.outings if outing.track.start_unix_s is not None]
        return any(
            (a.start_unix_s or 0) + len(a) - OVERLAP_S > (b.start_unix_s or 0)
            for a, b in pairwise(dated)
        )


def debrief(
    advisor: Advisor,
    logs: Logs,
    names: Sequence[str],
    *,
    zone: tzinfo = UTC,
    window: Window = WHOLE,
    progress: Callable[[float], None] | None = None,
    races: Sequence[Window] = (),
    calls: bool = True,
) -> Report:
    """Debriefs the logs, from what `replay.prepare` gives. `progress` is told the share done.

    A race with no finish has it found. `window` is one more, which runs on to the last leg.
    Without `calls`, the router is never run. Raises UserError for a log that cannot be read, logs
    with no sailing data in them, or a race that they do not cover.
    """
    tell, replay_share = progress or (lambda _: None), REPLAY_SHARE if calls else 1.0
    collector, deferred = Collector(), DeferredCalls(advisor.config)
    for t_s, message in deferred.replay(advisor, logs, lambda share: tell(share * replay_share)):
        collector.add(t_s, message, advisor.boat.correction, advisor.boat.dating)
    collector.add_race_events(logs.race_events)
    polars = Polars.learnt_by(advisor.performance)
    windows = [*races, Onwards(window.start, window.finish)] if window != WHOLE else list(races)
    rough_deg = advisor.config.instruments.rough_twd_deg
    outings = [
        analyse(replayed, polars.best, polars.typical, zone, windows, rough_deg)
        for replayed in collector.outings()
    ]
    if not outings:
        raise UserError(
            f"{names[0]}: no position, boat speed or true wind to debrief. "
            "Run `advisor check` on it to see what is missing."
        )
    if all(outing.track.start_unix_s is not None for outing in outings):
        outings.sort(key=lambda outing: outing.track.start_unix_s or 0.0)
    check_windows(windows, [(outing.clock, len(outing.track)) for outing in outings])
    if calls:
        outings = _with_calls(
            outings, deferred, lambda share: tell(REPLAY_SHARE + share * (1 - REPLAY_SHARE))
        )
    tell(1.0)
    return Report(advisor.config, list(names), logs.notes, outings, polars)


def _with_calls(
    outings: list[Outing], deferred: DeferredCalls, progress: Callable[[float], None]
) -> list[Outing]:
    done, legs, called = 0, sum(len(outing.raced) for outing in outings), []
    for outing in outings:
        obeyed, calls = {}, []
        for review, said in deferred.work_out(outing):
            obeyed[review.leg] = review
            calls += said
            progress((done := done + 1) / legs)
        reviews = [obeyed.get(review.leg, review) for review in outing.reviews]
        called.append(replace(outing, reviews=reviews, raced=list(obeyed.values()), calls=calls))
    return called
