"""What the force model misses in a keelboat, as a regression on ORC certificates.

A few dimensions say nothing of a hull's lines, its ballast or its age, but they hint at them. So
the logarithm of certificate speed over modelled speed is fitted as a quadratic in the boat's
proportions, in a few modes over wind and angle. `benchmarks/physics_designs.py` makes the fit.

The result is laid out as a certificate is: by the track through the water, with leeway left in.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from advisor.common.units import Array
from advisor.planning.physics.boat import WATER_KG_M3, Boat
from advisor.planning.physics.vpp import NO_GO_VMG, TWA_DEG, Curve, as_polar, polar_of
from advisor.polar import Polar
from advisor.polar.pchip import pchip

FIT_FILE = Path(__file__).with_name("correction.json")
# A certificate's table. Its rows are beat VMG, these angles, and run VMG.
WINDS_KN = np.array([6.0, 8, 10, 12, 14, 16, 20])
ANGLES_DEG = np.array([52.0, 60, 75, 90, 110, 120, 135, 150])
WIND_HEIGHT_M = 10.0
RUN_DEG = 165.0  # the run's correction holds from here to dead downwind
BEAT_RANGE_DEG = (34.0, 48.0)
PINCH_DEG = 8.0  # this far inside the best beat, VMG is down to `NO_GO_VMG`
UNCHECKED_ERROR_PCT = 10.0  # assumed, for a boat that no certificate speaks for
# For each of `proportions`: what a boat is called that has too little of it, and too much.
EXTREMES = (
    ("shorter", "longer"),
    ("heavier for its length", "lighter for its length"),
    ("narrower for its length", "beamier for its length"),
    ("shallower for its length", "deeper for its length"),
    ("smaller in sail area", "larger in sail area"),
    ("smaller in the mainsail", "smaller in the jib"),
    ("smaller in the spinnaker", "larger in the spinnaker"),
    ("lighter in crew", "heavier in crew"),
)


class Regression(BaseModel):
    """The shipped fit. Its outputs are log speed ratios by [row][wind], then the beat's angles."""

    credit: str
    designs: int
    least: list[float]  # the range of each proportion that was fitted
    most: list[float]
    mean: list[float]
    whitening: list[list[float]]  # makes the proportions independent, each of variance 1
    usual_distance: float  # the Mahalanobis distance within which 99 designs in 100 lie
    weights: list[list[float]]  # [term][mode]
    modes: list[list[float]]  # [mode][output]
    # Root mean square errors on designs left out.
    error_pct: float = 0.0
    error_without_beam_and_draft_pct: float = 0.0

    def whitened(self, shape: Array) -> Array:
        return np.asarray((shape - np.array(self.mean)) @ np.array(self.whitening))

    def terms(self, shape: Array, rig: Array) -> Array:
        """The quadratic's terms. It misleads beyond its data, so a boat is drawn in to them."""
        z = self.whitened(np.clip(shape, self.least, self.most))
        z /= np.maximum(np.linalg.norm(z, axis=-1, keepdims=True) / self.usual_distance, 1)
        one, other = np.triu_indices(z.shape[-1])
        by_rig = rig[..., :1] * z, rig[..., 1:] * z
        return np.hstack([np.ones_like(z[..., :1]), rig, z, z[..., one] * z[..., other], *by_rig])

    def outputs(self, boat: Boat) -> Array:
        found = self.terms(proportions(boat), rig_flags(boat)) @ self.weights @ np.array(self.modes)
        return np.asarray(found.reshape(-1, len(WINDS_KN)))


@dataclass(frozen=True, slots=True)
class Prediction:
    polar: Polar
    error_pct: float  # root mean square, against the boat's certificate if it had one
    unlike: list[str]  # why the error is greater than usual
    corrected: bool


@cache
def shipped_regression() -> Regression:
    return Regression.model_validate_json(FIT_FILE.read_bytes())


def proportions(boat: Boat) -> Array:
    hull, sails = boat.spec.hull, boat.spec.sails
    length_m, upwind_m2 = hull.length_m, sails.main_m2 + sails.jib_m2
    ratios = (
        length_m,
        length_m / (hull.displacement_kg / WATER_KG_M3) ** (1 / 3),
        boat.beam_m / length_m,
        boat.draft_m / length_m,
        upwind_m2 / length_m**2,
        sails.main_m2 / upwind_m2,
        sails.spinnaker_m2 / upwind_m2 or 1.0,  # having none is one of `rig_flags`
        boat.crew_kg / length_m**1.5,
    )
    return np.asarray(np.log(ratios))


def rig_flags(boat: Boat) -> Array:
    sails = boat.spec.sails
    asymmetric = sails.spinnaker_m2 > 0 and sails.spinnaker == "asymmetric"
    return np.array([sails.spinnaker_m2 == 0, asymmetric], float)


def as_certificate(curve: Curve) -> Array:
    """The rows of a certificate, in knots."""
    reaching_kn = np.interp(ANGLES_DEG, curve.track_deg, curve.speed_kn)
    return np.concatenate([[curve.vmg_kn.max()], reaching_kn, [-curve.vmg_kn.min()]])


def best_polar(boat: Boat, curves: list[Curve], fit: Regression | None = None) -> Prediction:
    """The polar of those curves, corrected if the boat is of the kind that was fitted."""
    spec = boat.spec
    if spec.hull.kind != "keelboat" or not spec.sails.jib_m2 or spec.tank:
        why = "Only a keelboat with a jib and no [tank] is corrected by certificates."
        return Prediction(as_polar(curves), UNCHECKED_ERROR_PCT, [why], corrected=False)
    fit = fit or shipped_regression()
    outputs, columns = fit.outputs(boat), []
    for curve in curves:
        tws_kn = curve.tws_kn * (WIND_HEIGHT_M / spec.wind.height_m) ** spec.wind.exponent
        *ratios, beat = (float(np.interp(tws_kn, WINDS_KN, row)) for row in outputs)
        columns.append(_column_kn(curve, np.exp(ratios), float(np.degrees(beat))))
    return Prediction(polar_of(curves, columns), *_doubts(boat, fit), corrected=True)


def _column_kn(curve: Curve, ratios: Array, beat_deg: float) -> Array:
    beat_deg, rated_kn = float(np.clip(beat_deg, *BEAT_RANGE_DEG)), as_certificate(curve) * ratios
    free_deg = TWA_DEG[ANGLES_DEG[1] <= TWA_DEG]
    free_kn = pchip(curve.track_deg, curve.speed_kn, free_deg)
    free_kn *= np.interp(free_deg, [*ANGLES_DEG, RUN_DEG], ratios[1:])
    angles_deg = np.array([beat_deg, ANGLES_DEG[0], *free_deg])
    speeds_kn = np.array([rated_kn[0] / np.cos(np.radians(beat_deg)), rated_kn[1], *free_kn])
    # VMG falls away on both sides of the beat: as a parabola inside it, and far less outside.
    inside = (beat_deg - TWA_DEG) / PINCH_DEG
    vmg_kn = rated_kn[0] * (1 - (1 - NO_GO_VMG) * np.where(inside > 0, inside, inside / 4) ** 2)
    most_kn = vmg_kn / np.cos(np.radians(np.minimum(TWA_DEG, ANGLES_DEG[1])))
    column_kn = np.where(inside > 0, most_kn, pchip(angles_deg, speeds_kn, TWA_DEG))
    column_kn = np.where(ANGLES_DEG[1] > TWA_DEG, np.minimum(column_kn, most_kn), column_kn)
    return np.asarray(column_kn * (inside <= 1))


def _doubts(boat: Boat, fit: Regression) -> tuple[float, list[str]]:
    """The error to expect, and the reasons if it is more than usual."""
    shape, hull = proportions(boat), boat.spec.hull
    beyond = [
        words[int(value > most)]
        for value, least, most, words in zip(shape, fit.least, fit.most, EXTREMES, strict=True)
        if not least <= value <= most
    ]
    distance = float(np.linalg.norm(fit.whitened(shape))) / fit.usual_distance
    error_pct, unlike = fit.error_pct, []
    if hull.beam_m is None or hull.draft_m is None:
        error_pct = fit.error_without_beam_and_draft_pct
    if beyond or distance > 1:
        fitted = f"the {fit.designs} designs that were fitted"
        unlike.append(
            f"This boat is {' and '.join(beyond)} than nearly all of {fitted}."
            if beyond
            else f"This boat's proportions, taken together, are unlike those of {fitted}."
        )
        error_pct = min(error_pct * (1 + max(distance, 0.5)), UNCHECKED_ERROR_PCT)
    return round(error_pct, 1), unlike
