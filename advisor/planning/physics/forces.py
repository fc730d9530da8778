"""The whole boat's forces, which the polar and the tack share.

Heel settles at once, where the sails' moment meets the hull's and the crew's. The crew moves out
only as far as is needed to keep the boat flat. The helm is balanced: sails and keel make no
turning moment, and the rudder is centred on a straight course.
"""

from __future__ import annotations

from math import radians
from typing import NamedTuple

import numpy as np

from advisor.common.units import Array
from advisor.planning.physics.boat import GRAVITY_MS2, Boat
from advisor.planning.physics.hull import Foil, upright_drag
from advisor.planning.physics.rig import Rig, Trim

EFFECTIVE_DRAFT = 0.95  # of the draft, for induced drag
RESISTANCE_AT = 0.43  # of the draft: where the side force acts


class Pull(NamedTuple):
    """The forces on the boat, all but the foils' lift and the drag that comes of it."""

    drive_n: Array  # along the track, less the hull's resistance
    side_n: Array
    heel_rad: Array
    lift_coefficient: Array


class Forces:
    def __init__(self, boat: Boat, spinnaker: bool = False) -> None:
        self.boat = boat
        self.rig = Rig(boat, spinnaker)
        self.upright_drag = upright_drag(boat)
        # Keel, rudder and hull resist leeway together, as one wing.
        self.keel = Foil(boat.keel_area_m2 + boat.rudder_area_m2, EFFECTIVE_DRAFT * boat.draft_m)
        self._stiffness_nm = boat.mass_kg * GRAVITY_MS2 * boat.metacentric_height_m
        self._hiking_nm = boat.crew_kg * GRAVITY_MS2 * boat.hiking_arm_m

    def pull(
        self, tws_ms: Array, track_rad: Array, speed_ms: Array, trim: Trim, hiking: Array | float
    ) -> Pull:
        """The forces at one trim. `hiking` is the share of the crew's righting moment in use."""
        air = self.rig.forces(tws_ms, track_rad, speed_ms, trim)
        heeling_nm = air.sail_side_n * (air.effort_height_m + RESISTANCE_AT * self.boat.draft_m)
        # The sails' moment and the crew's both shrink as cos(heel); the hull's grows as sin(heel).
        unmet_nm = np.maximum(np.abs(heeling_nm) - hiking * self._hiking_nm, 0)
        heel_rad = np.arctan(unmet_nm / self._stiffness_nm)
        upright = np.cos(heel_rad)
        heeled = 1 + 0.1 * (heel_rad / radians(self.boat.kind.costly_heel_deg)) ** 3
        drag_n = heeled * self.upright_drag(speed_ms)
        return Pull(
            drive_n=upright * air.sail_drive_n + air.windage_drive_n - drag_n,
            side_n=upright**2 * air.sail_side_n + air.windage_side_n,
            heel_rad=heel_rad,
            lift_coefficient=air.lift_coefficient,
        )

    def steady(
        self, tws_ms: Array, track_rad: Array, speed_ms: Array, trim: Trim
    ) -> tuple[Array, Array, Pull]:
        """The drive to spare once the keel holds the side force, and the leeway that takes.

        Where the keel cannot hold it, they are minus infinity and NaN.
        """
        pull = self.pull(tws_ms, track_rad, speed_ms, trim, 1.0)
        leeway_rad = self.keel.attack_rad(speed_ms, pull.side_n / np.cos(pull.heel_rad))
        spare_n = pull.drive_n - self.keel.forces_n(speed_ms, leeway_rad)[1]
        return np.where(np.isnan(spare_n), -np.inf, spare_n), leeway_rad, pull
