"""Simulated outings whose truth is known, for the debrief to find."""

import json
from datetime import UTC

from advisor.config import Config
from advisor.core import Advisor
from advisor.instruments import Instruments, instruments_payload
from advisor.messages import Message
from advisor.polar import Performance
from advisor.service.events import CrewCommand, Line
from replay.debrief import Report, debrief
from replay.debrief.losses.polars import Polars
from replay.debrief.outing import analyse
from replay.debrief.sailed.collect import Collector
from replay.logs import Logs
from replay.simulator import Crew, SimulatedBoat, steady_wind

ON_THE_LAYLINE = Crew(obeys=False, overstand_deg=0.5)


def racer(**boat):
    """In a steady wind, it sails each leg with one turn, on the layline."""
    return SimulatedBoat(**{"wind": steady_wind(), "crew": ON_THE_LAYLINE, "leg_m": 700, **boat})


class _Events(Logs):
    def __init__(self, events):
        super().__init__([])
        self._events = events

    def __iter__(self):
        return iter(self._events)


class Sail:
    """A boat and the lines that it sent."""

    def __init__(self, boat):
        self.boat, self.seconds = boat, []

    def on(self, seconds):
        for _ in range(seconds):
            lines = self.boat.step()
            self.seconds.append((self.boat.t_s, lines))
        return self

    def round(self, marks=1):
        wanted = len(self.boat.helm.roundings_s) + marks
        while len(self.boat.helm.roundings_s) < wanted:
            assert self.boat.t_s < 20_000, "the boat never reached its mark"
            self.on(1)
        return self

    def write(self, path):
        path.write_text("".join(f"{line}\r\n" for _, lines in self.seconds for line in lines))
        return path

    def debrief(self, commands=(), **tables):
        """The whole debrief, calls and all. Each command is a time, a name and its arguments."""
        events = [Line(t_s, line) for t_s, lines in self.seconds for line in lines]
        events += [CrewCommand(t_s, name, json.dumps(args)) for t_s, name, args in commands]
        logs = _Events(sorted(events, key=lambda event: event.t_s))
        return debrief(Advisor(Config.model_validate(tables)), logs, ["simulated"])

    def report(self, window=None, collector=None, **tables):
        """Without the router, whose calls take most of a replay's time and enter no figure."""
        config = Config.model_validate(tables)
        instruments, performance = Instruments(config), Performance(config)
        collector = collector or Collector()
        for t_s, lines in self.seconds:
            for line in lines:
                instruments.feed(line, t_s)
            boat = instruments.sample(t_s)
            manoeuvre = performance.observe(boat)
            said = {
                "instruments": instruments_payload(boat),
                "performance": {"motoring": performance.motoring, "label": "default"},
                "manoeuvre": manoeuvre and manoeuvre.payload(),
                "health": t_s % 20 == 1 and instruments.health(t_s),
            }
            time = {"time": boat.utc and boat.utc.isoformat()}
            for topic, payload in said.items():
                if payload:
                    message = Message(f"advisor/{topic}", time | payload)
                    collector.add(t_s, message, boat.correction, boat.dating)
        polars = Polars.learnt_by(performance)
        outings = [
            analyse(replayed, polars.best, polars.typical, UTC, [window] if window else [])
            for replayed in collector.outings()
        ]
        return Report(config, ["simulated"], [], outings, polars)


def write_track(boat, path, seconds, every_s=1, each_second=None):
    """Sails on, and writes the boat's positions as a GPS tracker would."""
    points = []
    while boat.t_s < seconds:
        if each_second:
            each_second(boat)
        boat.sail()
        if boat.t_s % every_s == 0:
            at, time = boat.position, boat.utc.isoformat()
            points.append(
                f'<trkpt lat="{at.lat:.7f}" lon="{at.lon:.7f}"><time>{time}</time></trkpt>'
            )
    path.write_text(f"<gpx><trk><trkseg>{''.join(points)}</trkseg></trk></gpx>")
    return path


def losses(report):
    return {f["cause"]: f["loss_s"] for f in report.figures["outings"][0]["findings"]}


def raced(report):
    return [leg for leg in report.figures["legs"] if leg["leg"]]
