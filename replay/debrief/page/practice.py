"""What the page draws of the training: a bar for each run or attempt, and each outing's score."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean

from replay.debrief.page.charts import Drawing
from replay.debrief.schema import PracticeFigures

LEFT, TOP, RIGHT, BOTTOM = 4, 16, 236, 68  # in a box of 240 by 84
WIDEST_BAR = 30
DRILLS = {
    "tacks": "Called tacks, lengths lost",
    "gybes": "Called gybes, lengths lost",
    "starts": "Starts, seconds lost",
}


def bars(values: Sequence[float | None]) -> Drawing:
    """From a line at zero. An unknown value leaves a gap."""
    known = [0.0, *(value for value in values if value is not None)]
    scale = (BOTTOM - TOP) / max(max(known) - min(known), 1.0)
    zero, step = BOTTOM + min(known) * scale, min((RIGHT - LEFT) / max(len(values), 1), WIDEST_BAR)
    return {
        "zero": round(zero, 1),
        "width": round(0.8 * step, 1),
        "bars": [
            {
                "x": round(LEFT + at * step, 1),
                "y": round(zero - max(value or 0.0, 0.0) * scale, 1),
                "height": round(abs(value or 0.0) * scale, 1),
                "value": value,
            }
            for at, value in enumerate(values)
        ],
    }


def practice_trends(figures: PracticeFigures, outings: int) -> list[Drawing]:
    """Each drill's mean score, and each label's share of target upwind, by outing."""
    scores: dict[str, list[list[float]]] = {}

    def add(title: str, outing: int, values: Sequence[float | None]) -> None:
        by_outing = scores.setdefault(title, [[] for _ in range(outings)])
        by_outing[outing - 1] += [value for value in values if value is not None]

    for trial in figures["trials"]:
        if trial["kind"] in DRILLS:
            add(DRILLS[trial["kind"]], trial["outing"], trial["results"])
    for row in figures["labels"]:
        if row["kind"] == "beat" and row["target_pct"] is not None:
            add(f"{row['label']} upwind, % over target", row["outing"], [row["target_pct"] - 100])
    return [
        {"title": title, "chart": bars([fmean(each) if each else None for each in by_outing])}
        for title, by_outing in scores.items()
        if sum(map(bool, by_outing)) > 1
    ]
