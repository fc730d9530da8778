"""The map of a passage: land, isochrones, the route, and the wind that the boat meets on it."""

from __future__ import annotations

from io import BytesIO
from math import cos, radians
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.tri import Triangulation
from shapely.plotting import patch_from_polygon

from advisor.common.units import KNOT_MS, wrap180
from advisor.planning.passage.helm import Fix
from advisor.planning.passage.places import Places
from advisor.planning.passage.planner import Passage
from advisor.wind.fields import Area

SEA, LAND, SHORE, ISOCHRONE = "#eef5fa", "#e6dcc0", "#8d8468", "#8aa9c2"
ROUTE, DIRECT, MEMBER, CURRENT = "#c8102e", "#555555", "#e8909c", "#1b8a7a"
BARBS, ARROWS_ACROSS = 14, 22
LONGEST_SIDE = 3.0  # times the usual: a longer triangle spans land, or what was never reached


def draw(passage: Passage, title: str, kind: str) -> bytes:
    figure = Figure(figsize=(11, 9), layout="constrained")
    axes = figure.add_subplot(facecolor=SEA)
    axes.set_title(title, loc="left", fontsize=11, parse_math=False)
    _frame(axes, _places([*passage.track, *(passage.direct or ())]))
    _isochrones(axes, passage)
    _current(axes, passage)
    shown = Area(*axes.get_ylim(), *axes.get_xlim())
    for part in shapely.get_parts(passage.coast.within(shown)):
        if part.area:
            axes.add_artist(patch_from_polygon(part, fc=LAND, ec=SHORE, lw=0.5, zorder=3))
    for number, (_, track) in enumerate(passage.members[1:]):
        _line(axes, track, "" if number else "the route in the other forecasts", color=MEMBER)
    _line(axes, passage.direct, "direct to the goal", color=DIRECT, ls="--", lw=1.1)
    _line(axes, passage.track, "route, with the wind met (barbs, knots)", color=ROUTE, lw=2.2)
    _barbs(axes, passage.track)
    for name, place in (("start", passage.voyage.start), ("goal", passage.voyage.goal)):
        axes.plot(*place, "o", color=ROUTE, mec="white", ms=9, zorder=7)
        axes.annotate(name, place, (8, 8), textcoords="offset points", zorder=7)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()


def _places(track: list[Fix]) -> Places:
    return np.array([fix.place for fix in track])


def _frame(axes: Any, places: Places) -> None:
    lon, lat = places.T
    squeeze = cos(radians(lat.mean()))
    size = max(np.ptp(lon) * squeeze, np.ptp(lat))
    for limit, values, scale in ((axes.set_xlim, lon, squeeze), (axes.set_ylim, lat, 1.0)):
        room = max(0.15 * size, (0.85 * size - np.ptp(values) * scale) / 2) / scale
        limit(values.min() - room, values.max() + room)
    axes.set_aspect(1 / squeeze)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees(wrap180(x), "EW")))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "NS")))
    axes.grid(color="white", lw=0.8)
    axes.set_axisbelow(True)


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 4)):g}°{sides[int(value < 0)]}"


def _line(axes: Any, track: list[Fix] | None, label: str, **style: Any) -> None:
    if track:
        axes.plot(*_places(track).T, label=label, zorder=5, **style)


def _isochrones(axes: Any, passage: Passage) -> None:
    reach, depart_s = passage.reach, passage.voyage.depart_s
    reached = np.isfinite(reach.times_s)
    places, hours = reach.places[reached], (reach.times_s[reached] - depart_s) / 3600
    if len(places) < 20:
        return
    mesh = Triangulation(*places.T)
    corners = places[mesh.triangles]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).max(axis=1)
    middles = corners.mean(axis=1)
    afloat = shapely.contains_xy(passage.voyage.waters.sea, *middles.T)
    mesh.set_mask(~afloat | (sides > LONGEST_SIDE * np.percentile(sides, 90)))
    total_h = (passage.track[-1].time_s - depart_s) / 3600
    levels = np.array(MaxNLocator(10, steps=[1, 2, 3, 6, 10]).tick_values(0, total_h))
    levels = levels[(levels > 0) & (levels < total_h)]
    lines = axes.tricontour(mesh, hours, levels, colors=ISOCHRONE, linewidths=0.8)
    axes.clabel(lines, fmt="%g h", fontsize=8, colors="#4a6f8f")
    axes.plot([], [], color=ISOCHRONE, lw=0.8, label="isochrones")


def _barbs(axes: Any, track: list[Fix]) -> None:
    fixes = [track[n] for n in np.linspace(1, len(track) - 1, BARBS + 2).astype(int)[1:-1]]
    places, wind_kn = _places(fixes), np.array([fix.wind_ms for fix in fixes]) / KNOT_MS
    axes.barbs(
        *(*places.T, wind_kn.real, wind_kn.imag),
        flip_barb=places[:, 1] < 0,
        length=6.5,
        lw=0.9,
        zorder=6,
    )


def _current(axes: Any, passage: Passage) -> None:
    """Draws the current, each arrow for the time at which the boat is nearest to it."""
    if (current := passage.voyage.current) is None:
        return
    limits = axes.get_xlim(), axes.get_ylim()
    lons, lats = (np.linspace(low, high, ARROWS_ACROSS) for low, high in limits)
    places, track = np.stack(np.meshgrid(lons, lats), axis=-1).reshape(-1, 2), passage.track[::10]
    nearest = np.linalg.norm(places[:, None] - _places(track), axis=-1).argmin(axis=1)
    flow = current.velocity_ms(places[:, 1], places[:, 0], [track[n].time_s for n in nearest])
    flow = np.nan_to_num(flow) / KNOT_MS
    if top_kn := np.abs(flow).max():
        arrows = (*places.T, flow.real, flow.imag)
        axes.quiver(*arrows, color=CURRENT, alpha=0.6, width=0.002, scale=top_kn * ARROWS_ACROSS)
        axes.plot([], [], color=CURRENT, label=f"current, up to {top_kn:.1f} kn")
