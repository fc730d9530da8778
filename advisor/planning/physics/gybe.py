"""What a gybe loses, under the forces that give the boat's polar.

The boat turns smoothly from its best run on one gybe to the same on the other. The spinnaker, or
the jib, collapses by dead downwind, and fills again over the crew's `settle_s`. A lone mainsail
does the same. The keel pays in induced drag for the turn. Unlike the tack this is no optimal
control problem: the only choice is how long to take, and the best of several is kept.
"""

from __future__ import annotations

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.planning.physics.boat import SURGE_MASS, SWAY_MASS, Boat
from advisor.planning.physics.forces import Forces
from advisor.planning.physics.rig import Trim, smoothstep
from advisor.planning.physics.steady import sail_steadily

RUNS_RAD = np.radians(np.arange(130.0, 181.0, 2.5))
TURNS_LENGTHS = np.array([1.0, 1.5, 2.0, 3.0, 4.0])  # how far the boat may sail in the turn
RECOVERY = 3.0  # times as long as the hull's drag would take to stop the boat
STEPS = 400


def gybe_loss_s(boat: Boat, tws_kn: float) -> float:
    """The time lost to leeward. Raises UserError if the forces find no balance."""
    sails, tws_ms = boat.spec.sails, np.array(tws_kn * KNOT_MS)
    forces = Forces(boat, spinnaker=sails.spinnaker_m2 > 0)
    steady = sail_steadily(forces, np.full(len(RUNS_RAD), tws_ms), RUNS_RAD)
    best = np.argmin(steady.speed_ms * np.cos(RUNS_RAD))
    run_rad, run_ms = RUNS_RAD[best], steady.speed_ms[best]
    trim = Trim(*(part[best] for part in steady.trim))
    main_share = sails.main_m2 / forces.rig.area_m2 if sails.jib_m2 or sails.spinnaker_m2 else 0.0

    turn_s = TURNS_LENGTHS * boat.waterline_m / run_ms
    stopping_s = boat.mass_kg * run_ms / float(forces.upright_drag(run_ms))
    step_s = (turn_s.max() + boat.settle_s + RECOVERY * stopping_s) / STEPS
    t_s = step_s * np.arange(STEPS)[:, None]
    track_rad = run_rad + 2 * (np.pi - run_rad) * smoothstep(t_s / turn_s, 0, 1)
    turn_rad_s = np.gradient(track_rad, step_s, axis=0)
    off_wind_rad = np.pi - np.abs(np.pi - track_rad)
    full = 1 - smoothstep(t_s / turn_s, 0, 0.5) + smoothstep(t_s - turn_s / 2, 0, boat.settle_s)
    drawing = main_share + (1 - main_share) * full

    def spare_n(speed_ms: Array, step: int) -> Array:
        set_, slack = (
            forces.pull(tws_ms, off_wind_rad[step], speed_ms, each, 1.0)
            for each in (trim, trim._replace(power=np.array(0.0)))
        )
        turning_n = SWAY_MASS * boat.mass_kg * speed_ms * turn_rad_s[step]
        lift_n = np.hypot(drawing[step] * set_.side_n, turning_n)
        keel_n = forces.keel.forces_n(speed_ms, forces.keel.attack_rad(speed_ms, lift_n))[1]
        return np.asarray(slack.drive_n + drawing[step] * (set_.drive_n - slack.drive_n) - keel_n)

    speed_ms, lost_s = np.full(len(turn_s), run_ms), np.zeros(len(turn_s))
    for step in range(STEPS):  # a turn so tight that the keel stalls becomes NaN
        speed_ms = speed_ms + step_s * spare_n(speed_ms, step) / (SURGE_MASS * boat.mass_kg)
        lost_s += step_s * (1 - speed_ms * np.cos(off_wind_rad[step]) / (run_ms * np.cos(run_rad)))
    return max(float(np.nanmin(lost_s)), 0.0)
