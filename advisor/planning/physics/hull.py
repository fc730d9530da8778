"""The water's forces: the upright hull's resistance, and the lift and drag of its foils."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np
from scipy.interpolate import PchipInterpolator

from advisor.common.units import KNOT_MS, Array
from advisor.planning.physics.boat import (
    GRAVITY_MS2,
    MIDSHIP,
    PRISMATIC,
    WATER_KG_M3,
    WATERPLANE,
    Boat,
)
from advisor.planning.physics.spec import Tank

VISCOSITY_M2_S = 1.19e-6
HULL_FORM, FOIL_FORM = 1.05, 1.2  # friction over that of a flat plate
MAX_FROUDE = 2.5  # no monohull in displacement or planing trim goes faster
STALL_LIFT = 1.0  # a foil's greatest lift coefficient
STALLED_DRAG = 1.1  # its drag coefficient broadside on
BUOYANCY_AT, FLOTATION_AT = 0.524, 0.555  # of the waterline, from the bow: the Delft medians

# Keuning and Katgert (2008): residuary resistance over weight, a0 to a7 by Froude number.
_DELFT = {
    0.15: (-0.0005, 0.0023, -0.0086, -0.0015, 0.0061, 0.0010, 0.0001, 0.0052),
    0.20: (-0.0003, 0.0059, -0.0064, 0.0070, 0.0014, 0.0013, 0.0005, -0.0020),
    0.25: (-0.0002, -0.0156, 0.0031, -0.0021, -0.0070, 0.0148, 0.0010, -0.0043),
    0.30: (-0.0009, 0.0016, 0.0337, -0.0285, -0.0367, 0.0218, 0.0015, -0.0172),
    0.35: (-0.0026, -0.0567, 0.0446, -0.1091, -0.0707, 0.0914, 0.0021, -0.0078),
    0.40: (-0.0064, -0.4034, -0.1250, 0.0273, -0.1341, 0.3578, 0.0045, 0.1115),
    0.45: (-0.0218, -0.5261, -0.2945, 0.2485, -0.2428, 0.6293, 0.0081, 0.2086),
    0.50: (-0.0388, -0.5986, -0.3038, 0.6033, -0.0430, 0.8332, 0.0106, 0.1336),
    0.55: (-0.0347, -0.4764, -0.2361, 0.8726, 0.4219, 0.8990, 0.0096, -0.2272),
    0.60: (-0.0361, 0.0037, -0.2960, 0.9661, 0.6123, 0.7534, 0.0100, -0.3352),
    0.65: (0.0008, 0.3728, -0.3667, 1.3957, 1.0343, 0.3230, 0.0072, -0.4632),
    0.70: (0.0108, -0.1238, -0.2026, 1.1282, 1.1836, 0.4973, 0.0038, -0.4477),
    0.75: (0.1023, 0.7726, 0.5040, 1.7867, 2.1934, -1.5479, -0.0115, -0.0977),
}
_PLANING_SLOPE = 0.06  # beyond the data: more of the boat's weight for each unit of Froude number


@dataclass(frozen=True, slots=True)
class Foil:
    """A wing whose lift levels off towards the stall. Its friction is in `upright_drag`."""

    area_m2: float
    span_m: float  # effective, for induced drag

    @property
    def aspect(self) -> float:
        return self.span_m**2 / self.area_m2

    @property
    def slope(self) -> float:
        """Lift coefficient per radian. The hull above mirrors the foil, doubling its aspect."""
        return 2 * pi / (1 + 2 / (2 * self.aspect))

    def forces_n(self, speed_ms: Array, attack_rad: Array) -> tuple[Array, Array]:
        """Lift, with the angle's sign, and drag."""
        share = np.tanh(self.slope / STALL_LIFT * attack_rad)
        loaded = share * share
        drag = STALL_LIFT**2 / (pi * self.aspect) + STALLED_DRAG * loaded * np.sin(attack_rad) ** 2
        force_n = self._unit_force_n(speed_ms)
        return force_n * STALL_LIFT * share, force_n * loaded * drag

    def attack_rad(self, speed_ms: Array, lift_n: Array) -> Array:
        """The angle that gives this lift: NaN if none does."""
        share = lift_n / (self._unit_force_n(speed_ms) * STALL_LIFT)
        return STALL_LIFT / self.slope * np.arctanh(np.where(np.abs(share) < 1, share, np.nan))

    def _unit_force_n(self, speed_ms: Array) -> Array:
        return 0.5 * WATER_KG_M3 * self.area_m2 * speed_ms * speed_ms


def froude_ms(boat: Boat) -> float:
    """The speed at a Froude number of one."""
    return sqrt(GRAVITY_MS2 * boat.waterline_m)


def upright_drag(boat: Boat) -> PchipInterpolator:
    """Resistance in newtons as a function of speed in m/s, with no heel or leeway."""
    tank = boat.spec.tank
    froude, share = _delft(boat) if tank is None else _measured(boat, tank)
    share = np.maximum.accumulate(np.maximum(share, 0))
    beyond = froude[-1] + np.array([0.2, MAX_FROUDE])
    share = np.concatenate([[0], share, share[-1] + _PLANING_SLOPE * (beyond - froude[-1])])
    residuary = PchipInterpolator(np.concatenate([[0], froude, beyond]), share)

    speed_ms = np.linspace(0, MAX_FROUDE, 251) * froude_ms(boat)
    drag_n = boat.mass_kg * GRAVITY_MS2 * residuary(speed_ms / froude_ms(boat))
    drag_n += _hull_friction_n(boat, speed_ms)
    for area_m2 in (boat.keel_area_m2, boat.rudder_area_m2):
        chord_m = sqrt(area_m2 / 2)
        drag_n += FOIL_FORM * _friction_n(2 * area_m2, chord_m, speed_ms)
    return PchipInterpolator(speed_ms, drag_n)


def _friction_n(area_m2: float, length_m: float, speed_ms: Array) -> Array:
    """The friction coefficient, by the ITTC's line of 1957."""
    reynolds = np.maximum(speed_ms * length_m / VISCOSITY_M2_S, 1e5)
    coefficient = 0.075 / (np.log10(reynolds) - 2) ** 2
    return np.asarray(0.5 * WATER_KG_M3 * speed_ms**2 * area_m2 * coefficient)


def _hull_friction_n(boat: Boat, speed_ms: Array) -> Array:
    return HULL_FORM * _friction_n(boat.hull_area_m2, 0.7 * boat.waterline_m, speed_ms)


def _delft(boat: Boat) -> tuple[Array, Array]:
    """Residuary resistance by the Delft series, with each ratio kept within the series' range."""
    length_m, beam_m, size_m = boat.waterline_m, boat.waterline_beam_m, boat.volume_m3 ** (1 / 3)
    form = [
        BUOYANCY_AT,
        PRISMATIC,
        np.clip(size_m**2 / (WATERPLANE * length_m * beam_m), 0.079, 0.265),
        np.clip(beam_m / length_m, 0.17, 0.366),
        BUOYANCY_AT / FLOTATION_AT,
        np.clip(beam_m / boat.hull_draft_m, 2.46, 19.4),
        MIDSHIP,
    ]
    terms = np.array(list(_DELFT.values()))
    fullness = np.clip(size_m / length_m, 0.12, 0.23)
    return np.array(list(_DELFT)), terms[:, 0] + fullness * (terms[:, 1:] @ np.array(form))


def _measured(boat: Boat, tank: Tank) -> tuple[Array, Array]:
    """Residuary resistance from a measured drag, taken to grow in step with weight."""
    speed_ms = np.array(tank.speed_kn) * KNOT_MS
    drag_n = 0.5 * WATER_KG_M3 * speed_ms**2 * np.array(tank.drag_area_m2)
    residuary_n = drag_n - _hull_friction_n(boat, speed_ms)
    return speed_ms / froude_ms(boat), residuary_n / (tank.mass_kg * GRAVITY_MS2)
