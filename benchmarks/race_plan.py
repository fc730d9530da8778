"""`advisor plan` against the closed form, the Hyères race, and a second sailing of its routes.

python benchmarks/race_plan.py [--cases N] [--shared DIR]
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq

from advisor.common.geo import Position
from advisor.common.units import KNOT_MS, Array
from advisor.config import Config, load_config
from advisor.course import load_layout
from advisor.planning.race.crossings import lay_track
from advisor.planning.race.plan import Plan, plan_race
from advisor.planning.race.sources import Asked, load_boat, load_weather
from advisor.polar import Polar

ROOT = Path(__file__).parents[1]
TOP_TEN_S = (986.0, 528.0, 886.4, 502.9, 107.1)
THESIS_S = (1054.24, 518.01, 979.12, 518.01, 120.99)
TACK_S, GYBE_S, LEEWAY_DEG = 10.0, 6.0, 4.0
LEGS_DEG = {"beat": (0, 30), "reach": (60, 125), "run": (160, 180)}  # off the wind
COURSES_DEG = np.linspace(25, 180, 3101)


def planned(config: Config, asked: Asked) -> Plan:
    track = lay_track(load_layout(config.course))
    return plan_race(load_boat(config), track, load_weather(asked, config))


def speeds_ms(polar: Polar, tws_kn: float, course_deg: Array, leeway_deg: float) -> Array:
    twa_deg = course_deg - leeway_deg * np.clip((130 - course_deg) / 70, 0, 1)
    return polar.speed_kn(tws_kn, twa_deg) * KNOT_MS


def closed_form_s(polar: Polar, tws_kn: float, leg_m: complex, stream_ms: complex) -> float:
    """Vectors are to windward + across * 1j. The leg is one board, two at the best VMG with a turn
    between them, or two on one tack across a hollow of the polar.
    """
    ways_ms = speeds_ms(polar, tws_kn, COURSES_DEG, LEEWAY_DEG) * np.exp(
        1j * np.radians(COURSES_DEG)
    )
    up, down = ways_ms[ways_ms.real.argmax()], ways_ms[ways_ms.real.argmin()]
    held = ways_ms[np.angle(ways_ms) > np.angle(up) - np.radians(6)]
    normals = np.exp(-1j * np.radians(np.arange(-90, 270, 0.1)))
    furthest_ms = (held[::5] * normals[:, None]).real.max(axis=1)

    def through_water_s(way_m: complex) -> float:
        way_m = complex(way_m.real, abs(way_m.imag))
        times_s = [np.inf]
        if np.angle(way_m) >= np.angle(held[0]):
            times_s.append(((way_m * normals).real / np.maximum(furthest_ms, 1e-6)).max())
        if np.angle(way_m) < np.angle(up):
            times_s.append(way_m.real / up.real + TACK_S)
        if np.angle(way_m) > np.angle(down):
            times_s.append(way_m.real / down.real + GYBE_S)
        return float(min(times_s))

    return float(brentq(lambda t_s: through_water_s(leg_m - stream_ms * t_s) - t_s, 1, 1e5))


def constant_wind(cases: int) -> None:
    random = np.random.default_rng(8)
    print("Against the closed form: least and greatest error, %")
    for kind, angles_deg in LEGS_DEG.items():
        for most_drift_kn in (0.0, 1.5):
            errors = [_error(n, random, angles_deg, most_drift_kn) for n in range(cases)]
            current = "in a current" if most_drift_kn else "slack water"
            print(f"  {kind:6} {current:13} {min(errors):+.3f} {max(errors):+.3f}")


def _error(
    case: int, random: np.random.Generator, angles_deg: tuple[int, int], most_drift_kn: float
) -> float:
    twd_deg, set_deg, tws_kn, length_m = random.uniform((0, 0, 6, 300), (360, 360, 20, 4000))
    off_deg = random.uniform(*angles_deg) * random.choice((-1, 1))
    drift_kn = most_drift_kn * random.uniform(0.3, 1)
    boat = {"tack_loss_s": TACK_S, "gybe_loss_s": GYBE_S} | ({"polar": "laser"} if case % 2 else {})
    mark = {"bearing_deg": (twd_deg + off_deg) % 360, "distance_m": length_m}
    course = {"origin": {"lat": 43.0, "lon": 6.0}, "marks": [mark]}
    tables = {"boat": boat, "course": course, "calibration": {"leeway_deg": LEEWAY_DEG}}
    asked = Asked(twd_deg, tws_kn, set_deg=set_deg, drift_kn=drift_kn)
    plan = planned(Config.model_validate(tables), asked)
    leg_m = length_m * np.exp(1j * np.radians(off_deg))
    stream_ms = drift_kn * KNOT_MS * np.exp(1j * np.radians(set_deg - twd_deg))
    return 100 * (plan.total_s / closed_form_s(plan.helm.boat.polar, tws_kn, leg_m, stream_ms) - 1)


def hyeres() -> None:
    began_s = time.process_time()
    plan = planned(load_config(ROOT / "config/hyeres-2018.toml"), Asked(108.0, 10.9))
    print(f"Hyères, in {time.process_time() - began_s:.1f} s of CPU: ours, top ten, thesis")
    rows = list(zip((leg.time_s for leg in plan.legs), TOP_TEN_S, THESIS_S, strict=True))
    for name, (ours_s, ten_s, thesis_s) in zip("12345=", [*rows, np.sum(rows, 0)], strict=True):
        print(f"  {name} {ours_s:6.0f} {ten_s:6.0f} {thesis_s:6.0f}  {ours_s / ten_s - 1:+.1%}")


def sailed_again_s(plan: Plan) -> float:
    """The same track and turns, 5 m at a time, in slack water. Where a header puts a piece above
    the target angle, the boat keeps that angle and makes the same ground to windward.
    """
    boat, t_s = plan.helm.boat, 0.0
    for leg in plan.legs:
        t_s += sum(TACK_S if turn.kind == "tack" else GYBE_S for turn in leg.turns)
        for before, after in pairwise(leg.points):
            places = np.linspace(
                before.place, after.place, int(abs(after.place - before.place) / 5) + 2
            )
            for one, other in pairwise(places):
                wind = plan.helm.conditions.at(np.array([one]), np.array([t_s]))[0][0]
                way_m, tws_kn = (other - one) * abs(wind) / -wind, abs(wind) / KNOT_MS
                course_deg = abs(np.angle(way_m, deg=True))
                if course_deg < (target_deg := boat.polar.beat(tws_kn).twa_deg + LEEWAY_DEG):
                    course_deg, way_m = target_deg, way_m.real / np.cos(np.radians(target_deg))
                speed_ms = speeds_ms(boat.polar, tws_kn, np.array([course_deg]), LEEWAY_DEG)[0]
                t_s += float(abs(way_m) / speed_ms)
    return t_s


def _varying(shared: Path) -> Iterator[tuple[str, Position, dict[str, Any]]]:
    arome = {"weather": shared / "corpus/weather/arome_brittany.grb2", "depart": "2026-03-27T12:00"}
    yield "AROME, Quiberon Bay", Position(47.52, -3.0), arome
    for folder in sorted(shared.glob("wind/stations/*/")):
        yield folder.name, Position(32.3075, -64.8315), {"stations": folder, "depart": "60"}


def varying_wind(shared: Path) -> None:
    print("A Laser, 1 km up and down: planned s, sailed again s, CPU s; planned with --step 60, 10")
    for name, origin, options in _varying(shared):
        weather = load_weather(Asked(**options), Config())
        twd_deg = float(weather.wind.wind(origin.lat, origin.lon, weather.gun_s)[0])
        marks = [{"bearing_deg": (twd_deg + turn) % 360, "distance_m": 1000} for turn in (0, 180)]
        course = {"origin": {"lat": origin.lat, "lon": origin.lon}, "marks": marks}
        boat = {"polar": "laser", "tack_loss_s": TACK_S, "gybe_loss_s": GYBE_S}
        tables = {"boat": boat, "course": course, "calibration": {"leeway_deg": LEEWAY_DEG}}
        config, began_s = Config.model_validate(tables), time.process_time()
        plan = planned(config, Asked(**options))
        cpu_s, again_s = time.process_time() - began_s, sailed_again_s(plan)
        steps_s = [planned(config, Asked(**options, step_min=m)).total_s for m in (60, 10)]
        steps = " ".join(f"{each_s:.0f}" for each_s in steps_s)
        print(f"  {name:20} {plan.total_s:.0f} {again_s:.0f} {cpu_s:.1f}; {steps}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="How right `advisor plan` is.")
    parser.add_argument("--cases", type=int, default=10, help="of each kind of leg")
    parser.add_argument("--shared", type=Path, help="the folder with corpus/ and wind/")
    arguments = parser.parse_args()
    if arguments.cases:
        constant_wind(arguments.cases)
    hyeres()
    if arguments.shared:
        varying_wind(arguments.shared)
