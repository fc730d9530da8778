"""The crew's commands that undo learning, in the calibration and the polar together."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from advisor.commands import Arguments, Command, Commands
from advisor.config.boat import Label
from advisor.errors import UserError
from advisor.instruments import Instruments
from advisor.instruments.outings import Outing
from advisor.messages.polar import OutingsHealthPart, OutingSummary
from advisor.polar.learning.gate import WINDOW_EVERY_S
from advisor.polar.performance import Performance

LISTED_OUTINGS = 5
FIRST_DATED_S = (
    0.5  # what an earlier release saved is dated 0, and is no part of "the last minutes"
)


class ForgetArguments(Arguments):
    minutes: float | None = Field(None, gt=0, le=1e6)
    label: Label | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.minutes is None) == (self.label is None):
            raise ValueError("give either minutes or label")
        return self


class OutingArguments(Arguments):
    outing: int | None = None  # its number; else the latest


class Undo:
    def __init__(self, instruments: Instruments, performance: Performance) -> None:
        self._instruments, self._performance = instruments, performance

    @property
    def commands(self) -> Commands:
        return {
            "forget": Command(ForgetArguments, self._forget),
            "undo_outing": Command(OutingArguments, self._undo_outing),
            "keep_outing": Command(OutingArguments, self._keep_outing),
        }

    def health(self) -> OutingsHealthPart:
        latest = self._instruments.outings.all[: -LISTED_OUTINGS - 1 : -1]
        return {"outings": [self._summary(outing) for outing in latest]}

    def _summary(self, outing: Outing) -> OutingSummary:
        season = self._performance.season
        held = next((held for held in season.held if held.from_s == outing.from_s), None)
        return {
            "number": outing.number,
            "began": f"{outing.began:%Y-%m-%dT%H:%M:%SZ}" if outing.began else None,
            "minutes": round((outing.to_s - outing.from_s) / 60),
            "steady_minutes": _minutes(season.count(outing.from_s, outing.to_s)),
            "held": held.text if held else None,
        }

    def _forget(self, args: ForgetArguments, t_s: float) -> str:
        if args.label is not None:
            label, windows = self._performance.forget_label(args.label)
            return f"{label} forgotten: {_minutes(windows)} min of steady sailing"
        now_s = self._instruments.outings.stamp_s(t_s)
        from_s = max(now_s - 60 * (args.minutes or 0.0), FIRST_DATED_S)
        return f"the last {args.minutes:g} min forgotten: {self._drop(from_s, now_s + 1)}"

    def _undo_outing(self, args: OutingArguments, _t_s: float) -> str:
        outing = self._outing(args)
        self._instruments.outings.remove(outing)
        return f"outing {outing.number} undone: {self._drop(outing.from_s, outing.to_s + 1)}"

    def _keep_outing(self, args: OutingArguments, _t_s: float) -> str:
        outing = self._outing(args)
        self._performance.vouch_for(outing.from_s)
        return f"outing {outing.number} counts towards the polar"

    def _drop(self, from_s: float, to_s: float) -> str:
        turns = self._instruments.forget(from_s, to_s)
        minutes = _minutes(self._performance.forget(from_s, to_s))
        return f"{minutes} min of steady sailing and {turns} turn{'s' * (turns != 1)}"

    def _outing(self, args: OutingArguments) -> Outing:
        outings = self._instruments.outings.all
        if not outings:
            raise UserError("no outing has been sailed yet")
        for outing in reversed(outings):
            if args.outing in (None, outing.number):
                return outing
        raise UserError(f"there is no outing {args.outing}; the latest is {outings[-1].number}")


def _minutes(windows: int) -> int:
    return round(windows * WINDOW_EVERY_S / 60)
