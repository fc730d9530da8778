"""The geometry of the still pictures. The templates draw them as SVG, so they print sharply."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil, floor

import numpy as np

from advisor.common.geo import Vectors, vector
from advisor.common.units import Array
from advisor.polar.reference_tacks import ReferenceTack
from replay.debrief import series
from replay.debrief.losses.polars import Polars
from replay.debrief.losses.review import SHIFT_DEG, Review
from replay.debrief.outing import Outing
from replay.debrief.sailed.turns import CURVE_S, SailedTurn
from replay.debrief.schema import MedianTurn, OutingFigures, TurnsCompared

Drawing = dict[str, object]  # read only by a template

SKETCH_PX, SKETCH_MARGIN_PX, SKETCH_POINTS = 240, 16, 400
APPROACH_S, GETAWAY_S = 60, 30
CURVE_BOX = (38, 10, 450, 200)  # left, top, right, bottom
MOST_CURVES = 60
POLAR_PX, POLAR_CENTRE = 200, (26, 228)  # the outer ring, and the origin
POLAR_DEG = np.arange(28.0, 181.0, 2.0)
MOST_DOTS = 250  # for each wind speed
TREND_BOX = (24, 26, 216, 70)
TRENDS: tuple[tuple[str, str, Callable[[OutingFigures], float | None]], ...] = (
    ("Upwind, of target", "%", lambda outing: outing["target_pct"]["beat"]),
    ("Downwind, of target", "%", lambda outing: outing["target_pct"]["run"]),
    (
        "Typical tack",
        "s",
        lambda outing: tack["loss_s"] if (tack := outing["tacks"]["typical"]) else None,
    ),
    ("On the lifted tack", "%", lambda outing: outing["favoured_pct"]),
)


def path(x: Array, y: Array) -> str:
    """An SVG path, broken wherever a value is unknown."""
    return "".join(
        "M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x[i:j], y[i:j], strict=True))
        for i, j in series.spans(np.isfinite(x + y))
    )


def fitted(all_m: Vectors) -> Callable[[Vectors], tuple[Array, Array]]:
    """What turns metres into a square sketch that holds all these places."""
    low, high = (complex(end(all_m.real), end(all_m.imag)) for end in (np.nanmin, np.nanmax))
    scale = (SKETCH_PX - 2 * SKETCH_MARGIN_PX) / max((high - low).real, (high - low).imag, 1.0)

    def on_page(place_m: Vectors) -> tuple[Array, Array]:
        px = (place_m - (low + high) / 2) * scale
        return SKETCH_PX / 2 + px.real, SKETCH_PX / 2 - px.imag

    return on_page


def start_sketch(outing: Outing, race: int) -> Drawing | None:
    """The approach and the getaway, with the line across the page."""
    start, gun = outing.starts[race - 1], outing.races[race - 1].gun
    if start is None or start.line is None:
        return None
    up, place_m = 1j / start.line.ahead, outing.track.place_m
    ends_m = np.array([start.line.pin_m, start.line.boat_m]) * up
    before_m, after_m = (
        place_m[max(gun - APPROACH_S, 0) : gun + 1] * up,
        place_m[gun : gun + GETAWAY_S] * up,
    )
    on_page = fitted(np.concatenate([ends_m, before_m, after_m]))
    return {
        "before": path(*on_page(before_m)),
        "after": path(*on_page(after_m)),
        "line": path(*on_page(ends_m)),
        "points": np.transpose(on_page(np.append(ends_m, after_m[0]))).round(1).tolist(),
    }


def leg_sketch(outing: Outing, review: Review) -> Drawing | None:
    """A beat or run with the wind from the top, beside the track of perfect foresight."""
    track, leg = outing.track, review.leg
    wind_deg = series.mean_direction(track.twd_deg[leg.part])
    upwind = 1j / vector(wind_deg)
    step = ceil(leg.duration_s / SKETCH_POINTS)
    sailed_m, lift_deg = (track.place_m[leg.part] * upwind)[::step], review.lift_deg[::step]
    known_m = sailed_m[np.isfinite(sailed_m)]
    if leg.kind == "reach" or leg not in outing.numbers or len(known_m) < 2:
        return None
    ideal_m = ideal.place_m * upwind if (ideal := review.judged_foresight) else known_m[:0]
    obeying_m = review.obeying.place_m[::step] * upwind if review.obeying else known_m[:0]
    on_page = fitted(np.concatenate([known_m, ideal_m, obeying_m]))
    good_deg = lift_deg if leg.kind == "beat" else -lift_deg
    return {
        "sailed": path(*on_page(sailed_m)),
        "good": path(*on_page(np.where(good_deg > SHIFT_DEG, sailed_m, np.nan))),
        "bad": path(*on_page(np.where(good_deg < -SHIFT_DEG, sailed_m, np.nan))),
        "foresight": path(*on_page(ideal_m)),
        "obeying": path(*on_page(obeying_m)),
        "mark": np.round(on_page(known_m[-1:]), 1).ravel().tolist(),
    }


def turn_curves(
    turns: list[SailedTurn], compared: TurnsCompared, model: ReferenceTack | None
) -> Drawing | None:
    """Speed through each clean turn."""
    if compared["typical"] is None:
        return None
    left, top, right, bottom = CURVE_BOX
    each = [turn.curve_pct() for turn in turns if turn.loss_s is not None][:MOST_CURVES]
    lowest_pct = np.nanmin(
        np.concatenate([*each, 100 * model.speed_share if model else [], [80.0]])
    )
    ticks_pct = range(20 * floor(lowest_pct / 20), 121, 20)

    def x(t_s: Array) -> Array:
        return np.interp(t_s, CURVE_S[[0, -1]], (left, right), np.nan, np.nan)

    def y(pct: Array) -> Array:
        return np.interp(pct, (ticks_pct[0], ticks_pct[-1]), (bottom, top), right=np.nan)

    def middle(group: MedianTurn | None) -> str | None:
        return path(x(CURVE_S), y(np.array(group["speed_curve_pct"], float))) if group else None

    return {
        "each": "".join(path(x(CURVE_S), y(pct)) for pct in each),
        "typical": middle(compared["typical"]),
        "best": middle(compared["best"]),
        "model": model and path(x(model.t_s), y(100 * model.speed_share)),
        "modelled": model,
        "x_ticks": list(zip(CURVE_S[::10].astype(int), x(CURVE_S[::10]).round(1), strict=True)),
        "y_ticks": list(zip(ticks_pct, y(np.array(ticks_pct, float)).round(1), strict=True)),
    }


def polar(polars: Polars) -> Drawing | None:
    winds_kn = polars.winds_kn()
    if not winds_kn:
        return None
    shown = [polars.best] if polars.given is None else [polars.best, polars.given]
    fastest_kn = max(float(each.speed_kn(winds_kn[-1], POLAR_DEG).max()) for each in shown)
    ring_kn = 2 * ceil(fastest_kn / 12) or 1
    outer_kn = ring_kn * max(ceil(fastest_kn / ring_kn), 1)

    def on_page(twa_deg: Array, speed_kn: Array) -> tuple[Array, Array]:
        px = vector(np.abs(twa_deg)) * speed_kn * POLAR_PX / outer_kn
        return POLAR_CENTRE[0] + px.real, POLAR_CENTRE[1] - px.imag

    def curves(tws_kn: float) -> Drawing:
        best_kn = polars.best.speed_kn(tws_kn, POLAR_DEG)
        near = (polars.nearest_wind_kn() == tws_kn) & (polars.windows[:, 2] <= outer_kn)
        dots = polars.windows[near][:: ceil(near.sum() / MOST_DOTS) or 1]
        sailed_kn = np.where(polars.sailed(tws_kn, POLAR_DEG), best_kn, np.nan)
        given = polars.given
        return {
            "tws_kn": tws_kn,
            "thin": path(*on_page(POLAR_DEG, best_kn)),
            "learnt": path(*on_page(POLAR_DEG, sailed_kn)),
            "given": given and path(*on_page(POLAR_DEG, given.speed_kn(tws_kn, POLAR_DEG))),
            "dots": "".join(
                f"M{x:.1f},{y:.1f}h0" for x, y in zip(*on_page(dots[:, 1], dots[:, 2]), strict=True)
            ),
        }

    spokes_deg = np.arange(0.0, 181.0, 30.0)
    ends, labels = (on_page(spokes_deg, np.full(7, outer_kn * reach)) for reach in (1.0, 1.085))
    return {
        "centre": POLAR_CENTRE,
        "rings": [(kn, kn * POLAR_PX / outer_kn) for kn in range(ring_kn, outer_kn + 1, ring_kn)],
        "spokes": np.column_stack([spokes_deg, *ends, *labels]).round(1).tolist(),
        "winds": [curves(tws_kn) for tws_kn in winds_kn],
    }


def trends(outings: list[OutingFigures]) -> list[Drawing]:
    """A small line for each figure that two or more outings have."""
    left, top, right, bottom = TREND_BOX
    drawn: list[Drawing] = []
    for title, unit, pick in TRENDS:
        values = np.array([pick(outing) for outing in outings], dtype=float)
        known = np.isfinite(values)
        if known.sum() < 2:
            continue
        x, values = np.linspace(left, right, len(values))[known], values[known]
        middle, half = (values.max() + values.min()) / 2, np.ptp(values) / 2
        half = max(half, 0.05 * middle, 1.0)  # so that a trifle does not look like a trend
        y = np.interp(values, (middle - half, middle + half), (bottom, top))
        points = np.column_stack([x, y, values]).round(1).tolist()
        drawn.append({"title": title, "unit": unit, "line": path(x, y), "points": points})
    return drawn
