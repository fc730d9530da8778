"""A boat that sails a known polar, as one BoatState a second."""

from math import cos, radians
from random import Random

import numpy as np

from advisor.common.units import wrap180
from advisor.config import Config
from advisor.instruments.state import BoatState
from advisor.polar import Performance, Polar

WINDS = [2, 4, 6, 8, 10, 12, 14, 16, 20, 25]
ANGLES = [*range(30, 56, 2), *range(60, 181, 5)]


def true_kn(tws_kn, twa_deg):
    """A sportsboat unlike the generic one: quicker, and more so on a reach."""
    angle = np.radians(np.abs(twa_deg))
    drive = np.sin(np.clip(angle - 0.4, 0, None) * 0.9) ** 0.5 if np.all(angle > 0.4) else 0.0
    return 11.5 * tws_kn / (5 + tws_kn) * drive * (1 - 0.25 * (angle / np.pi) ** 4)


def true_polar(scale=1.0):
    table = [[round(scale * true_kn(w, a), 2) for w in WINDS] for a in ANGLES]
    return Polar(WINDS, ANGLES, table)


def performance_with(folder, polar, **boat):
    rows = [["TWA\\TWS", *polar.tws_kn]]
    rows += [[a, *speeds] for a, speeds in zip(polar.twa_deg, polar.table_kn, strict=True)]
    (folder / "boat.pol").write_text("\n".join("\t".join(map(str, row)) for row in rows))
    return Performance(Config(boat={"polar": folder / "boat.pol", **boat}))


class Boat:
    """Sails in a northerly. `noise` of 1 is a masthead and a log in a seaway."""

    def __init__(self, performance, noise=0.0, **fixed):
        self.performance, self.noise, self.fixed = performance, noise, fixed
        self.t_s, self.dice, self.manoeuvres = 0.0, Random(1), []

    def second(self, tws_kn, twa_deg, stw_kn, vane_deg=0.0):
        self.t_s += 1
        fields = {
            "heading_deg": (self.dice.gauss(0, self.noise) - twa_deg) % 360,
            "tws_kn": tws_kn * self.dice.gauss(1, 0.04 * self.noise),
            "twa_deg": wrap180(twa_deg + vane_deg + self.dice.gauss(0, 3 * self.noise)),
            "stw_kn": float(stw_kn) * self.dice.gauss(1, 0.015 * self.noise),
        }
        self.state = BoatState(self.t_s, **fields | self.fixed)
        if manoeuvre := self.performance.observe(self.state):
            self.manoeuvres.append(manoeuvre)

    def sail(self, seconds, tws_kn, twa_deg, trim=1.0, stw_kn=None):
        speed_kn = trim * true_kn(tws_kn, twa_deg) if stw_kn is None else stw_kn
        for _ in range(seconds):
            self.second(tws_kn, twa_deg, speed_kn)

    def turn(self, tws_kn, from_deg, loss_s):
        """Six seconds round to the other side, slow for twenty, losing exactly `loss_s`."""
        through = 0 if abs(from_deg) < 90 else 180
        off_deg = wrap180(from_deg - through)
        angles = [off_deg * max(1 - (i + 0.5) / 3, -1) for i in range(20)]
        slow = (20 - loss_s) * cos(radians(off_deg)) / sum(cos(radians(a)) for a in angles)
        for angle in angles:
            self.second(tws_kn, wrap180(through + angle), slow * true_kn(tws_kn, from_deg))

    def payload(self):
        return self.performance.payload(self.state)
