"""Draws a tack: its path over the water, and speed, angles and controls against time."""

from __future__ import annotations

from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from advisor.common.units import KNOT_MS
from advisor.planning.physics.tack import BestTack

_LABELS = {
    "rudder_deg": "Rudder, °",
    "power_pct": "Sail power, %",
    "sail_deg": "Sail's attack, °",
    "leeway_rate_deg_s": "Leeway rate, °/s",
}
_BOATS_DRAWN = 16


def draw(tack: BestTack, kind: str) -> bytes:
    """A picture of that kind: png, svg or pdf."""
    figure = Figure(figsize=(12, 7.5), layout="constrained")
    title = f"{tack.name} in {tack.tws_kn:.1f} kn: the best tack loses {tack.loss_s:.2f} s"
    figure.suptitle(title, fontsize=14, fontweight="bold", parse_math=False)
    grid = figure.add_gridspec(1, 2, width_ratios=(2, 3))
    left, right = map(figure.add_subfigure, (grid[0], grid[1]))
    _path(left.subplots(), tack)
    speed, angle, *controls = right.subplots(2 + len(tack.controls), sharex=True)
    speed_kn = tack.speed_ms / KNOT_MS
    speed.plot(tack.t_s, speed_kn, label="through the water")
    speed.plot(tack.t_s, speed_kn * np.cos(np.radians(tack.track_deg)), label="to windward")
    speed.axhline(tack.close_hauled.vx_ms / KNOT_MS, color="0.5", ls=":", label="without tacking")
    angle.plot(tack.t_s, tack.heading_deg, label="bow")
    angle.plot(tack.t_s, tack.track_deg, label="track")
    for axes, label in ((speed, "Speed, kn"), (angle, "Off the wind, °")):
        axes.set_ylabel(label)
        axes.legend(fontsize="small")
    for axes, (name, values) in zip(controls, tack.controls.items(), strict=True):
        axes.plot(tack.t_s, values, drawstyle="steps-post")
        axes.set_ylabel(_LABELS[name])
    controls[-1].set_xlabel("Seconds")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    picture = BytesIO()
    figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()


def _path(axes: Any, tack: BestTack) -> None:
    track_rad, bow_rad = np.radians(tack.track_deg), np.radians(tack.heading_deg)
    across_m, up_m = (
        cumulative_trapezoid(tack.speed_ms * part(track_rad), tack.t_s, initial=0)
        for part in (np.sin, np.cos)
    )
    at = np.searchsorted(tack.t_s, np.linspace(0, tack.t_s[-1], _BOATS_DRAWN))
    axes.plot(across_m, up_m)
    axes.quiver(across_m[at], up_m[at], np.sin(bow_rad[at]), np.cos(bow_rad[at]), pivot="mid")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="Across the wind, m", ylabel="To windward, m")
    axes.set_title(f"The bow, every {tack.t_s[-1] / (_BOATS_DRAWN - 1):.1f} s", fontsize="medium")
