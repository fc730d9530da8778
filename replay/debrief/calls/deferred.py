"""Puts off the forecast and the routing, which are half of a replay, until the legs are known.

During the replay the advisor's tactician only notes what it was told. Afterwards those notes go to
a real one, for the legs that count, a few seconds apart and with fewer solves than aboard. It has
the wind and the course as they were known at the time, and the polar as learnt by the end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from advisor.config import Config
from advisor.core import Advisor
from advisor.instruments import WindTrack
from advisor.messages import Message
from advisor.tactics import Situation, Tactician
from advisor.tactics.tactician import Verdict
from advisor.wind import Forecast, Forecaster
from replay.debrief.calls.obedient import ObedientBoat
from replay.debrief.losses.review import Review
from replay.debrief.outing import Call, Outing
from replay.logs import Logs
from replay.player import play

STEP_S, SOLVE_S = 3.0, 15.0  # between calls, and at least between solves
WIND_KEPT_S = 120.0  # one copy of the wind's history serves this long
MEAN_WIND_S = 60.0  # in the replay, the course needs only a mean wind this fresh
NOT_COUNTED = "none", "outside the counted legs"
_NO_WIND = WindTrack(0.0, np.empty(0), np.empty(0))
_SILENCE = Verdict(None, None)


class _Occasional(Forecaster):
    _forecast: Forecast | None = None
    _due_s = -inf

    def update(self, track: WindTrack) -> Forecast | None:
        if track.t_s >= self._due_s:
            self._forecast, self._due_s = super().update(track), track.t_s + MEAN_WIND_S
        return self._forecast


class DeferredCalls(Tactician):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        router = config.router.model_copy(
            update={"interval_s": max(config.router.interval_s, SOLVE_S)}
        )
        self._config = config.model_copy(update={"router": router})
        self._notes: list[Situation] = []
        self._windless = 0  # the first note that has no copy of the wind yet
        self._wind = _NO_WIND

    def replay(
        self, advisor: Advisor, logs: Logs, progress: Callable[[float], None]
    ) -> Iterator[tuple[float, Message]]:
        """As `replay.play`, but standing in for the advisor's tactician."""
        own = advisor.tactician, advisor.forecaster
        stand_ins = advisor.tactician, advisor.forecaster = self, _Occasional(self._config)
        try:
            for timed in play(advisor, logs, progress):
                advisor.tactician, advisor.forecaster = stand_ins  # new settings rebuild them
                yield timed
        finally:
            advisor.tactician, advisor.forecaster = own
            self._keep_wind()

    def consider(self, situation: Situation) -> Verdict:
        boat, notes = situation.boat, self._notes
        if self._windless < len(notes) and boat.t_s - notes[self._windless].boat.t_s > WIND_KEPT_S:
            self._keep_wind()
        self._wind = situation.track
        if boat.tws_kn is not None and (not notes or boat.t_s - notes[-1].boat.t_s > STEP_S - 0.5):
            notes.append(replace(situation, track=_NO_WIND, forecast=None))
        return _SILENCE

    def work_out(self, outing: Outing) -> Iterator[tuple[Review, list[Call]]]:
        """Each leg that counts, with what obeying would have made of it, and its calls."""
        track, forecaster, tactician = (
            outing.track,
            Forecaster(self._config),
            Tactician(self._config),
        )
        times_s = np.array([note.boat.t_s for note in self._notes]) - track.start_s
        for review in outing.raced:
            leg, calls = review.leg, list[Call]()
            obedient = ObedientBoat.on(review, track, self._config)
            first, last = np.searchsorted(times_s, (leg.first, leg.last))
            for note in self._notes[first:last]:
                wind = _until(note.track, note.boat.t_s)
                situation = replace(note, track=wind, forecast=forecaster.update(wind))
                advice = tactician.consider(situation).advice
                if advice and (not calls or (advice.action, advice.reason) != calls[-1].said):
                    calls.append(Call(note.boat.t_s, advice.action, advice.reason))
                if obedient:
                    obedient.sail(situation)
            if calls and all(after.leg.first != leg.last for after in outing.raced):
                calls.append(Call(track.start_s + leg.last, *NOT_COUNTED))
            yield replace(review, obeying=obedient.finish() if obedient else None), calls

    def _keep_wind(self) -> None:
        waiting = self._notes[self._windless :]
        self._notes[self._windless :] = [replace(note, track=self._wind) for note in waiting]
        self._windless = len(self._notes)


def _until(wind: WindTrack, t_s: float) -> WindTrack:
    end = max(len(wind.twd_deg) - max(round(wind.t_s - t_s), 0), 0)
    return replace(wind, t_s=t_s, twd_deg=wind.twd_deg[:end], tws_kn=wind.tws_kn[:end])
