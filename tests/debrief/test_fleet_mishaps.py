"""Three boats alike, but that the last has a mishap."""

from dataclasses import replace

import pytest

from replay.debrief.fleet import debrief_fleet
from replay.debrief.fleet.marks import find_marks, passings_s
from replay.debrief.sailed.legs import Leg
from replay.simulator import steady_wind
from tests.support.debrief import Sail, racer, write_track


def fleet(folder, each_second=None):
    boats = {name: racer(wind=steady_wind(40), leg_m=600) for name in ("Ada", "Bee", "Cat")}
    paths = [
        write_track(boat, folder / f"{name}.gpx", 1250, 1, each_second if name == "Cat" else None)
        for name, boat in boats.items()
    ]
    return boats["Cat"], paths


def gap(paths, leg):
    found = debrief_fleet(paths).figures["comparisons"]
    return next(each for each in found if (each["boats"], each["leg"]) == (["Ada", "Cat"], leg))


def holding(twa_deg, pace, from_s, to_s):
    def each_second(boat):
        if boat.t_s in (from_s, to_s):
            boat.hold_angle(twa_deg * boat.helm.side if boat.t_s == from_s else None)
            boat.hull.pace = pace if boat.t_s == from_s else 1.0

    return each_second


def test_a_capsize_is_told_as_a_stop_and_not_as_slow_sailing(tmp_path):
    leg = gap(fleet(tmp_path, holding(90, 0.05, 370, 490))[1], 2)

    assert leg["speed_s"] == pytest.approx(leg["gap_s"], abs=8) and leg["gap_s"] > 100
    assert leg["text"].endswith("s while Cat lay stopped.")


def test_a_restart_is_put_down_to_turning_and_not_to_the_angle(tmp_path):
    leg = gap(fleet(tmp_path, holding(170, 1.0, 15, 45))[1], 1)

    assert leg["turns_s"] == pytest.approx(leg["gap_s"], abs=8) and leg["gap_s"] > 50
    assert "in turns (Cat turned back)" in leg["text"]


def test_a_log_that_is_silent_round_a_mark_has_its_time_there_estimated(tmp_path):
    boat, paths = fleet(tmp_path)
    rounded_s, points = round(boat.helm.roundings_s[0]), paths[-1].read_text().split("<trkpt")
    paths[-1].write_text("<trkpt".join(points[: rounded_s - 100] + points[rounded_s + 40 :]))

    figures = debrief_fleet(paths).figures

    assert figures["boats"][-1]["legs"][0]["elapsed_s"] == pytest.approx(rounded_s, abs=25)
    assert any("Cat is silent at mark 1" in each for each in figures["races"][0]["caveats"])


@pytest.mark.filterwarnings("error")
def test_marks_that_a_frozen_tracker_puts_in_one_place_can_still_be_passed():
    track = Sail(racer()).on(200).report().outings[0].track
    frozen = replace(track, place_m=0 * track.place_m, heading_deg=0 * track.heading_deg)
    legs = [Leg("beat", 0, 60), Leg("run", 60, 120), Leg("beat", 120, 180)]

    times_s = passings_s(frozen, find_marks([frozen], [legs]), 0, 200)

    assert len(times_s) == 3 and times_s == sorted(times_s)
