"""A polar, its targets and its evidence as plain text."""

from __future__ import annotations

from collections import Counter

import numpy as np

from advisor.common.units import Array
from advisor.polar.learning.fit import THIN, confidence
from advisor.polar.learning.gate import WINDOW_EVERY_S
from advisor.polar.table import Polar, Target


def table_lines(polar: Polar) -> list[str]:
    lines = ["TWA\\TWS" + "".join(f"{round(tws_kn, 1):>6g}" for tws_kn in polar.tws_kn)]
    for twa_deg, speeds in zip(polar.twa_deg, polar.table_kn, strict=True):
        lines.append(f"{twa_deg:>6g}°" + "".join(f"{speed:6.2f}" for speed in speeds))
    return lines


def target_lines(polar: Polar, windows: Array | None = None) -> list[str]:
    """With `windows`, a target that they say little about is marked."""

    def cell(tws_kn: float, target: Target) -> str:
        at = np.array([tws_kn]), np.array([target.twa_deg])
        mark = "?" if windows is not None and confidence(windows, *at)[0, 0] <= THIN else " "
        return f"{target.twa_deg:7.0f}°{target.speed_kn:7.2f}{target.vmg_kn:7.2f} {mark}"

    lines = ["Wind kn    Beat     kn    VMG       Run     kn    VMG"]
    for tws_kn in polar.tws_kn[polar.table_kn.any(axis=0)]:
        beat, run = cell(tws_kn, polar.beat(tws_kn)), cell(tws_kn, polar.run(tws_kn))
        lines.append(f"{round(tws_kn, 1):>7g}{beat}{run}".rstrip())
    if any("?" in line for line in lines):
        lines.append("? is thin evidence: the starting polar's shape, scaled to this boat.")
    return lines


def evidence_line(windows: Array) -> str:
    least_kn, most_kn = np.percentile(windows[:, 0], (2, 98))
    return (
        f"Learnt from {_duration(len(windows) * WINDOW_EVERY_S)} of steady sailing "
        f"in {least_kn:.0f} to {most_kn:.0f} kn of wind."
    )


def refusals(refused_s: Counter[str]) -> str:
    parts = [f"{reason} {_duration(seconds)}" for reason, seconds in refused_s.most_common()]
    return ", ".join(parts) or "nothing"


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
