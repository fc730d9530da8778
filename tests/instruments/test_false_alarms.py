"""Sound sensors in odd moments, which the cross-checks must let be."""

from math import nan

import numpy as np
import pytest

from advisor.common.geo import Position, vector
from advisor.common.units import KNOT_MS
from advisor.instruments.corrections import Corrections, add_headwind
from advisor.instruments.crosscheck.checker import Checker
from advisor.instruments.truewind.raw_sample import RawSample


class Watched:
    """A boat in a northerly, with no leeway, whose readings go straight to the checker."""

    def __init__(self, course_lag_s=1.0):
        self.checker, self.t_s, self.faults = Checker(), 0.0, []
        self._position, self._ground_kn, self._lag_s = Position(50, -4), None, course_lag_s

    def sail(self, seconds, heading_deg, stw_kn=6.0, tws_kn=12.0, turning=False, **odd):
        for _ in range(seconds):
            self.t_s += 1
            flicker = 0.01 * (self.t_s % 2)
            ground_kn = vector(heading_deg, stw_kn + odd.get("tide_kn", 0.0))
            self._position = self._position.moved(heading_deg, abs(ground_kn) * KNOT_MS)
            sent_kn = self._ground_kn or ground_kn
            sent_kn = self._ground_kn = sent_kn + (ground_kn - sent_kn) / self._lag_s
            awa_deg, aws_kn = add_headwind(-heading_deg, tws_kn, stw_kn)
            raw = RawSample(
                self.t_s,
                heading_deg + flicker,
                awa_deg + odd.get("vane_deg", 0.0) + flicker,
                aws_kn * odd.get("cups", 1.0) + flicker,
                stw_kn * odd.get("log", 1.0) + flicker,
                sent_kn.imag,
                sent_kn.real,
                nan,
                by_log=True,
                by_compass=True,
            )
            self.faults += self.checker.update(raw, self._position, Corrections(), turning, True)
        return self

    @property
    def blamed(self):
        return [fault.sensor for fault in self.faults]


def test_a_damped_gps_course_may_lag_through_a_long_turn():
    boat = Watched(course_lag_s=8).sail(60, 300)
    for heading_deg in range(300, -60, -10):
        boat.sail(1, heading_deg, turning=True)
    assert boat.sail(10, -60, turning=True).sail(40, -60).blamed == []


@pytest.mark.parametrize(("tws_kn", "blamed"), [(7, []), (16, ["vane"])])
def test_a_vane_may_swing_in_the_faint_apparent_wind_of_a_run(tws_kn, blamed):
    boat = Watched().sail(120, 170, 4.5, tws_kn)
    assert boat.sail(40, 170, 4.5, tws_kn, vane_deg=50).blamed == blamed


def test_a_log_may_rise_towards_the_gps_as_she_leaves_a_fair_tide():
    assert Watched().sail(120, 140, 4.5, tide_kn=1.1).sail(40, 140, 5.6).blamed == []


@pytest.mark.parametrize(("log", "tide_kn"), [(1.25, 0.0), (1.6, 2.0), (0.75, -1.5)])
def test_a_log_that_leaves_the_gps_or_leaps_or_drops_is_still_blamed(log, tide_kn):
    boat = Watched().sail(120, 140, tide_kn=tide_kn)
    assert boat.sail(40, 140, tide_kn=tide_kn, log=log).blamed == ["log"]


def test_a_few_odd_seconds_between_two_turns_do_not_convict_the_masthead():
    boat = Watched().sail(120, 100).sail(5, 160, turning=True).sail(9, 200, vane_deg=55)
    assert boat.sail(5, 250, turning=True).sail(40, 280, vane_deg=-12).blamed == []


@pytest.mark.parametrize(("lulls_kn", "blamed"), [((12, 12), ["cups"]), ((9, 14), [])])
def test_a_leap_in_wind_speed_is_a_gust_on_a_day_that_has_had_them(lulls_kn, blamed):
    boat = Watched()
    for tws_kn in np.interp(range(400), (0, 100, 200, 300), (12, *lulls_kn, 12)):
        boat.sail(1, 315, tws_kn=tws_kn)
    assert boat.sail(40, 315, cups=1.2).blamed == blamed


@pytest.mark.parametrize(("vane_deg", "blamed"), [(14, []), (40, ["vane"])])
def test_a_small_swing_of_the_vane_on_a_run_may_be_a_shift(vane_deg, blamed):
    boat = Watched().sail(120, 160, 7, 13)
    assert boat.sail(40, 160, 7, 13, vane_deg=vane_deg).blamed == blamed
