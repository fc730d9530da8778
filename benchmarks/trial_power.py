"""How often an hour's two-boat trial finds a true difference, and how often a false one.

    python benchmarks/trial_power.py [--trials 40] [--difference-pct 0 2] [--form-pct 1.5]

The wind travels down the course, and differs across it. Each boat has her own rough instruments
and a wandering GPS, and with --form-pct a helm whose speed comes and goes.
The crews tack to swap sides when told, and
the leader waits when they have parted. The baseline judges the same trials by the mean and
standard error of the seconds, as if they were independent.
"""

from __future__ import annotations

import argparse
from dataclasses import replace
from math import cos, exp, pi, sin, sqrt
from random import Random
from statistics import fmean, stdev

from advisor.common.units import wrap180
from advisor.config import Config
from advisor.instruments import BoatState
from advisor.instruments.contacts import Contact, Contacts
from advisor.polar import Performance
from advisor.practice.exercise import Afloat
from advisor.practice.trials.paired import PairedTrial
from advisor.practice.trials.runs import RUN_S
from replay.simulator import Crew, ShiftyWind, SimulatedBoat, Wind
from replay.simulator.boat import ORIGIN
from replay.simulator.partners import Partners

HOUR_S = 3600
LANE_M = 300.0  # the local shifts and gusts of two places this far apart are unrelated
FORM_S = 90.0  # how long a helm stays on form, or off it
GPS_SD_M, GPS_S = 1.5, 60.0
LOOK_S = 5  # the crews read the display this often


def patchy_wind(seed: int, twd_deg: float, tws_kn: float) -> Wind:
    whole = ShiftyWind(seed, twd_deg, tws_kn, shift_deg=5, gust_kn=0.8, memory_s=120, travels=True)
    lanes = [
        ShiftyWind(1000 + 4 * seed + n, twd_deg, tws_kn, shift_deg=4, gust_kn=1, travels=True)
        for n in range(4)
    ]
    east, north = sin(twd_deg * pi / 180), cos(twd_deg * pi / 180)

    def wind(t_s: float, east_m: float, north_m: float) -> tuple[float, float]:
        lane, across = divmod((east_m * north - north_m * east) / LANE_M, 1)
        deg, kn = whole(t_s, east_m, north_m)
        for step, share in enumerate((cos(across * pi / 2), sin(across * pi / 2))):
            its_deg, its_kn = lanes[(int(lane) + step) % len(lanes)](t_s, east_m, north_m)
            deg, kn = deg + share * wrap180(its_deg - twd_deg), kn + share * (its_kn - tws_kn)
        return deg % 360, max(kn, 2.0)

    return wind


def wander(value: float, sd: float, memory_s: float, dice: Random) -> float:
    keep = exp(-1 / memory_s)
    return keep * value + sd * sqrt(1 - keep**2) * dice.gauss()


class RoughBoat:
    """Her instruments' errors are laid on her true state, which is far quicker than NMEA."""

    def __init__(self, wind: Wind, form_sd: float, dice: Random) -> None:
        self.boat, self._dice = SimulatedBoat(wind=wind, marks=(), crew=Crew(obeys=False)), dice
        self._offset_deg, self._by_tack_deg = dice.uniform(-8, 8), dice.uniform(-6, 6)
        self._cups_factor = dice.uniform(0.85, 1.15)
        self._form_sd = form_sd
        self.form, self._gps_m = 0.0, [0.0, 0.0]

    def step(self) -> BoatState:
        boat, hull, dice = self.boat, self.boat.hull, self._dice
        boat.sail()
        self.form = wander(self.form, self._form_sd, FORM_S, dice)
        self._gps_m = [wander(metres, GPS_SD_M, GPS_S, dice) for metres in self._gps_m]
        cog_deg, sog_kn = hull.over_ground()
        wrong_deg = self._offset_deg + boat.helm.side * self._by_tack_deg + dice.gauss(0, 3)
        return BoatState(
            boat.t_s,
            position=ORIGIN.shifted(hull.east_m + self._gps_m[0], hull.north_m + self._gps_m[1]),
            cog_deg=(cog_deg + dice.gauss(0, 2)) % 360,
            sog_kn=abs(sog_kn + dice.gauss(0, 0.15)),
            twd_deg=(hull.twd_deg + wrong_deg) % 360,
            tws_kn=hull.tws_kn * self._cups_factor,
        )


def sail(seed: int, difference: float, form_sd: float) -> tuple[str | None, bool, bool]:
    """Who is called better at the end, whether anyone ever was, and the baseline's word."""
    dice, contacts = Random(seed), Contacts()
    wind = patchy_wind(seed, dice.uniform(0, 360), dice.uniform(8, 16))
    first, second = RoughBoat(wind, form_sd, dice), RoughBoat(wind, form_sd, dice)
    pair, trial = Partners(first.boat, second.boat), PairedTrial("", "", 0, RUN_S, ("a", "b"), 9.0)
    performance, ever, seconds_m = Performance(Config()), False, []
    for t_s in range(1, HOUR_S + 1):
        pair.paces = [(1 + difference) * (1 + first.form), 1 + second.form]
        pair.steer()
        ours, her = first.step(), second.step()
        assert her.position is not None
        heard = Contact("b", "b", "advisor", t_s, her.position, her.cog_deg, her.sog_kn)
        contacts.add(replace(heard, twd_deg=her.twd_deg))
        before = trial.under_way
        trial.step(Afloat(ours, performance, contacts, None, False))
        if trial.under_way.seconds > before.seconds:
            seconds_m.append(trial.under_way.sailed_m - before.sailed_m)
        if t_s % LOOK_S == 0:
            pair.obey(payload := trial.payload(t_s))
            ever |= payload["better"] is not None
    naive = abs(fmean(seconds_m)) > 1.96 * stdev(seconds_m) / sqrt(len(seconds_m))
    print(f"{seed:4} {len(trial.runs):3} runs, {payload['gain_m_per_min']:5} ±", end=" ")
    print(f"{payload['interval_m_per_min']}: {payload['verdict']}", flush=True)
    return payload["better"], ever, naive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--difference-pct", type=float, nargs="+", default=[0, 2])
    parser.add_argument("--form-pct", type=float, default=0, help="sd of each helm's speed")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.trials)
    for pct in args.difference_pct:
        better, ever, naive = zip(
            *(sail(seed, pct / 100, args.form_pct / 100) for seed in seeds), strict=True
        )
        print(
            f"{pct:g} % faster, of {args.trials}: called better in {better.count('a')}, worse in "
            f"{better.count('b')}, different at some time in {sum(ever)}; "
            f"by the baseline, different in {sum(naive)}"
        )


if __name__ == "__main__":
    main()
