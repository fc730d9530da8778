"""The best tack of a described boat, under the forces that give its polar.

It adds to Wierer's point mass what the paper finds missing. The boat has yaw inertia and is turned
by a rudder, which drags and can stall. Its sails luff and flog near the wind. The crew comes in
and lets the sheets go as the bow comes up, and from head to wind needs `settle_s` to sheet in
again, and half of that to get its weight out.

The tack runs from steady close-hauled sailing to the same on the other side, in two phases. The
first ends head to wind, and the solver chooses its length. The second is long enough to regain
full speed. States are speed, track, heading, rate of turn and the first phase's length; controls
are the rudder and the sails' power. The cost is the time lost to windward.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import ceil, cos, degrees, pi, radians, sin, sqrt

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.errors import UserError
from advisor.planning.physics.boat import SURGE_MASS, SWAY_MASS, WATER_KG_M3, YAW_MASS, Boat
from advisor.planning.physics.forces import Forces
from advisor.planning.physics.gybe import gybe_loss_s
from advisor.planning.physics.hull import Foil
from advisor.planning.physics.rig import Trim, smoothstep
from advisor.planning.physics.shooting import SLACK, Index, Problem, Run, sail_again, solve
from advisor.planning.physics.steady import sail_steadily
from advisor.planning.physics.tack import BestTack, CloseHauled
from advisor.planning.physics.vpp import WIDEST_BEAT_DEG, cannot_beat
from advisor.polar.reference_tacks import MOST_LOSS_S, STEP_S, TabledTack, TackTable

TWS_KN = (4.0, 6.0, 8.0, 12.0, 16.0, 20.0)
MOST_WINDS_LEFT_OUT = 2  # a boat may be unable to tack in a calm or a blow, but not in between

INTERVALS = 18
MAX_RUDDER_RAD = radians(35)
RUDDER_ASPECT = 2.5
RUDDER_AT = 0.5  # of the waterline, abaft the point that the boat turns about
STEERAGE = 0.05  # of the entry speed: slower than this is in irons
RECOVERY = 2.0  # times as long as the hull's drag would take to stop the boat
RECOVERED = 0.998  # of the entry speed, at the end
HURRY = 0.02  # seconds charged for each one before head to wind, so that the turn starts at once
_SPEED, _TRACK, _HEADING, _TURN, _LUFF_S, _RUDDER, _POWER = range(7)


def tabulate(
    boat: Boat, intervals: int = INTERVALS, progress: Callable[[float], None] | None = None
) -> tuple[TackTable, list[str]]:
    """The table, and a warning for each wind that it lacks. Raises UserError if it lacks many."""
    tacks: list[TabledTack] = []
    warnings: list[str] = []
    for done, tws_kn in enumerate(TWS_KN, 1):
        try:
            tacks.append(tabled(best_tack(boat, tws_kn, intervals)))
        except UserError:
            if len(warnings) == MOST_WINDS_LEFT_OUT:
                raise
            warnings.append(f"no tack was found in {tws_kn:g} kn, so the table leaves that out")
        if progress:
            progress(done / len(TWS_KN))
    return TackTable(version=1, boat=boat.name, tacks=tuple(tacks)), warnings


def tabled(tack: BestTack) -> TabledTack:
    t_s = np.arange(0, tack.t_s[-1], STEP_S)
    return TabledTack(
        tws_kn=round(tack.tws_kn, 2),
        loss_s=round(min(max(tack.loss_s, 0), MOST_LOSS_S), 2),
        gybe_loss_s=None
        if tack.gybe_loss_s is None
        else round(min(tack.gybe_loss_s, MOST_LOSS_S), 2),
        entry_speed_kn=round(tack.speed_ms[0] / KNOT_MS, 2),
        speed_share=np.interp(t_s, tack.t_s, tack.speed_ms / tack.speed_ms[0]).round(3).tolist(),
    )


def best_tack(boat: Boat, tws_kn: float, intervals: int = INTERVALS) -> BestTack:
    """The tack that loses least. Raises UserError if the boat cannot beat, or none is found."""
    model = _Model(boat, tws_kn, intervals)
    for luff_s in model.usual_luff_s * np.array([1.0, 0.6, 1.6]):
        problem = model.problem()
        if found := solve(problem, model.guess(luff_s)):
            run = sail_again(problem, found[1])
            if run.miss <= SLACK:
                return replace(model.result(run), gybe_loss_s=gybe_loss_s(boat, tws_kn))
    raise UserError(
        f"{boat.name}: the solver found no way to tack in {tws_kn:g} kn without stopping. "
        "Try other --intervals or less wind, or check rudder_area_m2 and settle_s."
    )


class _Model:
    def __init__(self, boat: Boat, tws_kn: float, intervals: int) -> None:
        self._boat, self._forces, self._tws_ms = boat, Forces(boat), np.array(tws_kn * KNOT_MS)
        self._rudder = Foil(boat.rudder_area_m2, sqrt(RUDDER_ASPECT * boat.rudder_area_m2))
        self._arm_m = RUDDER_AT * boat.waterline_m
        self._inertia = YAW_MASS * boat.mass_kg * boat.yaw_radius_m**2
        self._entry, self._trim = self._close_hauled(tws_kn)
        speed_ms = self._entry[_SPEED]
        self._vmg_ms = speed_ms * cos(self._entry[_TRACK])
        self.usual_luff_s = 1.5 * boat.waterline_m / speed_ms

        self._luffing = ceil(intervals / 4)
        stopping_s = boat.mass_kg * speed_ms / float(self._forces.upright_drag(speed_ms))
        growing = np.geomspace(1, 4, intervals - self._luffing)
        lengths_s = (boat.settle_s + RECOVERY * stopping_s) * growing / growing.sum()
        self._length_s = np.append(np.zeros(self._luffing), lengths_s)  # in the second phase
        self._since_s = np.append(0, self._length_s.cumsum())  # head to wind, at each node

    def _close_hauled(self, tws_kn: float) -> tuple[Array, Trim]:
        track_rad = np.radians(np.arange(28, WIDEST_BEAT_DEG, 0.25))
        steady = sail_steadily(self._forces, np.full(len(track_rad), self._tws_ms), track_rad)
        best = np.argmax(steady.speed_ms * np.cos(track_rad))
        if steady.speed_ms[best] == 0:
            raise cannot_beat(self._boat, tws_kn)
        heading_rad = track_rad[best] - steady.leeway_rad[best]
        entry = np.array([steady.speed_ms[best], track_rad[best], heading_rad, 0])
        return entry, Trim(*(part[best] for part in steady.trim))

    def rates(self, state: Array, control: Array, interval: Index, gone: float) -> Array:
        speed_ms, track_rad, heading_rad, turn_rad_s, luff_s = state
        speed_ms = np.maximum(speed_ms, 0.5 * STEERAGE * self._entry[_SPEED])
        luffing = interval < self._luffing
        sheeted, hiking = self._ready(interval, gone)
        trim = self._trim._replace(power=control[1] * sheeted)
        pull = self._forces.pull(self._tws_ms, track_rad, speed_ms, trim, hiking)
        keel_n, keel_drag_n = self._forces.keel.forces_n(speed_ms, heading_rad - track_rad)
        rudder_n, rudder_drag_n = self._rudder_n(speed_ms, turn_rad_s, control[0])
        upright, mass_kg = np.cos(pull.heel_rad), self._boat.mass_kg
        moment_nm = -self._arm_m * upright * rudder_n - self._hull_nm(speed_ms, turn_rad_s)
        each_second = [
            (pull.drive_n - keel_drag_n - rudder_drag_n) / (SURGE_MASS * mass_kg),
            (pull.side_n + upright * (keel_n + rudder_n)) / (SWAY_MASS * mass_kg * speed_ms),
            turn_rad_s,
            moment_nm / self._inertia,
            0 * luff_s,
            1 - speed_ms * np.cos(track_rad) / self._vmg_ms + HURRY * luffing,
        ]
        length_s = luffing * luff_s / self._luffing + self._length_s[interval]
        return np.asarray(np.array(each_second) * length_s)

    def _ready(self, interval: Index, gone: Array | float) -> tuple[Array, Array]:
        """How much of the sails' power and the crew's weight is to be had."""
        since_s = self._since_s[interval] + gone * self._length_s[interval]
        leaving = 1 - smoothstep(np.asarray(interval + gone), 0, self._luffing)
        settle_s = self._boat.settle_s
        sheets, weight = (smoothstep(since_s, 0, by_s) for by_s in (settle_s, settle_s / 2))
        return leaving + sheets, leaving + weight

    def _rudder_n(self, speed_ms: Array, turn_rad_s: Array, angle: Array) -> tuple[Array, Array]:
        """The rudder's force across the track and against it, in the flow at a swinging stern."""
        swing_ms = -turn_rad_s * self._arm_m
        flow_ms = np.hypot(speed_ms, swing_ms)
        lift_n, drag_n = self._rudder.forces_n(flow_ms, angle - np.arctan2(swing_ms, speed_ms))
        return (
            (lift_n * speed_ms - drag_n * swing_ms) / flow_ms,
            (lift_n * swing_ms + drag_n * speed_ms) / flow_ms,
        )

    def _hull_nm(self, speed_ms: Array, turn_rad_s: Array) -> Array:
        """The hull's yaw damping: as a slender wing, and by dragging its ends sideways."""
        length_m, depth_m = self._boat.waterline_m, self._boat.hull_draft_m
        wing = pi / 4 * depth_m**2 * length_m**2 * speed_ms
        ends = depth_m * length_m**4 / 64 * np.abs(turn_rad_s)
        return np.asarray(0.5 * WATER_KG_M3 * (wing + ends) * turn_rad_s)

    def problem(self) -> Problem:
        speed_ms, luff_s = self._entry[_SPEED], self.usual_luff_s
        nodes, widest_rad = len(self._since_s), radians(150)
        least = [STEERAGE * speed_ms, -widest_rad, -widest_rad, -pi, luff_s / 5, -MAX_RUDDER_RAD, 0]
        most = [2 * speed_ms, widest_rad, widest_rad, pi, 4 * luff_s, MAX_RUDDER_RAD, 1]
        lows, highs = np.tile(least, (nodes, 1)), np.tile(most, (nodes, 1))
        lows[0, :4] = highs[0, :4] = self._entry
        # Leeway follows from speed and heading: fixing the last track too would be one too many.
        lows[-1, [_HEADING, _TURN]] = highs[-1, [_HEADING, _TURN]] = -self._entry[_HEADING], 0
        lows[-1, _SPEED] = RECOVERED * speed_ms
        lows[self._luffing, _HEADING] = highs[self._luffing, _HEADING] = 0
        scale = np.array([speed_ms, 1, 1, 1 / luff_s, luff_s, 0.5, 1])
        longest_s = max(self._length_s.max(), 2 * luff_s / self._luffing)
        steps = max(ceil(longest_s * self._quickest_per_s() / 2), 3)
        ends = np.zeros((0, 10))
        # Scaled as a share of the whole time, the solver's first steps are short enough to trust.
        whole_s = (luff_s + self._since_s[-1]) / 2
        return Problem(self.rates, 5, lows, highs, scale, ends, steps, whole_s, 1e-6, 90)

    def _quickest_per_s(self) -> float:
        """How fast sway and yaw die away. RK4 is stable for steps under 2.8 times its inverse."""
        nudge, last = 1e-6, np.array(len(self._length_s) - 1)
        states = np.append(self._entry, 0)[:, None] + nudge * np.eye(5, 6)
        rates = self.rates(states, np.array([0, self._trim.power]), last, 1.0)[:-1]
        slopes = (rates[:, :-1] - rates[:, -1:]) / (nudge * self._length_s[-1])
        return float(np.abs(np.linalg.eigvals(slopes)).max())

    def guess(self, luff_s: float) -> Array:
        """A smooth turn with a dip in speed. It need not obey the forces."""
        t_s = self._since_s + np.minimum(np.arange(len(self._since_s)) / self._luffing, 1) * luff_s
        side = 1 - 2 * smoothstep(t_s, 0, 2 * luff_s)
        slow_s = luff_s + self._boat.settle_s / 2
        speed_ms = self._entry[_SPEED] * (1 - 0.4 * (t_s / slow_s * np.exp(1 - t_s / slow_s)) ** 2)
        track_rad, heading_rad = np.outer(self._entry[[_TRACK, _HEADING]], side)
        turn_rad_s = np.gradient(heading_rad, t_s)
        rudder_rad = -turn_rad_s * self._arm_m / speed_ms
        held = np.outer([luff_s, self._trim.power], np.ones(len(t_s)))
        return np.column_stack(
            [speed_ms, track_rad, heading_rad, turn_rad_s, held[0], rudder_rad, held[1]]
        )

    def result(self, run: Run) -> BestTack:
        speed_ms, track_rad, heading_rad, _ = self._entry
        luff_s, nodes = run.states[0, _LUFF_S], np.arange(len(self._since_s))
        pull = self._forces.pull(self._tws_ms, track_rad, speed_ms, self._trim, 1.0)
        lift_slope = 2 * pi / (1 + 2 / self._forces.rig.aspect)
        interval = np.minimum(run.at.astype(np.intp), len(nodes) - 2)
        power = run.controls[:, 1] * self._ready(interval, run.at - interval)[0]
        return BestTack(
            name=self._boat.name,
            tws_kn=float(self._tws_ms) / KNOT_MS,
            close_hauled=CloseHauled(
                vx_ms=self._vmg_ms,
                vy_ms=speed_ms * sin(track_rad),
                sail_deg=degrees(float(pull.lift_coefficient) / lift_slope),
                leeway_deg=degrees(heading_rad - track_rad),
            ),
            intervals=len(nodes) - 1,
            loss_s=run.cost - HURRY * luff_s,
            miss=run.miss,
            t_s=np.interp(run.at, nodes, self._since_s)
            + np.minimum(run.at / self._luffing, 1) * luff_s,
            speed_ms=run.states[:, _SPEED],
            track_deg=np.degrees(run.states[:, _TRACK]),
            heading_deg=np.degrees(run.states[:, _HEADING]),
            controls={"rudder_deg": np.degrees(run.controls[:, 0]), "power_pct": 100 * power},
        )
