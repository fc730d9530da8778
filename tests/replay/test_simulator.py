from math import hypot

import numpy as np
import pynmea2
import pytest

from advisor.common.units import wrap180
from advisor.messages import Message
from replay.simulator import Crew, Faults, RecordedWind, ShiftyWind, SimulatedBoat, steady_wind


def sail(boat, seconds):
    for _ in range(seconds):
        lines = boat.step()
    return {line[3:6]: pynmea2.parse(line, check=True) for line in lines}


def steady_boat(**options):
    return SimulatedBoat(wind=steady_wind(0, 12), **({"marks": ()} | options))


@pytest.mark.parametrize("seed", range(3))
def test_it_laps_the_course_with_no_advice(seed):
    boat, nearest_m = SimulatedBoat(seed, leg_m=500, set_deg=70, drift_kn=0.8), 1e9
    while len(boat.helm.roundings_s) < 4 and boat.t_s < 1300:
        boat.sail()
        nearest_m = min(nearest_m, hypot(boat.hull.east_m, boat.hull.north_m - 560))
    assert len(boat.helm.roundings_s) == 4
    assert nearest_m < 25


@pytest.mark.parametrize("downwind", [False, True])
def test_a_turn_costs_some_seconds(downwind):
    holding, turning = steady_boat(downwind=downwind), steady_boat(downwind=downwind)
    turning.turn()
    sail(holding, 90), sail(turning, 90)
    assert turning.hull.twa_deg == pytest.approx(-holding.hull.twa_deg)
    assert 3 < 90 * (1 - turning.hull.north_m / holding.hull.north_m) < 10


def test_the_helm_goes_over_after_the_reaction_time():
    boat = steady_boat(crew=Crew(reaction_s=4))
    for action in ("hold", "tack", "tack"):
        boat.hear(Message("advisor/advice", {"action": action}))
        boat.step()
    sail(boat, 30)
    assert boat.helm.turns_s == [5]


def test_on_starboard_it_heels_and_slips_to_port():
    boat = steady_boat()
    heard = sail(boat, 5)
    assert -25 < boat.hull.heel_deg < -10
    assert -6 < wrap180(heard["RMC"].true_course - float(heard["HDT"].heading)) < -2
    assert heard["RMC"].latitude == pytest.approx(boat.position.lat, abs=1e-6)


def test_faults_show_in_the_sentences():
    faults = Faults(vane_offset_deg=3, upwash_deg=2, log_factor=1.1, magnetic_only=True)
    true, bad = sail(steady_boat(), 2), sail(steady_boat(faults=faults, variation_deg=-10), 2)
    assert float(bad["MWV"].wind_angle - true["MWV"].wind_angle) == pytest.approx(5, abs=0.11)
    assert float(bad["HDM"].heading - true["HDT"].heading) == pytest.approx(10)
    speeds_kn = [float(heard["VHW"].water_speed_knots) for heard in (bad, true)]
    assert speeds_kn[0] == pytest.approx(1.1 * speeds_kn[1], abs=0.02)


def test_ordered_angles_and_headings_are_held():
    boat = steady_boat()
    boat.hold_angle(-100)
    sail(boat, 30)
    assert boat.hull.twa_deg == pytest.approx(-100)
    boat.hold_heading(200)
    sail(boat, 30)
    assert boat.hull.heading_deg == pytest.approx(200)


def test_one_seed_gives_one_sail():
    boats = [SimulatedBoat(seed, faults=Faults(noise=1)) for seed in (1, 1, 2)]
    first, again, other = ([boat.step() for _ in range(20)] for boat in boats)
    assert first == again != other


def test_winds():
    shifty = ShiftyWind(3, twd_deg=180, shift_deg=5, travels=True)
    assert np.std([shifty(t, 0, 0)[0] for t in range(0, 20000, 7)]) == pytest.approx(5, rel=0.1)
    assert shifty(0, 0, -617.3) == pytest.approx(shifty(100, 0, 0), abs=0.05)
    assert RecordedWind([350, 20], [10, 12])(0.5, 0, 0) == pytest.approx((5, 11))
