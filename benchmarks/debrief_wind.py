"""The wind that a fleet's debrief finds from the courses alone, against the true mean on each leg.

Simulated fleets wander, tack at random and overstand, in a shifty wind that blows down the course.
The four SailGP boats, which measured their wind, follow if ../shared is there.

python -m benchmarks.debrief_wind [FLEETS [FIRST_SEED]]
"""

from __future__ import annotations

import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

from advisor.common.geo import vector
from advisor.common.units import wrap180
from replay.debrief import series
from replay.debrief.fleet import debrief_fleet
from replay.simulator import Crew, ShiftyWind, SimulatedBoat
from tests.support import sailgp
from tests.support.debrief import write_track

CORPUS = Path(__file__).parents[2] / "shared/corpus"
DEFAULT_SEEDS = (8, 100)  # how many, and the first
RACE_S, LEG_M, TURN_EVERY_S = 2100, 800, 200
TIDE_KN = 0.7
WITHIN_DEG = 5.0


def write_boat(path: Path, wind: ShiftyWind, across_kn: float, random: Random) -> list[float]:
    """Also gives the wind that it had at each second."""
    crew = Crew(obeys=False, overstand_deg=random.uniform(1, 12), wander_deg=3)
    start_m = vector(wind.twd_deg + 90, random.uniform(-100, 100))
    boat = SimulatedBoat(
        wind=wind,
        leg_m=LEG_M,
        crew=crew,
        start=(start_m.real, start_m.imag),
        set_deg=(wind.twd_deg + 90) % 360,
        drift_kn=across_kn,
    )
    boat.hull.pace, twd_deg = random.uniform(0.92, 1), []

    def each_second(boat: SimulatedBoat) -> None:
        twd_deg.append(boat.hull.twd_deg)
        if random.random() < 1 / TURN_EVERY_S and not boat.helm.lays_the_mark():
            boat.turn()

    write_track(boat, path, RACE_S, every_s=2, each_second=each_second)
    return twd_deg


def simulated_errors_deg(seed: int, boats: int, across_kn: float = 0.0) -> list[float]:
    random = Random(seed)
    twd_deg, tws_kn = random.uniform(0, 360), random.uniform(8, 15)
    wind = ShiftyWind(seed, twd_deg, tws_kn, memory_s=120, travels=True)
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{boat}.gpx") for boat in range(boats)]
        true_deg = np.array([write_boat(path, wind, across_kn, random) for path in paths])
        races = debrief_fleet(paths).races
    return [
        wrap180(
            series.mean(race.wind.twd_deg[leg.part]) - series.mean_direction(true_deg[:, leg.part])
        )
        for race in races
        for leg in race.legs
    ]


def tell(name: str, errors_deg: list[float]) -> None:
    sizes_deg = np.abs(errors_deg)
    within = (sizes_deg < WITHIN_DEG).sum()
    print(
        f"{name}: {within} of {len(sizes_deg)} legs within {WITHIN_DEG:g}°, "
        f"root mean square {np.sqrt(np.mean(sizes_deg**2)):.1f}°, worst {sizes_deg.max():.1f}°"
    )


def main() -> None:
    count, first = [*map(int, sys.argv[1:]), *DEFAULT_SEEDS[len(sys.argv) - 1 :]]
    seeds = range(first, first + count)
    for kn in (0.0, TIDE_KN):
        errors_deg = [deg for s in seeds for deg in simulated_errors_deg(s, 3 + 3 * (s % 2), kn)]
        tell(f"simulated, {kn:g} kn of tide across the wind", errors_deg)
    if not CORPUS.is_dir():
        print(f"SailGP: skipped, for want of {CORPUS}")
        return
    logs = sailgp.logs(CORPUS)
    for name, columns in (("positions alone", sailgp.GPS), ("all but the wind", sailgp.WINDLESS)):
        with TemporaryDirectory() as folder:
            report = debrief_fleet(sailgp.with_only(logs, columns, Path(folder)))
        tell(f"SailGP, {name}", sailgp.wind_errors_deg(logs, report))


if __name__ == "__main__":
    main()
