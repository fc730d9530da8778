"""The crew's word on whether the engine is on, which outranks what the instruments suggest."""

from __future__ import annotations

from datetime import datetime, timedelta
from math import inf

from advisor.commands import Arguments

SAID_SAILING_S = 1800.0  # long enough to learn a polar that was taken for an engine
RESTART = timedelta(minutes=15)  # the crew's word outlasts one this short


class MotoringArguments(Arguments):
    on: bool = True


class SaidMotoring:
    def __init__(self) -> None:
        self.on = False
        self.saved_utc: datetime | None = None  # when it was last on, before a restart
        self._said_sailing_s = -inf

    def word(self, t_s: float) -> bool | None:
        """True until the crew take it back, false for a while after they overrule, else None."""
        if self.on:
            return True
        return False if t_s - self._said_sailing_s < SAID_SAILING_S else None

    def resume(self, utc: datetime | None) -> None:
        """The first date after a restart tells whether the saved word still stands."""
        if self.saved_utc is not None and utc is not None:
            self.on |= abs(utc - self.saved_utc) < RESTART
            self.saved_utc = None

    def say(self, on: bool, t_s: float, seems_motoring: bool) -> str:
        overruled = not on and not self.on and seems_motoring
        self.on, self.saved_utc = on, None
        self._said_sailing_s = t_s if overruled else -inf
        if overruled:
            return f"taken to be sailing for {SAID_SAILING_S / 60:.0f} min, whatever it looks like"
        return "motoring: nothing is learnt" if on else "sailing"
