"""The live router in a tidal channel, beside `plan` and beside the same router with no table.

    python benchmarks/inshore.py [channel] [laps] [solve]

The beat is 1500 m north, in a steady 12 kn over the ground. The channel's middle is 500 m to the
right. The boat has momentum and exact instruments, and turns when called. Times to solve are CPU.
"""

import json
import sys
import time
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from advisor import Advisor
from advisor.common.geo import bearing_deg, vector
from advisor.config import Config
from advisor.course import load_layout
from advisor.messages import topics
from advisor.planning.race.crossings import lay_track
from advisor.planning.race.plan import plan_race
from advisor.planning.race.sources import Asked, load_boat, load_weather
from advisor.wind.fields import Field, constant_wind
from replay.simulator import Crew, Handling, SimulatedBoat
from replay.simulator.boat import ORIGIN, START
from replay.simulator.channel import Channel

LEG_M, TWS_KN, LOSS_S = 1500.0, 12.0, 7.0
CHANNEL = Channel()
TIDES_H = {"flood": -3.0, "ebb": 3.2}


class OverTheGround(Field):
    def _velocities(self, lat, lon, time_s):
        return constant_wind(0, TWS_KN).velocity_ms(lat, lon, time_s)


def tide_table(folder, hour, strength=1.0):
    path = Path(folder, f"channel-{strength}.csv")
    path.write_text(CHANNEL.table(ORIGIN, strength))
    return {"table": path, "high_water": START - timedelta(hours=hour), "coefficient": 95}


def sail(hour, starboard=True, roundings=1, **tables):
    """Each leg's time, the mean distance to the right on the first, the calls and solve times."""

    def wind(t_s, east_m, north_m):
        from_kn = vector(0.0, TWS_KN + CHANNEL.north_kn(east_m, hour + t_s / 3600))
        return bearing_deg(from_kn), abs(from_kn)

    marks = [(0.0, LEG_M), (0.0, 0.0)][:roundings]
    crew = Crew(reaction_s=0, overstand_deg=None)
    boat = SimulatedBoat(
        wind=wind, marks=marks, starboard=starboard, crew=crew, handling=Handling(leeway_k=0)
    )
    config = boat.config(boat={"tack_loss_s": LOSS_S, "gybe_loss_s": LOSS_S}, **tables)
    advisor, east_m, calls, solves_s = Advisor(config), [], [], []
    while len(boat.helm.roundings_s) < roundings and boat.t_s < 2000 * roundings:
        CHANNEL.carry(boat, hour + boat.t_s / 3600)
        settled = len(rounded_s := boat.helm.roundings_s) == 2 and boat.t_s == rounded_s[1] + 20
        if settled and boat.helm.side > 0:
            boat.turn()  # the second beat begins on port
        lines, began_s = boat.step(), time.process_time()
        messages = [message for line in lines for message in advisor.feed(line, boat.t_s)]
        if any(map(topics.ROUTE.read, messages)):
            solves_s.append(time.process_time() - began_s)
        east_m.append(boat.hull.east_m)
        for message in messages:
            boat.hear(message)
            advice = topics.ADVICE.read(message)
            if (
                advice
                and advice["action"] in ("tack", "gybe")
                and advice["reason"] not in calls[-1:]
            ):
                calls.append(advice["reason"])
    ends_s = [0, *boat.helm.roundings_s]
    return np.diff(ends_s), np.mean(east_m[: int(ends_s[1])]), calls, solves_s


def planned(tide):
    """The time and mean distance to the right. The boat rounds from some metres off, as live."""
    mark = ORIGIN.shifted(0, LEG_M)
    course = {"marks": [{"lat": mark.lat, "lon": mark.lon}]}
    config = Config.model_validate(
        {"tide": tide, "course": course, "boat": {"tack_loss_s": LOSS_S}}
    )
    weather = load_weather(Asked(0, TWS_KN, depart=START.isoformat()), config)
    weather = type(weather)(OverTheGround(), weather.current, weather.gun_s)
    plan = plan_race(load_boat(config), lay_track(load_layout(config.course), ORIGIN), weather)
    points = plan.legs[0].points
    east_m = np.interp(
        np.arange(plan.total_s), [p.t_s for p in points], [p.place.real for p in points]
    )
    return plan.total_s, east_m.mean(), plan.legs[0].first_tack


def channel(folder):
    for name, hour in TIDES_H.items():
        plan_s, plan_m, first = planned(tide_table(folder, hour))
        print(f"{name}: plan takes {plan_s:.0f} s, {plan_m:+.0f} m to the right, from {first}")
        for label, tide, starboard in (
            ("table, from port", tide_table(folder, hour), False),
            ("table, from starboard", tide_table(folder, hour), True),
            ("30 % weak, from the wrong tack", tide_table(folder, hour, 0.7), first == "port"),
            ("no table, from the wrong tack", {"learn": False}, first == "port"),
        ):
            (time_s,), east_m, calls, _ = sail(hour, starboard, tide=tide)
            print(
                f"  {label:32}{time_s:6.0f} s {time_s / plan_s - 1:+6.1%} {east_m:+5.0f} m  {calls}"
            )


def laps(_folder):
    """The first lap sees both sides. The second begins on the tack that leads into foul tide."""
    for learn in (False, True):
        times_s, _, calls, _ = sail(TIDES_H["ebb"], roundings=3, tide={"learn": learn})
        print(f"ebb, no table, {'learning' if learn else 'not learning'}: {times_s} s, {calls}")


def solve(folder):
    bank = [
        ORIGIN.shifted(-450 - 40 * np.sin(north_m / 90), north_m)
        for north_m in range(-500, 2500, 5)
    ]
    ring = [(p.lon, p.lat) for p in (*bank, ORIGIN.shifted(-3000, 1000), bank[0])]
    Path(folder, "bank.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    both = {"tide": tide_table(folder, 3.2), "shore": {"shallows": [Path(folder, "bank.geojson")]}}
    neither = {"tide": {"learn": False}, "shore": {"shoreline": False}}
    for label, tables, legs in (("open water", neither, 2), ("tide and shore", both, 8)):
        solves_ms = 1000 * np.array(sail(3.2, roundings=legs, **tables)[3])
        median, p99, most = np.percentile(solves_ms, [50, 99, 100])
        print(f"{label}: a cycle that solves takes {median:.1f} ms, p99 {p99:.1f}, most {most:.1f}")


if __name__ == "__main__":
    checks = {check.__name__: check for check in (channel, laps, solve)}
    with TemporaryDirectory() as scratch:
        for chosen in sys.argv[1:] or checks:
            checks[chosen](scratch) if chosen in checks else sys.exit(__doc__)
