"""A whole day against the real service: from a small phone, and then over Mosquitto."""

import json
import socket

import pytest
from playwright.sync_api import expect

from advisor.common.geo import Position
from replay.simulator.boat import ORIGIN
from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import SMALL_PHONE, watched_page
from tests.support.race_day import RaceDay
from tests.support.service import PATIENCE_S, Subscriber, wait_for

expect.set_options(timeout=1000 * PATIENCE_S)


def metres(place):
    return ORIGIN.offset_m(Position(place["lat"], place["lon"]))


def wait_to_serve(day):
    def serving():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", int(day.url.rpartition(":")[2]))) == 0

    wait_for(serving, "the cockpit")


class Phone:
    def __init__(self, page, day):
        self.page, self.day = page, day

    def open(self, tab):
        self.page.get_by_role("link", name=tab).tap()

    def tap(self, label, answer=None, twice=False):
        button = self.page.get_by_role("button", name=label, exact=True).first.element_handle()
        button.tap()
        if twice:
            assert button.text_content() == "Tap again"
            self.page.clock.run_for(400)
            button.tap()
        if answer is not None:
            self.shows("#toast", answer)
            self.page.clock.run_for(400)
            self.day.sail(1)

    def shows(self, part, words):
        expect(self.page.locator(part)).to_contain_text(words)

    def ping_line(self, pin, boat):
        for end, place in (("pin", pin), ("boat", boat)):
            self.day.go(*place)
            self.page.get_by_role("button", name=f"Ping {end}").tap()
            self.shows("#toast", f"{end.capitalize()} end set")

    def start_from(self, east_m, north_m):
        self.day.go(east_m, north_m)
        self.tap("1 min", "Start in 1:00")
        self.day.steer_for(east_m, 400)
        self.day.sail(70, until=lambda: self.day.latest["race"]["phase"] == "racing").sail(2)


@pytest.mark.timeout(600)
def test_a_day_from_a_phone(chromium, tmp_path):  # noqa: F811
    with RaceDay(tmp_path) as day:
        wait_to_serve(day)
        with watched_page(chromium, day.url, SMALL_PHONE, ["WebSocket connection to"]) as page:
            phone = Phone(page, day)
            for part in (_club_course, _general_recall, _moved_mark, _power_cut, _second_race):
                part(phone, day)


def _club_course(phone, day):
    phone.open("more")
    phone.open("New course")
    phone.tap("3D Port")
    phone.page.get_by_label("Find a mark").fill("old oak")
    phone.tap("3H Stbd")
    phone.tap("+1")
    phone.tap("Set course", "Course 3D port, 3H starboard, 2 laps")
    phone.shows("#marks-view", "Pin not set · boat not set")
    phone.open("start")
    phone.ping_line((-60, 0), (60, 0))


def _general_recall(phone, day):
    phone.start_from(0, -60)
    phone.shows(".call", "OVEROver at the gun by")
    phone.tap("Recall", "General recall", twice=True)
    assert (day.latest["race"]["phase"], day.latest["advice"]["action"]) == ("prestart", "none")
    phone.start_from(20, -170)
    phone.shows(".call", "Clean start")
    assert day.latest["race"]["race"] == 1


def _moved_mark(phone, day):
    phone.open("crew")
    phone.tap("Marks")
    phone.tap("▶ 3D · port")
    phone.tap("Move")
    phone.tap("Line")
    phone.page.get_by_label("Bearing").fill("015")
    phone.page.get_by_label("Distance").fill("0.27")
    phone.tap("There", "3D moved")
    buoy = metres(day.sail(3).latest["route"]["mark"])
    assert buoy == pytest.approx((153, 476), abs=15)
    day.go(buoy[0] + 15, buoy[1] + 15).steer_for(0, 90)
    day.sail(90, until=lambda: day.latest["course"]["leg"] == 1).sail(1)


def _power_cut(phone, day):
    def saved_leg():
        state = json.loads((day.state_dir / "state.json").read_text())
        return state["course"]["setup"].get("leg")

    wait_for(lambda: saved_leg() == 1, "the rounding to be saved")
    course, race = day.latest["course"], day.latest["race"]
    day.power_cut(20).sail(15)
    for before, now in ((course, day.latest["course"]), (race, day.latest["race"])):
        assert now | {"time": None} == before | {"time": None}
    wait_to_serve(day)
    phone.shows(".call", "NO LINK")
    phone.page.clock.run_for(1200)
    phone.open("crew")
    phone.shows("#crew-view", "Race 1 · Leg 2 of 5, to 3H")
    phone.tap("Shorten", "Shortened: finish at 3H", twice=True)
    day.go(15, 110).steer_for(60, -40)
    day.sail(90, until=lambda: day.latest["race"]["phase"] != "racing")
    phone.shows("#crew-view", "Finished")


def _second_race(phone, day):
    phone.open("start")
    phone.ping_line((120, -40), (240, -20))
    day.go(200, -100)
    phone.shows("[data-tile=bias]", "BOAT")
    assert day.latest["start"]["distance_m"] == pytest.approx(58, abs=15)
    phone.start_from(220, -210)
    phone.shows(".call", "Clean start")
    course = day.sail(3).latest["course"]
    assert (day.latest["race"]["race"], course["leg"], course["legs"]) == (2, 0, 5)
    assert course["marks"][-1]["ends"] == [course["line"]["pin"], course["line"]["boat"]]
    assert day.latest["route"]["mark"]["name"] == "3D"


def test_the_same_commands_over_mqtt(tmp_path, broker):
    with Subscriber(broker.port) as crew, RaceDay(tmp_path, broker.url) as day:
        crew.wait_for("status", lambda status: status == "online")

        def order(command, /, **args):
            since = len(crew.heard)
            crew.command(command, json.dumps(args))
            reply = crew.wait_for("reply", since=since)
            assert reply["ok"], reply["message"]
            return crew.payloads("course")[-1]  # it comes before the reply

        day.sail(10)
        order("ping", end="pin")
        day.sail(20)
        order("ping", end="boat")
        marks = [{"name": "3D", "side": "port"}, {"name": "3H", "side": "starboard"}]
        assert order("set_course", marks=marks, laps=2, finish="start")["legs"] == 5
        order("timer", minutes=0.1)
        day.sail(10)
        crew.wait_for("race", lambda race: race["phase"] == "racing")
        order("timer", action="recall")
        before = order("timer", minutes=0.1)["marks"]
        day.sail(10)
        moved = order("move_mark", bearing_deg=20, distance_m=600)["marks"]
        assert (moved[0] != before[0], moved[1:]) == (True, before[1:])
        assert order("undo")["marks"] == before
        assert order("next_leg")["leg"] == 1
        assert order("shorten")["legs"] == 2
        assert order("next_leg")["mark"] is None
        assert order("timer")["legs"] == 5
        crew.wait_for("race", lambda race: (race["phase"], race["race"]) == ("prestart", 2))
