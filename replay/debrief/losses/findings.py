"""An outing in plain words: what cost most time, and what its data cannot tell.

No second is in two findings.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from replay.debrief import series
from replay.debrief.formatting import counted, figure, hours, sentence
from replay.debrief.losses.review import SHIFT_DEG, SLOW, Review, Spell, lopsidedness
from replay.debrief.outing import Outing
from replay.debrief.sailed.turns import TURN_OF, compare

LEAST_LOSS_S = 3.0  # less is within what the instruments can tell
NOTICED_DEG, NOTICED_KN = 2.0, 0.1
WHERE = {"beat": "upwind", "run": "downwind", "reach": "on the reaches"}
ENOUGH_TURNS = 4  # to calibrate the masthead
FAR_BEHIND = 0.1  # of a leg lost to shifts: more than open water usually allows
MUCH_MOTORING = 0.2
PATCHY = 0.8  # wind for less than this share of the outing is worth a word


@dataclass(frozen=True, slots=True)
class Finding:
    cause: str
    title: str
    loss_s: float
    text: str
    at: int  # the second of the track that shows it best


def find_losses(outing: Outing) -> list[Finding]:
    """The findings, the costliest first."""
    found = [*_overstanding(outing), *_scrambles(outing)]
    for kind in WHERE:
        found += _slow_spells(outing, kind)
    for kind in TURN_OF:
        found += [*_turns(outing, TURN_OF[kind]), *_shifts(outing, kind)]
    return sorted((f for f in found if f.loss_s >= LEAST_LOSS_S), key=lambda f: -f.loss_s)


def _seconds(time_s: float | None) -> str:
    return figure(time_s, 0, "s")


def _turns(outing: Outing, kind: str) -> Iterator[Finding]:
    turns = [turn for turn in outing.turns_of(kind) if turn.loss_s is not None]
    if not turns:
        return
    loss_s = sum(turn.loss_s or 0.0 for turn in turns)
    worst, best = max(turns, key=lambda turn: turn.loss_s or 0.0), compare(turns)["best"]
    when = outing.clock.time(worst.at)
    text = f"One {kind}, at {when}."
    if len(turns) > 1:
        text = f"{counted(len(turns), kind)} lost {figure(loss_s / len(turns), 1, 's')} each"
        if best is not None and (best["loss_s"] or 0.0) >= LEAST_LOSS_S / 2:  # a free turn had luck
            text += f", and the best of them {figure(best['loss_s'], 1, 's')}"
        text += f". The worst, at {when}, lost {_seconds(worst.loss_s)}."
    yield Finding(f"{kind}s", f"{kind.capitalize()}s", loss_s, text, worst.at)


def _scrambles(outing: Outing) -> Iterator[Finding]:
    spells = [(spell, review) for review in outing.raced for spell in review.scrambles]
    if not spells:
        return
    worst, review = max(spells, key=lambda pair: pair[0].loss_s)
    count = sum(turn.loss_s is None for review in outing.raced for turn in review.turns)
    text = (
        f"{counted(count, 'turn')} came close to another or to a mark, or never settled. The worst "
        f"patch, at {outing.clock.time(worst.first)} on leg {outing.numbers[review.leg]}, lost "
        f"{_seconds(worst.loss_s)}."
    )
    loss_s = sum(review.scrambles_loss_s for review in outing.raced)
    yield Finding("scrambles", "Untidy turns", loss_s, text, worst.first)


def _overstanding(outing: Outing) -> Iterator[Finding]:
    over = [(r.overstand, r.leg) for r in outing.raced if r.overstand and r.overstand.distance_m]
    if not over:
        return
    worst, leg = max(over, key=lambda pair: pair[0].loss_s)
    text = (
        f"On leg {outing.numbers[leg]} you came in from {figure(worst.distance_m, 0, 'm')} "
        "beyond the layline"
    )
    if len(over) > 1:
        text += f", which lost {_seconds(worst.loss_s)}. You overstood {len(over)} marks in all"
    loss_s = sum(overstand.loss_s for overstand, _ in over)
    yield Finding("overstanding", "Overstanding", loss_s, f"{text}.", leg.first + worst.first)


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
    if len(reviews) > 1:
        text += f", {_seconds(worst.shifts_loss_s)} of it on leg {outing.numbers[worst.leg]}"
    at = worst.leg.first + int(np.nan_to_num(series.smooth(sign * worst.lift_deg, 61)).argmax())
    loss_s = sum(review.shifts_loss_s or 0.0 for review in reviews)
    yield Finding(f"{kind}_shifts", f"Shifts {WHERE[kind]}", loss_s, f"{text}.", at)


def _slow_spells(outing: Outing, kind: str) -> Iterator[Finding]:
    spells = [(spell, review) for review in outing.legs_of(kind) for spell in review.spells()]
    if not spells:
        return
    worst, review = max(spells, key=lambda pair: pair[0].loss_s)
    minutes = max(round(sum(spell.duration_s for spell, _ in spells) / 60), 1)
    where = f"at {outing.clock.time(worst.first)} on leg {outing.numbers[review.leg]}"
    text = f"For {minutes} min you were under {figure(100 * SLOW, 0, '%')} of target"
    if len(spells) > 1:
        text += f", in {len(spells)} spells. The worst, {where}, lost {_seconds(worst.loss_s)}"
    else:
        text += f", {where}"
    text += f"{_diagnosis(outing, review, worst)}."
    loss_s = sum(spell.loss_s for spell, _ in spells)
    yield Finding(f"{kind}_speed", f"Slow spells {WHERE[kind]}", loss_s, text, worst.first)


def _diagnosis(outing: Outing, review: Review, spell: Spell) -> str:
    part = slice(spell.first, spell.first + spell.duration_s)
    own = slice(part.start - review.leg.first, part.stop - review.leg.first)
    slow_kn = series.mean(review.target_speed_kn[own] - outing.track.stw_kn[part])
    low_deg = series.mean(np.abs(outing.track.twa_deg[part]) - review.target_twa_deg[own])
    faults = [f"{figure(slow_kn, 1, 'kn')} slow"] if slow_kn >= NOTICED_KN else []
    if abs(low_deg) >= NOTICED_DEG:
        faults.append(f"{figure(abs(low_deg), 0, '°')} {'low' if low_deg > 0 else 'high'}")
    return f": {' and '.join(faults)}" if faults else ""


def caveats(outing: Outing) -> Iterator[str]:
    track, columns = outing.track, outing.replayed.columns
    if track.origin is None:
        drawn = np.isfinite(track.place_m).any()
        yield "The log has no position, so " + (
            "the track is drawn from heading and speed, without current."
            if drawn
            else "there is no track."
        )
    windy = np.isfinite(track.twa_deg)
    if not windy.any():
        yield "The log has no true wind, so there are no legs, targets or losses."
        return
    if track.wind_is_guessed:
        yield (
            "The log has no wind, so its direction is estimated from the tacks. That gives legs "
            "and turns, but no targets, shifts or overstanding."
        )
    elif np.isfinite(columns["twa_deg"]).mean() < PATCHY:
        yield f"The wind is known for only {hours(float(windy.sum()))} of this log."
    if not outing.raced:
        yield "No leg was found: the boat never held a beat, reach or run under sail for long."
        return
    if track.motoring.mean() > MUCH_MOTORING:
        yield (
            f"{hours(float(track.motoring.sum()))} under engine is left out, but motor-sailing "
            "cannot be told from sailing. Some legs may not have been sailed at all."
        )
    if not np.isfinite(track.twd_deg).any():
        yield "The log has no heading, so shifts cannot be told from steering."
    if series.mean(columns["stw_from_gps"]) > 0.5:
        yield "Speed is over the ground, for want of a log: any current is in every figure."
    if series.mean(columns["heading_from_gps"]) > 0.5:
        yield "Heading is the course over the ground, for want of a compass: angles include leeway."
    if not track.wind_is_guessed:
        yield from _wind_doubts(outing)


def _wind_doubts(outing: Outing) -> Iterator[str]:
    calibration = outing.replayed.calibration
    if calibration["turns"] < ENOUGH_TURNS and not calibration["estimates"]["upwash_deg"]["fixed"]:
        yield (
            f"The wind is not calibrated: that takes {ENOUGH_TURNS} or more steady tacks and "
            f"gybes, and the logs so far gave {calibration['turns']}. Part of any shift seen "
            "across a turn may be false."
        )
    far = [
        str(number)
        for number, review in enumerate(outing.raced, 1)
        if (review.shifts_loss_s or 0) > FAR_BEHIND * review.leg.duration_s
    ]
    if far:
        yield (
            f"Shifts seem to have cost over a tenth of leg {', and of leg '.join(far)}. "
            "If a bend in the wind or a tide line was the cause, that loss is overstated."
        )
    for kind, turn in TURN_OF.items():
        if (step := outing.steps[kind]).untrusted:
            yield (
                f"The wind still jumps {abs(step.deg):.0f}° at each {turn}: more likely the "
                f"instruments than the weather. Shifts on the {kind}s are left out of the losses."
            )
        if outing.legs_of(kind) and (lopsided := lopsidedness(outing.reviews, kind)):
            yield (
                f"On the {kind}s, {'starboard' if lopsided > 0 else 'port'} tack measures "
                f"{100 * (1 - np.exp(-abs(lopsided))):.0f} % slower than the other. That may be "
                "waves, the rig or an off-centre sensor, so it is not counted as slow spells."
            )
        if blind := sum(review.foresight is None for review in outing.legs_of(kind)):
            yield sentence(
                f"{counted(blind, kind)} had too little steady sailing or data to set against "
                "perfect foresight"
            )
