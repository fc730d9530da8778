"""The air's forces on an upright boat: sails, mast, hull and crew.

Angles are measured from the boat's track through the water, as the sail coefficients are. Drive
is along the track. Side force is across it, and has the sign of the wind angle.
"""

from __future__ import annotations

from math import pi
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from advisor.common.units import Array
from advisor.planning.physics.boat import Boat

AIR_KG_M3 = 1.225
EFFORT_AT = 0.4  # of the mast above the deck
SPINNAKER_EFFORT_AT = 0.48
TWIST_DRAG = 8.0  # induced drag grows by this times the square of the twist
FLAT_SAIL_DRAG = 0.03  # the coefficient that easing the sheet cannot remove
FLOGGING_DRAG = 0.1  # added for a sail that carries no lift at all
LONE_MAIN_FILLS_DEG = (10.0, 28.0)  # with no jib before it, the main luffs sooner
SLOOP_FILLS_DEG = (7.0, 20.0)
# A sloop's effective span, over its mast's height, after the ORC (2023). Close-hauled the jib seals
# the gap to the deck, and the sea mirrors the rig. As the sheets are eased that is lost.
SPAN_AWA_DEG, SLOOP_SPAN = (0, 10, 20, 30, 40, 60, 80), (1.0, 1.35, 1.45, 1.25, 1.03, 0.84, 0.8)
LONE_MAIN_SPAN = 0.9
MAST_DRAG = 0.005  # drag area of mast and rigging, over the square of its height
TOPSIDES_DRAG = 0.816
SAILOR_KG, SAILOR_AHEAD_M2, SAILOR_ABEAM_M2 = 80.0, 0.50, 0.30  # drag areas, partly sheltered


class Sail(NamedTuple):
    """Best lift, and the drag that goes with it, by apparent wind angle: the ORC's tables."""

    awa_deg: tuple[float, ...]
    lift: tuple[float, ...]
    drag: tuple[float, ...]
    separation: float  # drag per lift squared, besides the induced drag


MAIN = Sail(
    (0, 7, 9, 12, 28, 60, 90, 120, 150, 180),
    (0, 0.862, 1.052, 1.164, 1.347, 1.353, 1.267, 0.931, 0.388, -0.112),
    (0.043, 0.026, 0.023, 0.023, 0.033, 0.113, 0.383, 0.969, 1.316, 1.345),
    0.0138,
)
JIB = Sail(
    (0, 7, 15, 20, 27, 50, 60, 100, 150, 180),
    (0, 0, 1.0, 1.375, 1.45, 1.45, 1.25, 0.4, 0, -0.1),
    (0.05, 0.05, 0.032, 0.031, 0.037, 0.25, 0.35, 0.73, 0.95, 0.9),
    0.016,
)
SPINNAKERS = {
    "symmetric": Sail(
        (0, 28, 41, 50, 60, 67, 75, 100, 115, 130, 150, 180),
        (0, 0, 0.978, 1.241, 1.454, 1.456, 1.437, 1.19, 0.951, 0.706, 0.425, 0),
        (0.213, 0.213, 0.321, 0.425, 0.587, 0.598, 0.619, 0.85, 0.911, 0.935, 0.935, 0.935),
        0.0264,
    ),
    "asymmetric": Sail(
        (0, 28, 41, 50, 60, 67, 75, 100, 115, 130, 150, 170, 180),
        (0, 0.017, 0.698, 0.92, 1.08, 1.125, 1.13, 1.035, 0.885, 0.592, 0.24, 0.039, 0),
        (0.154, 0.154, 0.235, 0.285, 0.335, 0.365, 0.4, 0.515, 0.565, 0.54, 0.42, 0.228, 0.195),
        0.0265,
    ),
}


class Trim(NamedTuple):
    power: Array  # the share of the best lift that is kept, by flattening and easing
    twist: Array  # the share by which the effort is brought down towards the deck
    reef: Array  # the share of the rig's height that is set


class AirForces(NamedTuple):
    sail_drive_n: Array
    sail_side_n: Array
    effort_height_m: Array
    windage_drive_n: Array
    windage_side_n: Array
    lift_coefficient: Array


def smoothstep(value: Array, start: float, end: float) -> Array:
    share = np.minimum(np.maximum((value - start) / (end - start), 0), 1)
    return np.asarray(share * share * (3 - 2 * share))


class Rig:
    """The main, with either the jib or the spinnaker."""

    def __init__(self, boat: Boat, spinnaker: bool) -> None:
        sails = boat.spec.sails
        fore = (SPINNAKERS[sails.spinnaker], sails.spinnaker_m2) if spinnaker else None
        plan = [(MAIN, sails.main_m2), fore or (JIB, sails.jib_m2)]
        self._boat = boat
        self.area_m2 = sum(area_m2 for _, area_m2 in plan)
        spans = SLOOP_SPAN if sails.jib_m2 else (LONE_MAIN_SPAN,) * len(SPAN_AWA_DEG)
        aspects = (boat.mast_height_m * np.array(spans)) ** 2 / self.area_m2
        self.aspect = float(aspects.max())  # close-hauled
        self._separation = sum(sail.separation * area_m2 for sail, area_m2 in plan) / self.area_m2
        self._curves = _curves(
            plan, SLOOP_FILLS_DEG if sails.jib_m2 else LONE_MAIN_FILLS_DEG, aspects
        )
        effort_at = SPINNAKER_EFFORT_AT if spinnaker else EFFORT_AT
        self._above_deck_m = effort_at * (boat.mast_height_m - boat.freeboard_m)
        sailors = (boat.crew_kg / SAILOR_KG) ** (2 / 3)  # they shelter each other
        topsides_m = TOPSIDES_DRAG * boat.freeboard_m
        self._ahead_m2 = topsides_m * boat.beam_m + sailors * SAILOR_AHEAD_M2
        self._abeam_m2 = topsides_m * boat.spec.hull.length_m + sailors * SAILOR_ABEAM_M2

    def forces(self, tws_ms: Array, track_rad: Array, speed_ms: Array, trim: Trim) -> AirForces:
        boat, (power, twist, reef) = self._boat, trim
        wind_ahead, wind_abeam = tws_ms * np.cos(track_rad), tws_ms * np.sin(track_rad)
        shear = self._shear(boat.freeboard_m + reef * self._above_deck_m)
        ahead, abeam = shear * wind_ahead + speed_ms, shear * wind_abeam
        curves = self._curves(np.arctan2(abeam, ahead))
        lift, drawing = power * curves[..., 0], power * curves[..., 2]
        induced = self._separation + (1 + TWIST_DRAG * twist**2) / (pi * curves[..., 3])
        drag = FLAT_SAIL_DRAG + power**2 * (curves[..., 1] - FLAT_SAIL_DRAG) + induced * lift**2
        drag = drag + FLOGGING_DRAG * (1 - drawing) ** 2
        area_m2 = self.area_m2 * reef**2
        lift_m2, drag_m2 = lift * area_m2, drag * area_m2 + MAST_DRAG * boat.mast_height_m**2
        flow = 0.5 * AIR_KG_M3 * np.hypot(ahead, abeam)

        shear = self._shear(np.array(boat.freeboard_m + 0.5))
        low_ahead, low_abeam = shear * wind_ahead + speed_ms, shear * wind_abeam
        low_flow = 0.5 * AIR_KG_M3 * np.hypot(low_ahead, low_abeam)
        return AirForces(
            sail_drive_n=flow * (lift_m2 * abeam - drag_m2 * ahead),
            sail_side_n=flow * (lift_m2 * ahead + drag_m2 * abeam),
            effort_height_m=boat.freeboard_m + reef * (1 - twist) * self._above_deck_m,
            windage_drive_n=-low_flow * self._ahead_m2 * low_ahead,
            windage_side_n=low_flow * self._abeam_m2 * low_abeam,
            lift_coefficient=lift,
        )

    def _shear(self, height_m: Array) -> Array:
        wind = self._boat.spec.wind
        return np.asarray((height_m / wind.height_m) ** wind.exponent)


def _curves(
    plan: list[tuple[Sail, float]], fills_deg: tuple[float, float], aspects: Array
) -> PchipInterpolator:
    """The sail plan's lift, drag, fullness and aspect ratio, by signed apparent wind angle."""
    awa_deg = np.arange(-180.0, 181.0)
    off_deg, total_m2 = np.abs(awa_deg), sum(area_m2 for _, area_m2 in plan)
    lift, drag = np.zeros((2, len(awa_deg)))
    for sail, area_m2 in plan:
        lift += area_m2 / total_m2 * PchipInterpolator(sail.awa_deg, sail.lift)(off_deg)
        drag += area_m2 / total_m2 * PchipInterpolator(sail.awa_deg, sail.drag)(off_deg)
    full = smoothstep(off_deg, *fills_deg)
    aspect = PchipInterpolator(SPAN_AWA_DEG, aspects)(np.minimum(off_deg, SPAN_AWA_DEG[-1]))
    columns = np.column_stack([np.sign(awa_deg) * full * lift, drag, full, aspect])
    return PchipInterpolator(np.radians(awa_deg), columns)
