"""A simulated fleet, in which each boat differs from the first in one known way."""

import json
import sys
from dataclasses import asdict, replace
from math import sqrt
from statistics import fmean

import pytest

from advisor.cli import main
from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.errors import UserError
from benchmarks.debrief_wind import simulated_errors_deg
from replay.debrief.fleet import debrief_fleet
from replay.debrief.page.fleet import render_fleet
from replay.simulator import steady_wind
from tests.support import sailgp
from tests.support.browser import chromium  # noqa: F401
from tests.support.debrief import Sail, racer, write_track

TWD_DEG, RACE_S = 40.0, 1150
MARKUP = "<img src=x onerror=alert(1)>"


def entrant(pace=1.0):
    boat = racer(wind=steady_wind(TWD_DEG), leg_m=600)
    boat.hull.pace = pace
    return boat


def tack_twice(boat):
    if boat.t_s in (40, 80):
        boat.turn()


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    boats = {"plain": entrant(), "slow": entrant(0.94), "tacker": entrant(), MARKUP: entrant(0.97)}
    paths = [
        write_track(
            boat,
            folder / f"{name}.gpx",
            RACE_S,
            1 + (name == MARKUP) * 2,
            tack_twice if name == "tacker" else None,
        )
        for name, boat in boats.items()
    ]
    return boats, paths, debrief_fleet(paths)


def comparison(report, names, leg):
    found = report.figures["comparisons"]
    return next(each for each in found if (each["boats"], each["leg"]) == (names, leg))


def test_marks_times_and_wind_come_from_the_tracks_alone(fleet):
    boats, _, report = fleet
    (race,) = report.figures["races"]

    assert [leg["kind"] for leg in race["legs"]][:3] == ["beat", "run", "beat"]
    windward = boats["plain"].origin.shifted(*boats["plain"].helm.marks[0])
    assert min(windward.bearing_range(Position(**at))[1] for at in race["legs"][0]["marks"]) < 25
    assert all(abs(wrap180(leg["twd_deg"] - TWD_DEG)) < 3 for leg in race["legs"])
    for boat in report.figures["boats"]:
        times_s = [leg["elapsed_s"] for leg in boat["legs"]]
        assert times_s[:3] == pytest.approx(boats[boat["name"]].helm.roundings_s[:3], abs=8)
    assert race["legs"][1]["order"] == sorted(
        boats, key=lambda name: boats[name].helm.roundings_s[1]
    )


def test_a_gap_is_put_down_to_its_cause_and_its_parts_add_up(fleet):
    report = fleet[2]
    slow, tacker = (comparison(report, ["plain", name], 1) for name in ("slow", "tacker"))

    assert slow["speed_s"] == pytest.approx(slow["gap_s"], rel=0.25)
    assert slow["text"].startswith("plain gained")
    assert "kn faster" in slow["text"]
    assert tacker["turns_s"] == pytest.approx(tacker["gap_s"], abs=3)
    assert "in turns (1 tack to 3)" in tacker["text"]
    for each in report.figures["comparisons"]:
        parts_s = sum(each[f"{part}_s"] for part in ("speed", "angle", "turns", "side"))
        assert parts_s == pytest.approx(each["gap_s"], abs=0.3)


def test_a_triangle_s_gybe_mark_is_found_where_the_fleet_gybes(tmp_path):
    boats = [racer(marks=[(0, 700), (-330, 360), (0, 20)]) for _ in range(3)]
    for n, boat in enumerate(boats):
        boat.hull.pace = 1 - 0.02 * n
    paths = [write_track(boat, tmp_path / f"{n}.gpx", 1330) for n, boat in enumerate(boats)]

    (race,) = debrief_fleet(paths).figures["races"]

    assert [leg["kind"] for leg in race["legs"]] == ["beat", "reach", "reach"] * 2
    (found,) = race["legs"][1]["marks"]
    assert boats[0].origin.shifted(-330, 360).bearing_range(Position(**found))[1] < 30


def test_a_coach_boat_lends_its_wind_and_is_not_ranked(fleet, tmp_path):
    coach = Sail(racer(wind=steady_wind(TWD_DEG + 12, 9.0), marks=())).on(420)

    (race,) = debrief_fleet(fleet[1][:2], wind=coach.write(tmp_path / "rib.nmea")).figures["races"]

    assert (race["wind_from"], race["order"]) == (["rib"], ["plain", "slow"])
    assert race["legs"][0]["twd_deg"] == pytest.approx(TWD_DEG + 12, abs=2)  # it is uncalibrated
    assert race["legs"][0]["tws_kn"] == pytest.approx(9, abs=0.5)


def test_one_boats_timer_and_line_serve_the_fleet(fleet, tmp_path):
    boat = entrant()
    ends = {"pin": boat.origin.shifted(-80, 90), "boat": boat.origin.shifted(80, -40)}
    config = {"course": {"start": {end: asdict(at) for end, at in ends.items()}}}
    header = {
        "version": 1,
        "release": "",
        "run": "x",
        "events_before": 0,
        "start": {"config": config, "files": {}, "state": None},
    }
    rows = [f"{t_s} L {line}" for t_s, lines in Sail(boat).on(60).seconds for line in lines]
    rows.insert(5, f"1.0 C {json.dumps(['timer', json.dumps({'minutes': 0.2})])}")
    recording = tmp_path / "own.rec"
    recording.write_text("\n".join([f"#sailing-advisor-recording {json.dumps(header)}", *rows, ""]))

    (race,) = debrief_fleet([*fleet[1][:2], recording]).figures["races"]

    assert (race["time"], race["gun_source"]) == ("2025-06-14T12:00:13Z", "log")
    assert race["line_source"] == "log"
    assert Position(**race["line"][0]).bearing_range(ends["pin"])[1] < 1


def test_boats_that_never_met_are_refused(fleet, tmp_path):
    later = entrant()
    later.start_utc = later.start_utc.replace(day=21)

    with pytest.raises(UserError, match="same time, and got: plain, Saturday 14 June"):
        debrief_fleet([fleet[1][0], write_track(later, tmp_path / "later.gpx", 60)])


@pytest.mark.parametrize("flags", [["--fleet"], []])
def test_the_command_compares_boats_or_says_that_it_could(fleet, monkeypatch, capsys, flags):
    monkeypatch.setattr(
        sys, "argv", ["advisor", "debrief", *flags, *map(str, fleet[1][:2]), "--json"]
    )
    with pytest.raises(SystemExit) as stopped:
        main()
    out, err = capsys.readouterr()

    assert stopped.value.code == 0
    assert ("add --fleet" in err) == (not flags)
    assert [boat["name"] for boat in json.loads(out).get("boats", ())] == ["plain", "slow"] * len(
        flags
    )


@pytest.fixture(scope="module")
def foilers(shared, tmp_path_factory):
    """Their report from all but the wind, and from positions alone."""
    logs = sailgp.logs(shared / "corpus")
    return logs, *(
        debrief_fleet(sailgp.with_only(logs, columns, tmp_path_factory.mktemp("foilers")))
        for columns in (sailgp.WINDLESS, sailgp.GPS)
    )


def test_real_foilers_round_in_the_organisers_order_without_its_help(foilers):
    logs, _, found = foilers

    assert sailgp.orders_right(logs, found) == [True] * 24


def test_the_wind_from_real_foilers_courses_is_the_one_that_they_measured(foilers):
    logs, told, found = foilers

    assert max(map(abs, sailgp.wind_errors_deg(logs, found))) < 5
    legs = [leg for race in told.figures["races"] for leg in race["legs"]]
    for leg, error_deg in zip(legs, sailgp.wind_errors_deg(logs, told), strict=True):
        assert abs(error_deg) < (6 if "going by the other legs" in leg["text"] else 5)


def test_the_organisers_last_leg_is_sailed_before_the_finish(foilers):
    races = foilers[1].figures["races"]

    assert [(len(race["legs"]), race["legs"][-1]["kind"]) for race in races] == [(7, "reach")] * 4
    assert races[1]["legs"][-2]["order"][1:3] == ["ESP", "AUS"]
    assert races[1]["order"][1:3] == ["AUS", "ESP"]
    assert races[2]["order"] == ["DEN", "ESP", "GBR", "AUS"]
    assert "Not seen to finish, so placed last: AUS." in races[2]["caveats"]


def test_boats_that_overstand_and_wander_still_show_the_wind():
    errors_deg = [error for seed in (20, 21) for error in simulated_errors_deg(seed, boats=3)]

    assert sqrt(fmean(error**2 for error in errors_deg)) < 2.5


def test_the_wind_is_not_said_to_shift_on_a_leg_that_does_not_show_it(foilers):
    reach, run, *_ = foilers[2].figures["races"][0]["legs"]

    assert "going by the other legs" in reach["text"]
    assert "going by the other legs" not in run["text"]


def test_two_boats_that_turn_for_a_finish_keep_their_order(shared):
    (race,) = debrief_fleet(sorted((shared / "corpus/fleets/snipe").iterdir())).figures["races"]

    assert [leg["kind"] for leg in race["legs"]] == ["beat", "run", "beat", "run", "reach"]
    assert [leg["order"][0] for leg in race["legs"][2:]] == ["a"] * 3


def test_a_boat_still_finishes_after_the_others_log_has_ended(tmp_path):
    paths = [
        write_track(entrant(pace), tmp_path / f"{pace}.gpx", round(1020 / pace))
        for pace in (1.0, 0.85)
    ]

    (race,) = debrief_fleet(paths).figures["races"]

    assert race["legs"][-1]["order"] == ["1.0", "0.85"]


def test_a_few_boats_do_not_show_where_the_line_lay(foilers):
    starts = [boat["starts"][0] for boat in foilers[1].figures["boats"]]

    assert {start["place_pct"] for start in starts} == {None}
    assert min(start["distance_m"] for start in starts) == 0


def test_a_coach_compares_two_boats_on_a_phone(fleet, chromium, tmp_path):  # noqa: F811
    path = tmp_path / "fleet.html"
    path.write_text(render_fleet(replace(fleet[2], notes=[MARKUP])), encoding="utf-8")
    page, complaints = chromium.new_page(viewport={"width": 320, "height": 640}, offline=True), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.goto(path.as_uri())
    order = fleet[2].figures["races"][0]["order"]

    def chart():
        return page.locator(".chart").evaluate("canvas => canvas.toDataURL()")

    page.get_by_label("Blue boat").select_option(str(order.index(MARKUP)))
    page.get_by_label("Orange boat").select_option(str(order.index("plain")))
    assert f"on {MARKUP}" in page.locator(".gaps .words").first.inner_text()
    assert page.locator(".gaps .loss").first.inner_text().startswith("\N{MINUS SIGN}")
    page.get_by_role("button", name="2 run").click()
    before, at = chart(), int(page.get_by_label("Time", exact=True).input_value())
    page.get_by_label("On a second").click()
    assert int(page.get_by_label("Time", exact=True).input_value()) == at + 1
    assert chart() != before
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.locator("img").count() == 0
    assert complaints == []
