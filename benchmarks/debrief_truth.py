"""The debrief's legs and foresight times against the simulator's truth, over shifty winds.

Each seed sails one lap blind, on noisy and miscalibrated instruments. The time behind foresight
that the debrief reports is set beside the same figure worked out from the true wind and boat.
Its gain from following the calls is set beside that of a twin that obeys a live advisor.

python -m benchmarks.debrief_truth [SEEDS [FIRST_SEED]]
"""

from __future__ import annotations

import sys

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import KNOT_MS
from advisor.core import Advisor
from replay.debrief.losses.crew_model import FOOTING_DEG, LEAD_IN_S, LEAD_OUT_S
from replay.debrief.losses.foresight import quickest
from replay.debrief.sailed.legs import Leg
from replay.debrief.series import smooth
from replay.simulator import Crew, Faults, Handling, ShiftyWind, SimulatedBoat, steady_wind
from tests.support.debrief import Sail

FAULTS = Faults(vane_offset_deg=3, upwash_deg=3, log_factor=1.08, noise=1)
NO_LEEWAY = Handling(leeway_k=0)
TURN_EVERY_S, BLIND_TURNS = 110, 3
DEFAULT_SEEDS = (12, 100)  # how many, and the first
HELM_LAG_S = 11  # the simulated helm steers to the wind of about this long


def sail_lap(seed: int) -> tuple[Sail, list[tuple[complex, int]]]:
    """Also gives the true place and tack at each second."""
    wind = ShiftyWind(seed, memory_s=120)
    crew = Crew(obeys=False, overstand_deg=4)
    boat = SimulatedBoat(seed, wind=wind, leg_m=1800, crew=crew, handling=NO_LEEWAY, faults=FAULTS)
    sail, truth = Sail(boat), []
    while len(boat.helm.roundings_s) < 2:
        sail.on(1)
        truth.append((complex(boat.hull.east_m, boat.hull.north_m), boat.helm.side))
        on_leg_s = boat.t_s - max(boat.helm.roundings_s, default=0)
        if on_leg_s % TURN_EVERY_S == 0 and 0 < on_leg_s <= BLIND_TURNS * TURN_EVERY_S:
            boat.turn()
    return sail, truth


def true_turn_loss_s(kind: str) -> float:
    """In a steady wind, against a twin that carries on."""
    turned, twin = (
        SimulatedBoat(wind=steady_wind(), marks=(), downwind=kind == "run", handling=NO_LEEWAY)
        for _ in range(2)
    )
    turned.turn()
    for _ in range(120):
        turned.sail()
        twin.sail()
    return 120 * (1 - turned.hull.north_m / twin.hull.north_m)


def truly_behind_s(boat: SimulatedBoat, truth: list[tuple[complex, int]], leg: Leg) -> float:
    first, last = leg.first + LEAD_IN_S, leg.last - LEAD_OUT_S
    winds = np.array([boat.wind(t_s + 1, 0, 0) for t_s in range(first, last + 100)])
    twd_deg = smooth(np.unwrap(winds[:, 0], period=360), HELM_LAG_S)
    tws_kn, polar = smooth(winds[:, 1], HELM_LAG_S), boat.hull.polar
    sign, target = (1, polar.beat) if leg.kind == "beat" else (-1, polar.run)
    twa_deg = np.array([target(kn).twa_deg for kn in tws_kn.tolist()])[:, None] + sign * FOOTING_DEG
    speed_ms = KNOT_MS * polar.speed_kn(tws_kn[:, None], twa_deg)
    course_deg = twd_deg[:, None, None] - twa_deg[:, None] * [[1], [-1]]
    way_ms = sign * speed_ms[:, None] * vector(course_deg) / 1j
    mark_m = sign * (truth[last][0] - truth[first][0]) / 1j
    passage = quickest(way_ms, int(truth[first][1] < 0), true_turn_loss_s(leg.kind), mark_m, 0j)
    return np.nan if passage is None else last - first - passage.time_s


def gain_by_calls_s(seed: int) -> tuple[float, float]:
    """On a first beat: what the debrief says that obeying would gain, and what a twin gains."""

    def boat(crew: Crew) -> SimulatedBoat:
        return SimulatedBoat(seed, wind=ShiftyWind(seed, memory_s=120), leg_m=1500, crew=crew)

    blind, twin = Sail(boat(Crew(obeys=False, overstand_deg=4))).round(), boat(Crew())
    advisor = Advisor(twin.config())
    while not twin.helm.roundings_s:
        for line in twin.step():
            for message in advisor.feed(line, twin.t_s):
                twin.hear(message)
    said_s = blind.debrief(crew={"reaction_s": 3}).figures["legs"][0]["calls_gain_s"]
    return np.nan if said_s is None else said_s, blind.boat.t_s - twin.t_s


def main() -> None:
    ends_s, behind_s, turns_s = [], [], {"beat": [], "run": []}
    count, first = [*map(int, sys.argv[1:]), *DEFAULT_SEEDS[len(sys.argv) - 1 :]]
    seeds = range(first, first + count)
    for seed in seeds:
        sail, truth = sail_lap(seed)
        raced = sail.report().outings[0].raced
        for review, rounded_s in zip(raced, sail.boat.helm.roundings_s, strict=True):
            leg = review.leg
            said_s = leg.duration_s - review.foresight.time_s
            true_s = truly_behind_s(sail.boat, truth, leg)
            print(
                f"seed {seed} {leg.kind:4} {leg.duration_s} s: {said_s:3.0f} s, true {true_s:3.0f}"
            )
            ends_s.append(abs(leg.last - rounded_s))
            behind_s.append((said_s, true_s))
            turns_s[leg.kind] += [t.loss_s for t in review.turns if t.loss_s is not None]
    said_s, true_s = np.array(behind_s).T
    print(f"ends of legs: {np.mean(ends_s):.0f} s from the roundings, at worst {max(ends_s):.0f}")
    print(
        f"behind foresight: {said_s.mean():.0f} s against a true {true_s.mean():.0f}; "
        f"mean error {np.abs(said_s - true_s).mean():.0f} s"
    )
    for kind, losses_s in turns_s.items():
        said = f"{np.mean(losses_s):.1f} ± {np.std(losses_s):.1f} s"
        print(f"a turn on a {kind}: {said} against a true {true_turn_loss_s(kind):.1f}")
    gains_s = np.array([gain_by_calls_s(seed) for seed in seeds])
    said_s, true_s = gains_s[np.isfinite(gains_s[:, 0])].T
    print(
        f"gained by following the calls on {len(said_s)} beats: "
        f"{said_s.mean():.0f} s against a true {true_s.mean():.0f}; "
        f"error {np.mean(said_s - true_s):+.0f} s, scatter {np.std(said_s - true_s):.0f} s"
    )


if __name__ == "__main__":
    main()
