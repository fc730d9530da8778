"""Which sailing was racing, and how each race began."""

from dataclasses import asdict, replace
from datetime import UTC, datetime, time
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

from advisor.common.geo import Position, vector
from advisor.common.units import KNOT_MS, wrap180
from advisor.errors import UserError
from replay import prepare
from replay.debrief import Window, debrief
from replay.debrief.formatting import Clock
from replay.debrief.page import render
from replay.debrief.races.chains import SailedLegs
from replay.debrief.races.find import find_races
from replay.debrief.races.signals import Signals
from replay.debrief.races.window import check_windows
from replay.debrief.sailed.heading_wind import wind_from_courses
from replay.debrief.sailed.legs import Leg, find_legs
from replay.debrief.sailed.track import Track
from replay.logs.race import Gun, RaceLeg, TimerStopped
from tests.support import sailgp
from tests.support.debrief import Sail, losses, raced, racer


# A day is a list of boards in a north wind: (seconds, course, knots).
def beat(kn=5.0, boards=4):
    return [(750 / kn, course, kn) for course in (-45, 45) * (boards // 2)]


def run(kn=6.0):
    return [(1225 / kn, course, kn) for course in (150, -150)]


LAP = beat() + run()
WAIT = [(60, course, 3.0) for course in (90, -90) * 4]
SAIL_OUT = [(900, 160, 5.0)]
SAIL_HOME = [(500, 45, 4.8), (900, 130, 5.5)]


def seconds(*parts):
    return sum(round(board[0]) for part in parts for board in part)


def track_of(*parts):
    lengths_s, courses_deg, speeds_kn = np.array([board for part in parts for board in part]).T
    heading_deg, kn = (
        np.repeat(x, np.rint(lengths_s).astype(int)) for x in (courses_deg, speeds_kn)
    )
    unknown, zero = np.full(len(kn), np.nan), np.zeros(len(kn))
    place_m = np.cumsum(vector(heading_deg, kn * KNOT_MS))
    sensed = (kn, heading_deg % 360, zero, kn, wrap180(-heading_deg), unknown, zero)
    return Track(0.0, 0.0, None, place_m, unknown, unknown, *sensed, unknown, unknown, zero > 0)


def races(*parts, signals=None, given=()):
    track = track_of(*parts)
    return find_races(track, find_legs(track), track.stw_kn, signals or Signals(), given)


def spans(found):
    return [second for race in found for second in (race.gun, race.finish)]


def test_two_races_are_told_from_the_way_out_the_waits_and_the_way_home():
    day = SAIL_OUT, WAIT, LAP, LAP, WAIT, LAP, LAP, SAIL_HOME
    found = races(*day)

    assert spans(found) == pytest.approx([seconds(*day[:n]) for n in (2, 4, 5, 7)], abs=20)
    assert {race.gun_source for race in found} == {"guess"}
    assert [leg.kind for leg in found[0].legs] == ["beat", "run", "beat", "run"]


def test_a_slow_leg_within_a_race_still_counts():
    (race,) = races(WAIT, LAP, beat(kn=2.5), run(), WAIT)

    assert [leg.kind for leg in race.legs] == ["beat", "run", "beat", "run"]


def test_a_run_on_through_the_finish_ends_at_the_line():
    (race,) = races(WAIT, LAP, LAP, [(700, -170, 5.8)])

    assert race.finish == pytest.approx(seconds(WAIT, LAP, LAP), abs=30)


def test_lingering_beyond_a_windward_finish_is_not_part_of_the_race():
    lingering = [(100, course, 1.5) for course in (-45, 45, -45)]

    (race,) = races(WAIT, LAP, beat(), lingering)

    assert race.finish == pytest.approx(seconds(WAIT, LAP, beat()), abs=20)


def test_a_rest_after_the_finish_parts_the_race_from_the_way_back_to_the_start():
    finish, rest, back = [(140, -100, 6.0)], [(90, -100, 0.4)], [(210, 55, 5.0)]

    (race,) = races(WAIT, LAP, LAP, finish, rest, back)

    assert race.finish <= seconds(WAIT, LAP, LAP, finish)


def test_the_time_allowed_at_a_top_mark_goes_by_the_whole_beat_and_not_its_last_part():
    track = track_of(beat(boards=6), WAIT[:4], run())
    legs = [Leg("beat", 0, 590), Leg("beat", 600, 900), Leg("run", 1140, len(track))]

    assert list(SailedLegs(track, legs, track.stw_kn).chains(legs)) == [legs]


def test_a_rest_and_a_short_wait_between_two_races_are_no_capsize():
    to_the_line, rest, wait = [(60, 45, 5.0)], [(400, 90, 0.3)], WAIT[:3]

    assert len(races(WAIT, LAP, LAP, to_the_line, rest, wait, LAP, LAP, WAIT)) == 2


def test_the_laps_of_a_short_training_course_are_legs():
    lap = [(60, -45, 5.0), (60, 45, 5.0), (41, 150, 6.0), (41, -150, 6.0)]

    (race,) = races(WAIT, lap, lap, lap, WAIT)

    assert [leg.kind for leg in race.legs] == ["beat", "run"] * 3


def test_a_triangle_s_two_reaches_are_not_one_run():
    (race,) = races(WAIT, beat(), [(240, -124, 6.7), (240, 124, 6.7)], LAP, WAIT)

    assert [leg.kind for leg in race.legs] == ["beat", "reach", "reach", "beat", "run"]


def test_an_easy_run_back_from_a_windward_finish_is_no_leg_of_the_race():
    (race,) = races(WAIT, LAP, beat(), run(kn=4.5), WAIT)

    assert race.finish == pytest.approx(seconds(WAIT, LAP, beat()), abs=20)


def test_a_last_run_that_goes_on_for_home_ends_at_a_gate_far_from_the_start():
    outer = [(300, -100, 6.0)]

    (race,) = races(WAIT, beat(), outer, run(), LAP, [(700, -170, 5.8)])

    assert race.finish == pytest.approx(seconds(WAIT, beat(), outer, run(), LAP), abs=30)


def test_the_gun_is_found_from_a_fix_every_three_seconds():
    track = track_of(WAIT, LAP, LAP)
    track = replace(track, place_m=np.repeat(track.place_m[::3], 3)[: len(track)])

    (race,) = find_races(track, find_legs(track), track.stw_kn, Signals())

    assert race.gun == pytest.approx(seconds(WAIT), abs=20)


def test_a_passage_is_no_race():
    assert races(beat(boards=8), [(1500, 100, 6.5)]) == []


def timer(*events):
    signals = Signals()
    for t_s, event in events:
        signals.hear_event(t_s, event, 0.0)
    return signals


def gun(second):
    return Gun(datetime.fromtimestamp(second, UTC))


def test_the_timer_is_believed_but_not_a_start_that_was_called_off():
    stop, gun_s = TimerStopped(race_ended=False), seconds(WAIT, WAIT) - 9
    finish_s = seconds(WAIT, WAIT, LAP, LAP) - 5
    events = [
        (0, gun(300)),
        (330, stop),
        (400, gun(gun_s + 30)),
        (700, gun(gun_s)),
        (finish_s, stop),
    ]

    (race,) = races(WAIT, WAIT, LAP, LAP, WAIT, signals=timer(*events))

    assert (race.gun, race.finish) == (gun_s, finish_s)
    assert (race.gun_source, race.finish_source) == ("log", "log")


def test_a_timer_reset_on_the_first_beat_does_not_end_the_race():
    signals = timer((100, gun(480)), (700, TimerStopped(race_ended=False)))

    found = races(WAIT, LAP, LAP, WAIT, signals=signals)

    assert spans(found) == [480, pytest.approx(seconds(WAIT, LAP, LAP), abs=20)]


def test_a_race_whose_timer_was_forgotten_is_still_found():
    found = races(WAIT, LAP, LAP, WAIT, LAP, LAP, signals=timer((100, gun(480))))

    assert [race.gun_source for race in found] == ["log", "guess"]


def test_the_organisers_legs_are_taken_as_they_are():
    changes_s = [0, 480, 1085, 1490, 2090, 2494]
    signals = timer(*((t_s, RaceLeg(leg, "1", 5)) for leg, t_s in enumerate(changes_s)))

    (race,) = races(WAIT, LAP, LAP, WAIT, signals=signals)

    assert [(leg.first, leg.last) for leg in race.legs] == list(pairwise(changes_s[1:]))


def test_the_organisers_last_leg_ends_where_its_log_is_cut():
    changes_s = [0, 480, 1080, 1488, 2088, 2496]
    signals = timer(*((t_s, RaceLeg(leg, "1", 5)) for leg, t_s in enumerate(changes_s)))

    (race,) = races(WAIT, LAP, LAP, [(30, 60, 6.0)], signals=signals)

    assert race.legs[-1] == Leg("reach", 2496, 2526)


def test_a_timer_stopped_ashore_is_no_finish():
    finish_s = seconds(WAIT, LAP, LAP)
    signals = timer((100, gun(480)), (finish_s + 400, TimerStopped(race_ended=True)))

    (race,) = races(WAIT, LAP, LAP, WAIT, signals=signals)

    assert (race.finish, race.finish_source) == (pytest.approx(finish_s, abs=20), "guess")


def test_the_crew_may_name_each_race():
    found = races(WAIT, LAP, WAIT, LAP, given=[(470, 1480), (1960, 2900)])

    assert spans(found) == [470, 1480, 1960, 2900]
    assert all(len(race.legs) == 2 for race in found)


def test_a_gun_alone_has_its_finish_found():
    found = races(WAIT, LAP, LAP, SAIL_HOME, given=[(470, None)])

    assert spans(found) == [470, pytest.approx(seconds(WAIT, LAP, LAP), abs=20)]


@pytest.mark.parametrize(
    ("windows", "words"),
    [
        ([Window(time(14), time(15))], "from 14:00 to 15:00: the log runs from 00:00 to 01:59 UTC"),
        ([Window(time(0, 10), time(1)), Window(time(0, 50), time(1, 30))], "overlap"),
    ],
)
def test_times_that_cannot_be_right_are_refused(windows, words):
    with pytest.raises(UserError, match=words):
        check_windows(windows, [(Clock(0.0), 7200)])


@pytest.mark.parametrize("twd_deg", [0, 100, 215])
def test_the_wind_is_carried_back_to_before_the_first_tack(twd_deg):
    track = track_of(SAIL_OUT, WAIT, LAP, LAP)

    wind = wind_from_courses(track.heading_deg[None] + twd_deg, track.stw_kn[None], 600)

    assert np.abs(wrap180(wind.twd_deg - twd_deg)).max() < 4


def test_a_straight_line_says_nothing_of_the_wind():
    track = track_of([(2000, 45, 5.0)])

    assert np.isnan(
        wind_from_courses(track.heading_deg[None], track.stw_kn[None], 600).twd_deg
    ).all()


def test_a_late_start_at_the_wrong_end_is_measured():
    """The line is 200 m long, with its pin 20 m upwind; the boat crosses near the other end."""
    sail = Sail(racer(marks=[(0, 750)], start=(240, -190))).on(60)
    boat = sail.boat
    at_gun_m = complex(boat.hull.east_m, boat.hull.north_m)
    pin_m, boat_m = at_gun_m + (-190 + 40j), at_gun_m + (10 + 20j)
    behind_m = ((pin_m - at_gun_m) / (1j * (boat_m - pin_m)) * abs(boat_m - pin_m)).real
    while ((complex(boat.hull.east_m, boat.hull.north_m) - pin_m) / (boat_m - pin_m)).imag < 0:
        sail.on(1)
    late_s = boat.t_s - 60
    pin, committee = (boat.origin.shifted(end.real, end.imag) for end in (pin_m, boat_m))
    line = {"pin": asdict(pin), "boat": asdict(committee)}
    commands = [(30, "timer", {"minutes": 0.5})]

    report = sail.on(200).debrief(commands, course={"start": line}, start={"antenna_to_bow_m": 0})

    (start,) = report.figures["starts"]
    assert start["start_s"] == raced(report)[0]["start_s"] == pytest.approx(60, abs=0.5)
    assert start["distance_m"] == pytest.approx(behind_m, abs=3)
    assert start["late_s"] == pytest.approx(late_s, abs=1.5)
    assert start["place_pct"] == pytest.approx(96, abs=3)
    bias_deg = -5.7 + wrap180(raced(report)[0]["twd_deg"])  # by the wind as the boat measured it
    assert start["bias_deg"] == pytest.approx(bias_deg, abs=1)
    assert start["bias_m"] == pytest.approx(201 * np.sin(np.radians(-bias_deg)), abs=3)
    assert start["bias_used_pct"] < 8
    assert losses(report)["start"] == pytest.approx(41 / (4.3 * KNOT_MS), rel=0.25)
    assert "at the boat end" in start["text"]
    assert "The pin was favoured" in render(report)


def real_start(shared, tmp_path, boat, pin, committee):
    """A SailGP boat's first start against this line, and the organiser's row at the gun."""
    (log,) = (log for log in sailgp.logs(shared / "corpus") if boat in log.name.upper())
    cut, config = tmp_path / "cut.csv", tmp_path / "line.toml"
    cut.write_text("".join(log.read_text().splitlines(keepends=True)[:520]))
    ends = {"pin": pin, "boat": committee}
    config.write_text(
        "[course.start]\n"
        + "".join(f"{end} = {{ lat = {at.lat}, lon = {at.lon} }}\n" for end, at in ends.items())
    )
    (start,) = debrief(*prepare([cut], config), [boat], calls=False).figures["starts"]
    return start, next(row for row in sailgp.rows(log) if row.time == start["time"])


@pytest.mark.parametrize("boat", ["GBR", "ESP"])
def test_a_real_start_is_as_the_organiser_measured_it(shared, tmp_path, boat):
    """The line is drawn through where two other boats crossed, to within their second's sailing."""
    logs = sailgp.logs(shared / "corpus")
    crossed = {log.stem: sailgp.first_on_leg(log, 1).position for log in logs}

    start, at_gun = real_start(shared, tmp_path, boat, crossed["DEN"], crossed["AUS"])

    assert start["distance_m"] == pytest.approx(at_gun.to_line_m, abs=20)
    assert start["late_s"] == pytest.approx(at_gun.to_line_m / (start["speed_kn"] * KNOT_MS), abs=1)


def test_a_line_that_has_since_moved_is_not_believed(shared, tmp_path):
    marks = ElementTree.parse(shared / "corpus/marks/sailgp_course.xml").findall(".//Mark")[1::-1]
    ends = (Position(float(m.get("TargetLat")), float(m.get("TargetLng"))) for m in marks)

    start, _ = real_start(shared, tmp_path, "GBR", *ends)

    assert start["distance_m"] is None
    assert "does not fit this start" in start["text"]
