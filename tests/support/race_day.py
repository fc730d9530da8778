"""The real service in a process of its own, on the clock of a simulated boat that the test steers.

Each line on its standard input is one second's sentences. It answers with that second's messages.
"""

import asyncio
import json
import subprocess
import sys
from functools import partial
from math import dist
from pathlib import Path

from advisor.config import load_config
from advisor.messages import Message
from advisor.service.broker import free_port
from advisor.service.daemon import Daemon
from advisor.service.loop import first_to_end
from advisor.service.web import server
from advisor.service.wiring import with_flags
from replay.simulator import Crew, SimulatedBoat, steady_wind
from replay.simulator.boat import ORIGIN
from tests.support.service import ROOT, environment

BUOYS = {"3D": (0, 450, "Gurnard Spit"), "3H": (0, 90, "Old Oak"), "3L": (400, 300, "Long Ledge")}


def library_csv():
    """The buoys, spelt as in sailing instructions."""

    def spelt(deg, side):
        return f"{int(deg):02d}°{deg % 1 * 60:06.3f}'{side}"

    rows = ["Mark,Name,Latitude,Longitude"]
    for name, (east_m, north_m, description) in BUOYS.items():
        place = ORIGIN.shifted(east_m, north_m)
        rows.append(f"{name},{description},{spelt(place.lat, 'N')},{spelt(place.lon, 'E')}")
    return "\n".join(rows)


class RaceDay:
    def __init__(self, folder, mqtt="off"):
        self.boat = SimulatedBoat(
            wind=steady_wind(0.0, 12.0), marks=(), start=(20, -70), crew=Crew(obeys=False)
        )
        self.state_dir, self.latest = folder / "state", {}
        (folder / "marks.csv").write_text(library_csv(), encoding="utf-8")
        (folder / "boat.toml").write_text(
            '[course]\nlibrary = "marks.csv"\n[start]\nantenna_to_bow_m = 8'
        )
        http = f"127.0.0.1:{free_port()}"
        self.url = f"http://{http}"
        self._command = [sys.executable, "-m", __name__, folder, http, mqtt]

    def __enter__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(
            self._command, cwd=ROOT, env=environment(), text=True, **pipes
        )
        self.latest = {}
        return self.sail(1)

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()

    def power_cut(self, seconds):
        self.__exit__()
        for _ in range(seconds):
            self.boat.sail()
        return self.__enter__()

    def sail(self, seconds, until=None):
        for _ in range(seconds):
            print(json.dumps(self.boat.step()), file=self._process.stdin, flush=True)
            self.latest |= json.loads(self._process.stdout.readline())
            if until is not None and until():
                return self
        assert until is None, f"it did not happen: {self.latest['course']}"
        return self

    def steer_for(self, east_m, north_m):
        helm, hull = self.boat.helm, self.boat.hull
        helm.marks = ((east_m, north_m),)
        return lambda: dist((hull.east_m, hull.north_m), (east_m, north_m)) < 12

    def go(self, east_m, north_m):
        return self.sail(600, until=self.steer_for(east_m, north_m))


class _Collector:
    def __init__(self):
        self.heard = {}

    def offer(self, message: Message):
        self.heard[message.name] = message.payload

    async def run(self, inbox):
        return


async def _serve(folder, http, mqtt):
    now_s, collector = [0.0], _Collector()
    server.Feed = partial(server.Feed, clock=lambda: now_s[0])
    config = with_flags(
        load_config(Path(folder, "boat.toml")),
        sources=[f"udp://127.0.0.1:{free_port()}"],
        mqtt=mqtt,
        http=http,
        state_dir=Path(folder, "state"),
    )
    daemon = Daemon(config, [collector], clock=lambda: now_s[0])

    async def feed():
        while text := await asyncio.to_thread(sys.stdin.readline):
            now_s[0] += 1
            for line in json.loads(text):
                daemon.hub.feed(line)
            print(json.dumps(collector.heard), flush=True)
            collector.heard = {}

    await first_to_end([daemon.run(), feed()])


if __name__ == "__main__":
    asyncio.run(_serve(*sys.argv[1:]))
