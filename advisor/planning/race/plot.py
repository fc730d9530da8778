"""Draws a plan: the whole course, and each leg with its isochrones and wind. North is up."""

from __future__ import annotations

from io import BytesIO
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from advisor.common.geo import Position
from advisor.planning.race.plan import Plan, PlannedLeg
from advisor.planning.race.report import clock, start_line, turns_text, weather_lines

MOST_PANELS = 12
ARROWS = 6  # across a panel
TACK_COLOURS = ("#007a3d", "#cf0a2c")
TURN_MARKERS = {"tack": "o", "gybe": "s"}
ISOCHRONE, WIND, CURRENT, LIMIT = "#5b8fd0", "0.72", "#19a7b8", "#b84a00"
LAND, SHALLOWS, EDGE = "#e6dcc0", "#cfe8d5", "#8d8468"


def draw(plan: Plan, kind: str) -> bytes:
    """A picture of that kind: png, svg or pdf."""
    legs = plan.legs[: MOST_PANELS - 1]
    columns = min(len(legs) + 1, 2 if len(legs) == 3 else 3 if len(legs) < 9 else 4)
    rows = ceil((len(legs) + 1) / columns)
    figure = Figure(figsize=(5 * columns, 4.9 * rows + 1), layout="constrained")
    title = f"{clock(plan.total_s)}. {start_line(plan)}\n{'.  '.join(weather_lines(plan))}"
    figure.suptitle(title, parse_math=False, wrap=True)
    whole = figure.add_subplot(rows, columns, 1)
    _panel(whole, plan, plan.legs, "The whole course, in metres from the start")
    for count, leg in enumerate(legs, 1):
        axes = figure.add_subplot(rows, columns, count + 1)
        turns = turns_text(leg) if leg.turns else "no turns"
        _panel(axes, plan, [leg], f"{count}. To {leg.crossing.name}: {clock(leg.time_s)}, {turns}")
        _isochrones(axes, leg)
    figure.legend(handles=_key(), loc="outside lower center", ncols=7, frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=kind, dpi=100)
    return picture.getvalue()


def _panel(axes: Any, plan: Plan, legs: list[PlannedLeg], title: str) -> None:
    points = [point for leg in legs for point in leg.points]
    crossings = [point.crossing for point in points if point.crossing]
    shown = np.array([p.place for p in points] + [b for c in crossings for b in c.buoys])
    low, high = (complex(end(shown.real), end(shown.imag)) for end in (np.min, np.max))
    middle, half_m = (low + high) / 2, 0.62 * max((high - low).real, (high - low).imag)
    axes.set_xlim(middle.real - half_m, middle.real + half_m)
    axes.set_ylim(middle.imag - half_m, middle.imag + half_m)
    axes.set_aspect("equal")
    axes.set_title(_legible(title), parse_math=False, fontsize="medium")
    axes.tick_params(labelsize="small")
    _limits(axes, plan)
    _arrows(axes, plan, middle, half_m, (points[0].t_s + points[-1].t_s) / 2)
    for leg in legs:
        for before, after in pairwise(leg.points):
            axes.plot(*_xy([before.place, after.place]), color=TACK_COLOURS[after.tack], lw=2)
        for turn in leg.turns:
            axes.plot(*_xy([turn.place]), TURN_MARKERS[turn.kind], color="k", ms=4, zorder=5)
    for crossing in {crossing.middle: crossing for crossing in crossings[::-1]}.values():
        buoys = crossing.buoys or [crossing.one]
        axes.plot(*_xy(buoys), "o:", color="k", mfc="#ffd400", ms=8, lw=1, zorder=4)
        at = (buoys[-1].real, buoys[-1].imag)
        name = _legible(crossing.name)
        axes.annotate(name, at, (7, 7), textcoords="offset points", parse_math=False)


def _legible(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _xy(places: Any) -> tuple[Any, Any]:
    return np.real(places), np.imag(places)


def _limits(axes: Any, plan: Plan) -> None:
    for zone, outline in zip(plan.track.layout.area.zones, plan.track.outlines(), strict=True):
        axes.fill(*_xy(outline), fill=False, color=LIMIT, hatch=None if zone.keep_inside else "//")
    if (shore := plan.track.shore) is None:
        return
    for outlines, colour in ((shore.land, LAND), (shore.shallows, SHALLOWS)):
        for points, fill, _ in sorted(outlines, key=lambda each: -np.ptp(each.points[:, 0])):
            places = [plan.track.plane.place(Position(lat, lon)) for lon, lat in points.tolist()]
            axes.fill(
                *_xy(places),
                fc=colour if fill > 0 else "white" if fill else "none",
                ec=EDGE,
                lw=0.8,
                zorder=1.5,
            )
            if len(places) == 1:
                axes.plot(*_xy(places), "x", color=EDGE)
    if grid := plan.track.shore_grid:
        east_m, north_m = (np.linspace(a, b, 200) for a, b in (axes.get_xlim(), axes.get_ylim()))
        clearance_m = grid.clearance_m(east_m + 1j * north_m[:, None])
        if clearance_m.min() < 0 < clearance_m.max():
            axes.contour(
                east_m, north_m, clearance_m, [0], colors=EDGE, linestyles=":", linewidths=0.8
            )


def _arrows(axes: Any, plan: Plan, middle: complex, half_m: float, t_s: float) -> None:
    """Draws the wind and current at `t_s`. A longer arrow is stronger."""
    across = np.linspace(-0.85, 0.85, ARROWS) * half_m
    places = (middle + across + 1j * across[:, None]).ravel()
    fields = plan.helm.conditions.at(places, np.full(len(places), t_s))
    for field, colour, share in zip(fields, (WIND, CURRENT), (0.17, 0.1), strict=True):
        if most_ms := np.abs(np.nan_to_num(field)).max():
            scale = most_ms / (share * half_m)
            axes.quiver(*_xy(places), *_xy(field), color=colour, scale=scale, scale_units="xy")


def _isochrones(axes: Any, leg: PlannedLeg) -> None:
    for t_s, lines in leg.isochrones:
        for line in lines:
            axes.plot(*_xy(line), color=ISOCHRONE, lw=0.8, zorder=1)
        if lines:
            longest = max(lines, key=len)
            at = longest[len(longest) // 3]
            axes.text(at.real, at.imag, clock(t_s), color=ISOCHRONE, size="small", clip_on=True)


def _key() -> list[Line2D]:
    lines = {"starboard": TACK_COLOURS[0], "port": TACK_COLOURS[1], "isochrone": ISOCHRONE}
    lines |= {"wind": WIND, "current": CURRENT}
    turns = [Line2D([], [], c="k", ls="", marker=m, label=k) for k, m in TURN_MARKERS.items()]
    return [Line2D([], [], color=colour, label=name) for name, colour in lines.items()] + turns
