"""Errors of the calibrated instruments beside the same ones uncalibrated, and what they cost.

The simulated boat sails laps in shifting wind and 1 kn of current, with leeway and sensor noise.
An error is the size of the mean error over the last minute of a board, averaged over boards and
seeds: what is left of a false shift once noise is averaged out.
"""

from __future__ import annotations

import argparse
from cmath import rect
from contextlib import suppress
from math import radians
from time import process_time

import numpy as np
import pynmea2

from advisor.common.units import Array, wrap180
from advisor.config import Config
from advisor.instruments import BoatState, Instruments
from replay.simulator import Crew, Faults, ShiftyWind, SimulatedBoat

BOATS = {
    "sound": Faults(noise=1),
    "faulty": Faults(
        vane_offset_deg=4,
        upwash_deg=4,
        log_factor=1.12,
        compass_offset_deg=-3,
        deviation_deg=4,
        noise=1,
    ),
}
LAP_DEG = (42, -42, 42, -42, 42, -42, -90, -150, 150, -150, 150, 90)
LAPS, BOARD_S, SCORED_S = 3, 120, 60
SET_DEG, DRIFT_KN = 80.0, 1.0


def errors(boat: SimulatedBoat, state: BoatState) -> list[complex]:
    hull = boat.hull
    current_kn = rect(state.drift_kn or 0.0, radians(state.set_deg or 0.0))
    return [
        wrap180((state.twd_deg or 0.0) - hull.twd_deg),
        100 * ((state.stw_kn or 0.0) / hull.stw_kn - 1),
        state.leeway_deg - hull.leeway_deg,
        current_kn - rect(DRIFT_KN, radians(SET_DEG)),
    ]


def sail(seed: int, faults: Faults) -> tuple[Array, list[list[str]]]:
    """Errors by board, uncalibrated or calibrated, and quantity; and each second's lines."""
    boat = SimulatedBoat(
        seed,
        wind=ShiftyWind(seed),
        marks=(),
        crew=Crew(obeys=False, overstand_deg=None),
        faults=faults,
        set_deg=SET_DEG,
        drift_kn=DRIFT_KN,
    )
    configs = [Config.model_validate({"calibration": {"learn": on}}) for on in (False, True)]
    pair, boards, log = [Instruments(config) for config in configs], [], []
    for twa_deg in LAP_DEG * LAPS:
        boat.hold_angle(twa_deg)
        seconds = []
        for _ in range(BOARD_S):
            log.append(boat.step())
            for instruments in pair:
                for line in log[-1]:
                    instruments.feed(line, boat.t_s)
            seconds.append([errors(boat, instruments.sample(boat.t_s)) for instruments in pair])
        boards.append(np.abs(np.mean(seconds[-SCORED_S:], axis=0)))
    return np.array(boards), log


def print_cost(log: list[list[str]]) -> None:
    instruments, feed_s, sample_s = Instruments(Config()), 0.0, []
    for t_s, lines in enumerate(log):
        began_s = process_time()
        for line in lines:
            instruments.feed(line, t_s)
        fed_s = process_time()
        instruments.sample(t_s)
        instruments.wind_track()
        feed_s += fed_s - began_s
        sample_s.append(process_time() - fed_s)
    every_line = [line for lines in log for line in lines]
    began_s = process_time()
    for line in every_line:
        with suppress(pynmea2.ParseError):
            pynmea2.parse(line)
    parse_us = 1e6 * (process_time() - began_s) / len(every_line)
    print(f"\nCPU a line: {1e6 * feed_s / len(every_line):.0f} us; pynmea2 alone {parse_us:.0f} us")
    mean_ms, worst_ms = 1e3 * np.mean(sample_s), 1e3 * max(sample_s)
    print(f"CPU a second's state: {mean_ms:.2f} ms; at worst, with a refit, {worst_ms:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(parser.parse_args().seeds)
    heads = ("wind deg", "speed %", "leeway deg", "current kn")
    print(f"{'uncalibrated > calibrated':28}" + "".join(f"{head:>15}" for head in heads))
    for name, faults in BOATS.items():
        runs = [sail(seed, faults) for seed in seeds]
        boards = np.mean([run[0] for run in runs], axis=0)
        for when, part in (("after 4 tacks", boards[4:6]), ("third lap", boards[-len(LAP_DEG) :])):
            cells = (f"{raw:.2f} > {learnt:.2f}" for raw, learnt in part.mean(axis=0).T)
            print(f"{name + ', ' + when:28}" + "".join(f"{cell:>15}" for cell in cells))
    print_cost(runs[-1][1])


if __name__ == "__main__":
    main()
