"""Drives `Instruments` alone, from written lines or from the simulated boat."""

import json
from datetime import timedelta

from advisor.common.units import wrap180
from advisor.config import Config
from advisor.instruments import Instruments, instruments_payload
from replay.simulator import Crew, SimulatedBoat, sentence

PLACE = "4310.000,N,01620.000,E"
BEAT = ("IIHDT,10.0,T", "IIVHW,,T,,M,6.0,N,,K", "IIMWV,30.0,R,16.0,N,A")  # true wind 055.5
UNCALLED = Crew(obeys=False, overstand_deg=None)


def rmc(sog_kn=6.0, cog_deg=10.0, place=PLACE, date="140626", time="{hms}", variation=","):
    return f"GPRMC,{time},A,{place},{sog_kn},{cog_deg},{date},{variation},A"


class Bench:
    """A line that starts with $, ! or a backslash is sent as written; others get a checksum."""

    def __init__(self, **tables):
        self.instruments = Instruments(Config.model_validate(tables))
        self.t_s = 0.0

    def run(self, *lines, seconds=5):
        for _ in range(seconds):
            self.t_s += 1
            hms = str(timedelta(hours=11, seconds=self.t_s)).replace(":", "")
            for line in lines:
                text = line if line[0] in "$!\\" else sentence(line.replace("{hms}", hms))
                self.instruments.feed(text, self.t_s)
            self.boat = self.instruments.sample(self.t_s)
            json.dumps(instruments_payload(self.boat), allow_nan=False)
        return self.boat

    @property
    def health(self):
        return json.loads(json.dumps(self.instruments.health(self.t_s), allow_nan=False))


class Aboard:
    """The simulated boat, steered by the test, with each second's errors kept."""

    def __init__(self, tables=None, **boat):
        self.sim = SimulatedBoat(**{"crew": UNCALLED, "marks": (), **boat})
        self.instruments = Instruments(Config.model_validate(tables or {}))
        self.twd_errors_deg = []

    def sail(self, seconds):
        for _ in range(seconds):
            for line in self.sim.step():
                self.instruments.feed(line, self.sim.t_s)
            self.boat = self.instruments.sample(self.sim.t_s)
            if self.boat.twd_deg is not None:
                self.twd_errors_deg.append(wrap180(self.boat.twd_deg - self.sim.hull.twd_deg))
        return self

    def boards(self, *angles_deg, seconds=90):
        for twa_deg in angles_deg:
            self.sim.hold_angle(twa_deg)
            self.sail(seconds)
        return self

    def laps(self, count):
        return self.boards(*(42, -42, 42, -42, -90, -150, 150, 90) * count)

    def estimate(self, name):
        return self.instruments.calibration_report()["estimates"][name]

    def findings(self):
        return [found["text"] for found in self.instruments.calibration_report()["findings"]]
