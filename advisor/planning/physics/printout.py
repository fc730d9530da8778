"""A predicted polar and a best tack, as plain text."""

from __future__ import annotations

import json
import textwrap
from math import atan2, degrees, hypot

from advisor.common.units import KNOT_MS
from advisor.planning.physics.boat import Boat
from advisor.planning.physics.correction import Prediction
from advisor.planning.physics.tack import BestTack
from advisor.planning.physics.vpp import Curve
from advisor.polar import Polar
from advisor.polar.reference_tacks import TackTable


def boat_lines(boat: Boat) -> list[str]:
    estimates = ", ".join(f"{key}={value:.3g}" for key, value in boat.estimates().items())
    return [
        f"{boat.name}: {boat.mass_kg:.0f} kg with a crew of {boat.crew_kg:.0f} kg. "
        f"Wind speeds are at {boat.spec.wind.height_m:g} m.",
        *textwrap.wrap(f"Estimated: {estimates}" if estimates else "", 96, subsequent_indent="  "),
    ]


def polar_lines(polar: Polar, curves: list[Curve]) -> list[str]:
    lines = ["Wind kn   Beat     kn  Leeway  Heel  Power    Fastest     kn      Run     kn"]
    for curve, speeds_kn in zip(curves, polar.table_kn.T, strict=True):
        beat, run, at = polar.beat(curve.tws_kn), polar.run(curve.tws_kn), curve.beat
        lines.append(
            f"{curve.tws_kn:7g}{beat.twa_deg:6.0f}°{beat.speed_kn:7.2f}{curve.leeway_deg[at]:7.1f}°"
            f"{curve.heel_deg[at]:5.0f}°{curve.power[at] * curve.reef[at] ** 2:7.0%}"
            f"{polar.twa_deg[speeds_kn.argmax()]:10.0f}°{speeds_kn.max():7.2f}"
            f"{run.twa_deg:8.0f}°{run.speed_kn:7.2f}"
        )
    return lines


def error_lines(prediction: Prediction, path: str) -> list[str]:
    about = f"about {prediction.error_pct:.0f} %"
    expected = f"Expect speeds to be {about} from the boat's true ones."
    if prediction.corrected:
        expected = f"Corrected by ORC certificates. Expect speeds to be {about} from its own."
    return [
        *prediction.unlike,
        expected,
        "To start from it, add to the config:",
        "  [boat]",
        f"  polar = {json.dumps(path, ensure_ascii=False)}",
        f"  polar_error_pct = {prediction.error_pct:g}",
    ]


def tack_lines(tack: BestTack) -> list[str]:
    steady, slowest = tack.close_hauled, int(tack.speed_ms.argmin())
    return [
        f"{tack.name} in {tack.tws_kn:.1f} kn",
        f"Close-hauled: {hypot(steady.vx_ms, steady.vy_ms) / KNOT_MS:.2f} kn on a track "
        f"{degrees(atan2(steady.vy_ms, steady.vx_ms)):.1f}° off the wind, "
        f"with {abs(steady.leeway_deg):.1f}° of leeway and the sail at {steady.sail_deg:.1f}°.",
        f"  That is {steady.vx_ms:.4f} m/s to windward and {steady.vy_ms:.4f} across.",
        f"Best tack: loses {tack.loss_s:.2f} s, or {tack.loss_m:.1f} m to windward.",
        f"  Head to wind after {tack.t_s[(tack.heading_deg <= 0).argmax()]:.1f} s; slowest after "
        f"{tack.t_s[slowest]:.1f} s, at {tack.speed_ms[slowest] / KNOT_MS:.2f} kn.",
        f"  Over its {tack.t_s[-1]:.1f} s it makes {tack.vmg_ms:.4f} m/s to windward.",
        *([] if tack.gybe_loss_s is None else [f"A gybe loses {tack.gybe_loss_s:.1f} s."]),
    ]


def table_lines(table: TackTable) -> list[str]:
    return ["Wind kn   Loss s   Entry kn   Slowest kn   Gybe s"] + [
        f"{tack.tws_kn:7g}{tack.loss_s:9.1f}{tack.entry_speed_kn:11.2f}"
        f"{tack.entry_speed_kn * min(tack.speed_share):13.2f}{tack.gybe_loss_s or 0:9.1f}"
        for tack in table.tacks
    ]
