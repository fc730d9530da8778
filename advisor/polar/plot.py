"""Draws a polar beside the one it started from, and where its evidence is thin."""

from __future__ import annotations

from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from advisor.common.units import Array
from advisor.polar.learning.fit import THIN, confidence
from advisor.polar.table import Polar

USUAL_WINDS_KN = (4.0, 6, 8, 12, 16, 20, 25)
FEW_WINDS_KN = (6.0, 10, 14, 20)  # for when each has two curves
CHANGE_PCT = 20  # the ends of the colour scale
_GREY = "0.25"
_ANGLES_DEG = np.arange(28.0, 181)


def draw(polar: Polar, given: Polar | None, windows: Array | None, title: str, kind: str) -> bytes:
    """A picture as png, svg or pdf. `windows` are the steady windows that it was learnt from."""
    figure = Figure(figsize=(12.5, 8))
    figure.text(0.015, 0.96, title, fontsize=15, fontweight="bold", parse_math=False)
    _curves(figure.add_axes((0.015, 0.045, 0.56, 0.875), projection="polar"), polar, given, windows)
    upper, lower = (figure.add_axes((0.56, bottom, 0.41, 0.37)) for bottom in (0.56, 0.07))
    if windows is None:
        _target_speeds(upper, polar, given)
    else:
        _evidence(upper, polar, given, windows)
    _target_angles(lower, polar, given)
    picture = BytesIO()
    figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()


def _span_kn(polar: Polar) -> tuple[float, float]:
    winds = polar.tws_kn[polar.table_kn.any(axis=0)]
    return float(np.clip(4, winds[0], winds[-1])), float(np.clip(25, winds[0], winds[-1]))


def _curves(axes: Any, polar: Polar, given: Polar | None, windows: Array | None) -> None:
    least_kn, most_kn = _span_kn(polar)
    usual = USUAL_WINDS_KN if given is None else FEW_WINDS_KN
    winds = [w for w in usual if least_kn <= w <= most_kn] or [least_kn]
    theta, keys = np.radians(_ANGLES_DEG), []
    for tws_kn, shade in zip(winds, np.linspace(0.0, 0.85, len(winds)), strict=True):
        colour, speeds = colormaps["plasma"](shade), polar.speed_kn(tws_kn, _ANGLES_DEG)
        if windows is not None:
            axes.plot(theta, speeds, color=colour, lw=1.3, ls=":")
            sure = confidence(windows, np.array([tws_kn]), _ANGLES_DEG)[:, 0] > THIN
            speeds = np.where(sure, speeds, np.nan)
        keys += axes.plot(theta, speeds, color=colour, lw=2.4, label=f"{tws_kn:g} kn")
        if given is not None:
            axes.plot(theta, given.speed_kn(tws_kn, _ANGLES_DEG), color=colour, lw=0.9, ls="--")
        for target in (polar.beat(tws_kn), polar.run(tws_kn)):
            axes.plot(np.radians(target.twa_deg), target.speed_kn, "o", color=colour, mec="white")
    keys.append(Line2D([], [], color=_GREY, marker="o", ls="", label="best VMG"))
    if windows is not None:
        keys.append(Line2D([], [], color=_GREY, lw=2.4, label="learnt"))
        keys.append(Line2D([], [], color=_GREY, lw=1.3, ls=":", label="thin evidence"))
    if given is not None:
        keys.append(Line2D([], [], color=_GREY, lw=0.9, ls="--", label="given"))
    axes.set(theta_direction=-1, theta_offset=np.pi / 2, thetamin=0, thetamax=180, rmin=0)
    axes.set_thetagrids(range(0, 181, 15))
    axes.yaxis.set_major_formatter("{x:g} kn")
    axes.grid(color="0.88")
    axes.figure.legend(handles=keys, loc="lower left", frameon=False)


def _evidence(axes: Any, polar: Polar, given: Polar | None, windows: Array) -> None:
    winds = np.arange(2.0, max(np.max(windows[:, 0], initial=0) + 3, 14))
    angles = np.arange(30.0, 181, 5)
    sure = confidence(windows, winds, angles)
    if given is None:
        values, label, scale = sure, "confidence", {"cmap": "Greens", "vmin": 0, "vmax": 1}
    else:
        speeds_kn, given_kn = (p.speed_kn(winds, angles[:, None]) for p in (polar, given))
        values, label = 100 * (speeds_kn / np.maximum(given_kn, 0.1) - 1), "% faster than given"
        scale = {"cmap": "RdBu", "vmin": -CHANGE_PCT, "vmax": CHANGE_PCT}
    axes.patch.set(hatch="///", edgecolor="0.8")
    cells = axes.pcolormesh(angles, winds, np.where(sure > THIN, values, np.nan).T, **scale)
    axes.plot(np.abs(windows[:, 1]), windows[:, 0], ".", color="black", ms=1.5, alpha=0.5)
    axes.figure.colorbar(cells, ax=axes, label=label)
    axes.set(xlabel="true wind angle, °", ylabel="true wind, kn", xticks=range(30, 181, 30))
    axes.set_title("Steady windows (hatched: thin evidence)", loc="left")


def _target_speeds(axes: Any, polar: Polar, given: Polar | None) -> None:
    _targets(axes, polar, given, "speed_kn")
    axes.set_title("Target speed, kn", loc="left")


def _target_angles(axes: Any, polar: Polar, given: Polar | None) -> None:
    _targets(axes, polar, given, "twa_deg")
    axes.set(ylim=(20, 185), yticks=range(30, 181, 15))
    axes.set_title("Target angle, °", loc="left")


def _targets(axes: Any, polar: Polar, given: Polar | None, quantity: str) -> None:
    least_kn, most_kn = _span_kn(polar)
    winds = np.linspace(least_kn, max(most_kn, least_kn + 1), 80)
    for leg, colour in (("beat", "tab:blue"), ("run", "tab:orange")):
        for shown, style, label in ((polar, "-", leg), (given, "--", f"{leg}, given")):
            if shown is not None:
                values = [getattr(getattr(shown, leg)(tws_kn), quantity) for tws_kn in winds]
                axes.plot(winds, values, style, color=colour, label=label)
    axes.set_xlabel("true wind, kn")
    axes.grid(color="0.9")
    axes.legend(frameon=False)
