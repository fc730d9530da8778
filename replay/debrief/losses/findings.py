"""What cost most time, in seconds and plain words. Each finding is the sum of its charges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from replay.debrief import series
from replay.debrief.formatting import counted, figure
from replay.debrief.losses.ledger import SLOW, SLOW_BLIND
from replay.debrief.losses.review import SHIFT_DEG, Charge, Review
from replay.debrief.outing import Outing
from replay.debrief.races.start import start_words
from replay.debrief.sailed.turns import TURN_OF, compare

LEAST_LOSS_S = 3.0  # less is within what the instruments can tell
NOTICED_DEG, NOTICED_KN = 2.0, 0.1
WHERE = {"beat": "upwind", "run": "downwind", "reach": "on the reaches"}


@dataclass(frozen=True, slots=True)
class Finding:
    cause: str
    title: str
    loss_s: float
    text: str
    at: int  # the second of the track that shows it best


class _Charges:
    """All of an outing's charges for one cause."""

    def __init__(self, outing: Outing, cause: str) -> None:
        self.each = [
            (charge, review) for review in outing.raced for charge in review.charged(cause)
        ]
        self._outing, self._cause = outing, cause

    def __len__(self) -> int:
        return len(self.each)

    @property
    def loss_s(self) -> float:
        return sum(charge.loss_s for charge, _ in self.each)

    @property
    def worst(self) -> tuple[Charge, Review]:
        return max(self.each, key=lambda pair: pair[0].loss_s)

    @property
    def where(self) -> str:
        charge, review = self.worst
        return (
            f"at {self._outing.clock.time(charge.first)} on leg {self._outing.numbers[review.leg]}"
        )

    @property
    def the_worst(self) -> str:
        return f"The worst, {self.where}, lost {_seconds(self.worst[0].loss_s)}"

    def finding(self, title: str, text: str) -> Finding:
        return Finding(self._cause, title, self.loss_s, text, self.worst[0].first)


def find_losses(outing: Outing) -> list[Finding]:
    """The findings, the costliest first."""
    found = [*_starts(outing), *_roundings(outing), *_overstanding(outing), *_scrambles(outing)]
    for kind in WHERE:
        found += _slow_spells(outing, kind)
    for kind in TURN_OF:
        found += [*_turns(outing, TURN_OF[kind]), *_shifts(outing, kind)]
    return sorted((f for f in found if f.loss_s >= LEAST_LOSS_S), key=lambda f: -f.loss_s)


def _seconds(time_s: float | None) -> str:
    return figure(time_s, 0, "s")


def _starts(outing: Outing) -> Iterator[Finding]:
    if not (starts := _Charges(outing, "start")):
        return
    race = outing.race_at(starts.worst[0].first) or 1
    if start := outing.starts[race - 1]:
        which = f"Race {race} lost {_seconds(starts.worst[0].loss_s)}. " * (len(starts) > 1)
        yield starts.finding(
            "Starts" if len(starts) > 1 else "The start", which + start_words(start)
        )


def _roundings(outing: Outing) -> Iterator[Finding]:
    if marks := _Charges(outing, "roundings"):
        where = marks.where.replace("on leg", "ending leg")
        text = f"One rounding, {where}."
        if len(marks) > 1:
            text = (
                f"{len(marks)} roundings lost {figure(marks.loss_s / len(marks), 1, 's')} each. "
                f"The worst, {where}, lost {_seconds(marks.worst[0].loss_s)}."
            )
        yield marks.finding("Mark roundings", text)


def _turns(outing: Outing, kind: str) -> Iterator[Finding]:
    if not (turns := _Charges(outing, f"{kind}s")):
        return
    text = f"One {kind}, {turns.where}."
    if len(turns) > 1:
        each_s, best = turns.loss_s / len(turns), compare(outing.turns_of(kind))["best"]
        text = f"{counted(len(turns), kind)} lost {figure(each_s, 1, 's')} each"
        if best and LEAST_LOSS_S / 2 <= (best["loss_s"] or 0.0) < each_s:  # a free turn had luck
            text += f", and the best quarter of them {figure(best['loss_s'], 1, 's')}"
        text += f". {turns.the_worst}."
    yield turns.finding(f"{kind.capitalize()}s", text)


def _scrambles(outing: Outing) -> Iterator[Finding]:
    if turns := _Charges(outing, "scrambles"):
        text = f"{counted(len(turns), 'turn')} came close to another or to a mark, or never settled"
        text += f". {turns.the_worst}" if len(turns) > 1 else f", {turns.where}"
        charge, review = turns.worst
        turn = next(turn for turn in review.turns if turn.at >= charge.first)
        if turn.is_circle_on(review.leg):
            text += ": a circle, as for a penalty or a restart"
        yield turns.finding("Untidy turns", f"{text}.")


def _overstanding(outing: Outing) -> Iterator[Finding]:
    over = [review for review in outing.raced if review.loss_s("overstanding")]
    worst = max(over, key=lambda review: review.loss_s("overstanding"), default=None)
    if worst is None or worst.overstand is None:
        return
    text = (
        f"On leg {outing.numbers[worst.leg]} you came in from "
        f"{figure(worst.overstand.distance_m, 0, 'm')} beyond the layline"
    )
    if len(over) > 1:
        text += f", which lost {_seconds(worst.loss_s('overstanding'))}"
        text += f". You overstood {len(over)} marks in all"
    loss_s, at = _Charges(outing, "overstanding").loss_s, worst.leg.first + worst.overstand.first
    yield Finding("overstanding", "Overstanding", loss_s, f"{text}.", at)


def _shifts(outing: Outing, kind: str) -> Iterator[Finding]:
    reviews = [review for review in outing.legs_of(kind) if review.shifts_loss_s is not None]
    if not reviews:
        return
    worst = max(reviews, key=lambda review: review.shifts_loss_s or 0.0)
    sign, wrong = (-1, "headed") if kind == "beat" else (1, "lifted, on the wrong gybe,")
    lifts_deg = sign * np.concatenate([review.lift_deg for review in reviews])
    text = (
        f"You sailed {wrong} for {figure(100 * np.mean(lifts_deg > SHIFT_DEG), 0, '%')} of the "
        "time. Knowing every shift in advance would have saved this much"
    )
    loss_s = sum(review.shifts_loss_s or 0.0 for review in reviews)
    if len(outing.legs_of(kind)) > 1:
        rest_s = loss_s - (worst.shifts_loss_s or 0.0)
        share = _seconds(worst.shifts_loss_s) if rest_s >= 1 else "all"
        text += f", {share} of it on leg {outing.numbers[worst.leg]}"
    at = worst.leg.first + int(np.nan_to_num(series.smooth(sign * worst.lift_deg, 61)).argmax())
    yield Finding(f"{kind}_shifts", f"Shifts {WHERE[kind]}", loss_s, f"{text}.", at)


def _slow_spells(outing: Outing, kind: str) -> Iterator[Finding]:
    if not (spells := _Charges(outing, f"{kind}_speed")):
        return
    minutes = max(round(sum(spell.last - spell.first for spell, _ in spells.each) / 60), 1)
    blind = outing.track.wind_is_guessed
    least, of = (SLOW_BLIND, "your usual pace") if blind else (SLOW, "target")
    text = f"For {minutes} min you were under {figure(100 * least, 0, '%')} of {of}"
    text += (
        f", in {len(spells)} spells. {spells.the_worst}" if len(spells) > 1 else f", {spells.where}"
    )
    text += (
        _diagnosis(outing, *spells.worst) + ". A lull or a big shift would look the same" * blind
    )
    yield spells.finding(f"Slow spells {WHERE[kind]}", f"{text}.")


def _diagnosis(outing: Outing, spell: Charge, review: Review) -> str:
    part = slice(spell.first, spell.last)
    own = slice(part.start - review.leg.first, part.stop - review.leg.first)
    if review.stopped[own].mean() > 0.5:
        return ": stopped"
    slow_kn = series.mean(review.target_speed_kn[own] - outing.track.stw_kn[part])
    low_deg = series.mean(np.abs(outing.track.twa_deg[part]) - review.target_twa_deg[own])
    faults = [f"{figure(slow_kn, 1, 'kn')} slow"] if slow_kn >= NOTICED_KN else []
    if abs(low_deg) >= NOTICED_DEG:
        faults.append(f"{figure(abs(low_deg), 0, '°')} {'low' if low_deg > 0 else 'high'}")
    return f": {' and '.join(faults)}" if faults else ""
