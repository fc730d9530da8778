"""What an outing's data cannot tell, so that no figure is trusted further than it should be."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from replay.debrief import series
from replay.debrief.formatting import counted, hours, numbered, sentence
from replay.debrief.losses.review import lopsidedness
from replay.debrief.losses.tide import is_uneven
from replay.debrief.outing import Outing
from replay.debrief.sailed.turns import TURN_OF

ENOUGH_TURNS = 4  # to calibrate the masthead
FAR_BEHIND = 0.1  # of a leg lost to shifts: more than open water usually allows
MUCH_MOTORING = 0.2
LONG_SILENT_S = 120
PATCHY = 0.8  # wind for less than this share of the outing is worth a word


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
        sensed_s = float(np.isfinite(track.tws_kn).sum())
        yield f"The wind was measured for only {hours(sensed_s)} of this log."
    if not outing.raced:
        yield "No leg was found: the boat never held a beat, reach or run under sail for long."
        return
    if guessed := [n for n, race in enumerate(outing.races, 1) if race.gun_source == "guess"]:
        which = numbered("race", guessed)
        if len(guessed) == len(outing.races):
            which = "the races" if guessed[1:] else "the race"
        yield (
            f"The times of {which} are a guess from the track, so no start is judged there. "
            "Run the timer aboard, or give them with --race."
        )
    for n, race in enumerate(outing.races, 1):
        if race.finish_source == "guess" != race.gun_source:
            yield (
                f"The finish of race {n} is a guess, at {outing.clock.time(race.finish)}, so its "
                "last losses may have come after the line. If you know it, give it with --race."
            )
        if (silent_s := int(np.isnan(track.stw_kn[race.gun : race.finish]).sum())) > LONG_SILENT_S:
            yield f"The log misses {hours(silent_s)} of race {n}, and whatever was lost in them."
    if len(changes := np.flatnonzero(np.diff(columns["changed_s"]))):
        second = round(columns["t_s"][changes[0]] - track.start_s)
        yield (
            f"A sensor changed before {outing.clock.time(second)}, as when a log fouls or a vane "
            "is knocked. That is corrected from then on, but the minutes before may be out."
        )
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
    if tidal := [
        n for n, r in enumerate(outing.raced, 1) if r.foresight and is_uneven(outing.track, r)
    ]:
        yield (
            f"The tide differed across the course on {numbered('leg', tidal)}. Perfect "
            "foresight knows nothing of that, so shifts and calls are not judged there."
        )
    far = [
        number
        for number, review in enumerate(outing.raced, 1)
        if (review.shifts_loss_s or 0) > FAR_BEHIND * review.leg.duration_s
    ]
    if far:
        yield (
            f"Shifts seem to have cost over a tenth of {numbered('leg', far)}. "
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
        if blind := sum(r.foresight is None for r in outing.legs_of(kind)):
            yield sentence(
                f"{counted(blind, kind)} had too little steady sailing, data or choice of route "
                "to set against perfect foresight"
            )
