"""Time, memory and size of the debrief of a big fleet, and how smoothly its page scrubs.

Simulated boats race for an hour, each logging its position once a second. The baseline is gpxpy
parsing the same files. Scrubbing is the CPU time of the page's process in Chromium, without a GPU
and at a phone's size; 16.7 ms is a frame at 60 Hz.

python -m benchmarks.debrief_fleet [BOATS]
"""

from __future__ import annotations

import sys
import time
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import gpxpy

from benchmarks.debrief_speed import cost
from replay.simulator import Crew, ShiftyWind, SimulatedBoat
from tests.support.browser import launched
from tests.support.debrief import write_track

LIMITS = {"CPU s": 60, "MB of memory": 600, "MB of page": 10, "CPU ms a frame": 16.7}
RACE_S, TURN_EVERY_S, FRAMES = 3600, 150, 200
BASELINE_BOATS = 3  # gpxpy's time is scaled up from this many files

SCRUB = """async (frames) => {
    const slider = document.querySelector("input");
    for (let i = 0; i < frames; i++) {
        slider.value = Number(slider.min) + ((slider.max - slider.min) * i) / frames;
        slider.dispatchEvent(new Event("input"));
        await new Promise(requestAnimationFrame);
    }
}"""


def write_boat(folder: Path, seed: int) -> Path:
    random = Random(seed)
    crew = Crew(obeys=False, overstand_deg=random.uniform(1, 6))
    wind = ShiftyWind(0, travels=True)
    boat = SimulatedBoat(seed, wind=wind, crew=crew, start=(random.uniform(-150, 150), 0))
    boat.hull.pace = random.uniform(0.94, 1.0)

    def now_and_then(boat: SimulatedBoat) -> None:
        if random.random() < 1 / TURN_EVERY_S:
            boat.turn()

    return write_track(boat, folder / f"boat {seed}.gpx", RACE_S, each_second=now_and_then)


def frame_ms(page_path: Path) -> float:
    with launched() as browser:
        page = browser.new_page(viewport={"width": 390, "height": 844})
        page.goto(page_path.as_uri())
        print(page.locator(".when").first.inner_text())
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")

        def cpu_s() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return next(each["value"] for each in metrics if each["name"] == "ProcessTime")

        began_s = cpu_s()
        page.evaluate(SCRUB, FRAMES)
        return 1000 * (cpu_s() - began_s) / FRAMES


def main() -> None:
    boats = int(sys.argv[1]) if sys.argv[1:] else 50
    with TemporaryDirectory() as folder:
        logs = [write_boat(Path(folder), seed) for seed in range(1, boats + 1)]
        page = Path(folder, "fleet.html")
        figures = cost("debrief", "--fleet", *logs, "--out", page)
        figures = (*figures, page.stat().st_size / 1e6, frame_ms(page))
        for (name, limit), value in zip(LIMITS.items(), figures, strict=True):
            print(f"{value:6.1f} {name} (limit {limit})")
        began_s = time.process_time()
        for log in logs[:BASELINE_BOATS]:
            gpxpy.parse(log.read_text())
        baseline_s = (time.process_time() - began_s) * boats / BASELINE_BOATS
        print(f"gpxpy, parsing alone: {baseline_s:.1f} CPU s")
    sys.exit(any(value > limit for value, limit in zip(figures, LIMITS.values(), strict=True)))


if __name__ == "__main__":
    main()
