"""The training in an outing: its trials and drills, its notes, and one label against another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from advisor.common.units import KNOT_MS
from advisor.messages import number, topics
from advisor.messages.practice import TrialPayload
from advisor.practice.trials.estimate import Difference, fit_difference
from advisor.practice.trials.runs import RUN_S, SHORTEST_RUN_S
from replay.debrief.outing import Outing
from replay.debrief.schema import LabelFigures, PracticeFigures

LEAST_BLOCKS = 3  # of each label, for a difference between them


class _Block(NamedTuple):
    """Up to a trial's run of settled sailing, under one label and on one tack."""

    label: str
    side: float
    seconds: int
    achieved_kn: float
    target_kn: float
    tws_kn: float


def practice_figures(outings: Sequence[Outing]) -> PracticeFigures:
    numbered = list(enumerate(outings, 1))
    return {
        "trials": [
            {**trial, **outing.timed(n, at)}
            for n, outing in numbered
            for at, trial in _trials(outing)
        ],
        "crew_notes": [
            {**outing.timed(n, at), "text": text}
            for n, outing in numbered
            for at, text in _notes(outing)
        ],
        "label_changes": [
            {**outing.timed(n, at), "label": label}
            for n, outing in numbered
            for at, label in _labels(outing)
        ],
        "labels": [row for n, outing in numbered for row in _label_rows(n, outing)],
    }


def note_lines(outings: Sequence[Outing]) -> list[str]:
    """The crew's notes as lines of text, to stand beside those of the log's reader."""
    return [
        f"{outing.clock.time(at, seconds=True)} {text or 'a marked moment'}"
        for outing in outings
        for at, text in _notes(outing)
    ]


def pins(outing: Outing) -> list[tuple[int, str]]:
    """What the timeline shows, by second."""
    trials = [(at, trial["name"]) for at, trial in _trials(outing)]
    notes = [(at, text or "mark") for at, text in _notes(outing)]
    return sorted([*trials, *notes, *_labels(outing)])


def _second(outing: Outing, t_s: float) -> int:
    return min(max(round(t_s - outing.track.start_s), 0), len(outing.track) - 1)


def _trials(outing: Outing) -> list[tuple[int, TrialPayload]]:
    """Where each began, and its last message. A start with nothing measured was a wrong tap."""
    found: dict[str, tuple[int, TrialPayload]] = {}
    for t_s, message in outing.replayed.practice:
        if trial := topics.TRIAL.read(message):
            found[trial["id"]] = _second(outing, t_s - (trial["elapsed_s"] or 0)), trial
    return [
        (at, trial)
        for at, trial in found.values()
        if trial["results"] or trial["gain_m"] or (trial["elapsed_s"] or 0) >= SHORTEST_RUN_S
    ]


def _notes(outing: Outing) -> list[tuple[int, str]]:
    notes: list[tuple[int, str]] = []
    last = None  # its number: these begin again after a restart
    for t_s, message in outing.replayed.practice:
        if note := topics.NOTE.read(message):
            at = _second(outing, t_s - (note["age_s"] or 0))
            if notes and note["number"] == last and abs(notes[-1][0] - at) <= 1:
                notes.pop()
            if not note["removed"]:
                notes.append((at, note["text"]))
            last = note["number"]
    return notes


def _labels(outing: Outing) -> list[tuple[int, str]]:
    """Each change of label; none on a day that never left the default."""
    changes = [(_second(outing, t_s), label) for t_s, label in outing.replayed.labels]
    return changes[1:] if changes and changes[0][1] == "default" else changes


def _label_rows(outing_number: int, outing: Outing) -> Iterator[LabelFigures]:
    for kind in ("beat", "run") if _labels(outing) else ():
        blocks = list(_blocks(outing, kind))
        by_label = {b.label: [each for each in blocks if each.label == b.label] for b in blocks}
        seconds = {label: sum(b.seconds for b in its) for label, its in by_label.items()}
        usual = max(seconds, key=seconds.__getitem__, default="")
        for label, its in by_label.items():
            means = np.average([b[3:] for b in its], axis=0, weights=[b.seconds for b in its])
            achieved_kn, target_kn, tws_kn = means.tolist()
            enough = label != usual and min(len(its), len(by_label[usual])) >= LEAST_BLOCKS
            found = _difference(blocks, label, usual) if enough else None
            yield {
                "outing": outing_number,
                "label": label,
                "kind": kind,
                "duration_s": seconds[label],
                "tws_kn": number(tws_kn),
                "target_pct": number(100 * achieved_kn / target_kn),
                "against": None if label == usual else usual,
                "gain_m_per_min": number(found.m_per_min) if found else None,
                "interval_m_per_min": number(found.interval_m_per_min) if found else None,
            }


def _blocks(outing: Outing, kind: str) -> Iterator[_Block]:
    changes = [(_second(outing, t_s), label) for t_s, label in outing.replayed.labels]
    for review in (each for each in outing.reviews if each.leg.kind == kind):
        at = np.flatnonzero(review.settled & (review.target_kn > 0) & (review.achieved_kn > 0))
        worn = np.searchsorted([second for second, _ in changes], at + review.leg.first, "right")
        breaks = np.flatnonzero((np.diff(worn) != 0) | (np.diff(review.side[at]) != 0)) + 1
        columns = review.achieved_kn, review.target_kn, outing.track.tws_kn[review.leg.part]
        for spell, its in zip(np.split(at, breaks), np.split(worn, breaks), strict=True):
            for part in np.array_split(spell, max(round(len(spell) / RUN_S), 1)):
                if len(part) >= SHORTEST_RUN_S:
                    means = (float(np.nanmean(column[part])) for column in columns)
                    label = changes[max(its[0] - 1, 0)][1]
                    yield _Block(label, float(review.side[part[0]]), len(part), *means)


def _difference(blocks: list[_Block], label: str, other: str) -> Difference | None:
    """Allowing for the tack and the wind speed, in which the targets may be unevenly wrong."""
    both = [block for block in blocks if block.label in (label, other)]
    values = [60 * KNOT_MS * (block.achieved_kn - block.target_kn) for block in both]
    design = [(block.label == label, 1.0, block.side, block.tws_kn) for block in both]
    seconds = [block.seconds for block in both]
    speed_m_per_min = 60 * KNOT_MS * fmean(block.achieved_kn for block in both)
    return fit_difference(np.array(values), np.array(seconds), np.array(design), speed_m_per_min)
