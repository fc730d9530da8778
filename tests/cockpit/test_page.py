"""The page in Chromium, against the real server and core."""

import json
import re

import pytest
from playwright.sync_api import expect

from advisor.common.geo import Position
from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import E_READER, PHONE, SMALL_PHONE, TABLET, Stage, watched_page
from tests.support.service import PATIENCE_S, wait_for

VIEWS = ("start", "wind", "course", "polar", "health", "crew", "more", "marks", "new", "race")
SIZES = [PHONE, PHONE[::-1], SMALL_PHONE, TABLET, TABLET[::-1], E_READER]
MARKUP = "<img src=x onerror=alert(1)>"
TOKEN = "wet hands & salt"
TACK = {"action": "tack", "reason": "layline, tack now", "gain_s": 6.9, "confidence": 0.8}

expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")
def _opened(chromium):  # noqa: F811
    with Stage() as stage, watched_page(chromium, stage.url) as page:
        yield stage, page


@pytest.fixture
def stage(_opened):
    stage, _ = _opened
    stage.edits, stage.each_second = {}, None
    return stage


@pytest.fixture
def page(_opened, stage):
    _, page = _opened
    page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    show(page, "race")
    expect(word(page)).to_have_text("HOLD")
    return page


def show(page, view):
    page.evaluate("view => { location.hash = view }", view)
    page.wait_for_selector(f"#{view}-view")


def word(page):
    return page.locator(".call .value")


def tap(page, label):
    page.get_by_role("button", name=label).last.tap()


def answered(page, words):
    expect(page.locator("#toast")).to_contain_text(words)


_SPILLING = """() => [...document.querySelectorAll(
    "html, .tile, .tile header b, .tile footer, .huge, .call .reason, nav span, button")]
  .filter((e) => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 3)
  .map((e) => e.textContent)"""
_LOWEST_BUTTON_PX = """() => Math.min(...[...document.querySelectorAll("button, nav a")]
  .map((e) => e.offsetHeight).filter(Boolean))"""

# Text with less than WCAG's 4.5:1 against its ground. Only red is lit, so only red is weighed.
_FAINT_AT_NIGHT = """() => {
  const light = (rgb) => 0.05 + 0.2126 * ((rgb.match(/\\d+/)[0] / 255 + 0.055) / 1.055) ** 2.4;
  const ground = (e) => {
    const colour = getComputedStyle(e).backgroundColor;
    return colour.startsWith("rgba") ? ground(e.parentElement) : colour;
  };
  return [...document.querySelectorAll("body :not(:disabled)")]
    .filter((e) => e.checkVisibility() && e.firstChild?.nodeType === Node.TEXT_NODE)
    .filter((e) => {
      const { color, fill } = getComputedStyle(e);
      const ratio = light(e instanceof SVGElement ? fill : color) / light(ground(e));
      return Math.max(ratio, 1 / ratio) < 4.5;
    }).map((e) => e.textContent);
}"""


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_every_view_fits_and_carries_the_call(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    for view in VIEWS:
        show(page, view)
        expect(word(page)).to_have_text("HOLD")
        assert page.evaluate(_SPILLING) == [], view
        assert page.evaluate(_LOWEST_BUTTON_PX) >= 38, view
    assert word(page).bounding_box()["width"] > 0.6 * min(size)


def test_the_race_view_shows_the_figures(page, stage):
    layline = {"course_deg": 45.0, "bounds_deg": [40, 50], "time_bounds_s": [60, 100]}
    stage.edits = {
        "instruments": {"twd_deg": 4.0, "twa_deg": 37.0, "stw_kn": 5.4},
        "performance": {"target_speed_kn": 6.0, "target_twa_deg": 42.0},
        "advice": {"lift_deg": -6.2, "reason": "steer 005°T", "gain_s": -9.4, "next_turn": "tack"},
        "route": {
            "laylines": [
                {**layline, "tack": "port", "time_s": 83, "distance_m": 250},
                {**layline, "tack": "starboard", "time_s": -12, "distance_m": -40},
            ]
        },
    }
    for name, texts in {
        "shift": ["headed", "▼6°"],
        "wind": ["354°M"],
        "speed": ["5.40", "90%", "target 6.00"],
        "angle": ["37°S", "5° high", "target 42°"],
        "port": ["1:23", "250 m", "next"],
        "starboard": ["−0:12", "overstood"],
    }.items():
        for text in texts:
            expect(page.locator(f"[data-tile={name}]")).to_contain_text(text)
    expect(page.locator(".call")).to_contain_text("Steer 355°Mtack now loses 9 s")

    page.get_by_role("link", name="crew").tap()
    tap(page, "True")
    expect(page.locator(".call")).to_contain_text("Steer 005°T")
    tap(page, "Magnetic")


@pytest.mark.parametrize(
    ("advice", "huge", "beside"),
    [
        ({"next_turn_s": 75, "next_turn": "tack"}, "HOLD", "tack in 1:15"),
        ({"next_turn_s": 12, "next_turn": "gybe"}, "12", "gybe in"),
        ({"next_turn_s": 0, "next_turn": "tack"}, "1", "tack in"),
        (TACK, "TACK", "onto port 032°M ▶"),
        (TACK | {"action": "gybe"}, "GYBE", "gains 7 s · 80% sure"),
        ({"action": "none", "reason": "tacking"}, "NO CALL", "Tacking"),
    ],
)
def test_each_kind_of_call(page, stage, advice, huge, beside):
    stage.edits = {
        "advice": advice,
        "instruments": {"twd_deg": 0.0},
        "performance": {"target_twa_deg": 42.0},
    }
    expect(word(page)).to_have_text(huge)
    expect(page.locator(".call")).to_contain_text(beside)


def test_the_charts_draw_their_parts(page):
    for view, parts in {
        "wind": [".trace", ".forecast", ".band"],
        "course": [".track", ".route", ".layline.port", ".layline.starboard", ".next", ".boat"],
        "polar": [".curve", ".live"],
    }.items():
        show(page, view)
        for part in parts:
            expect(page.locator(f".chart {part}").first).to_be_attached()
    show(page, "course")
    boat, mark = page.evaluate(
        "['.boat', '.next'].map((part) => document.querySelector(part).getBoundingClientRect().y)"
    )
    assert mark < boat  # wind up, on a beat


def test_the_course_chart_shows_gates_sides_and_limits(page, stage):
    corners = [{"lat": 43.05 + lat, "lon": 6.27 + lon} for lat, lon in ((0, 0), (0, 0.1), (0.1, 0))]
    gate = {"name": "gate", "lat": 43.05, "lon": 6.32, "ends": corners[:2], "finish": False}
    finish = {"name": "finish", "lat": 43.1, "lon": 6.32, "ends": corners[1:], "finish": True}
    zones = [{"name": "fish farm", "points": corners}]
    stage.edits = {
        "course": {"mark": gate, "marks": [gate, finish], "boundary": corners, "exclusions": zones},
        "route": {"mark": {"name": "gate, left", **corners[0], "side": "port"}},
    }
    show(page, "course")
    for part in (".gate-line", ".finish-line", ".boundary", ".zone", ".next"):
        expect(page.locator(f".chart {part}")).to_have_count(1)
    arc = page.locator(".rounding.port").first.get_attribute("points").split()
    (ax, ay), (bx, by), (cx, cy) = (map(float, point.split(",")) for point in arc[:3])
    assert (bx - ax) * (cy - by) < (by - ay) * (cx - bx)  # anticlockwise, as y runs down


@pytest.mark.parametrize(("gain_s", "shown"), [(7.2, "by 7 sPINgo on port"), (0.4, "EITHERgo on")])
def test_the_start_view_shows_the_best_end(page, stage, gain_s, shown):
    stage.edits = {"start": {"best_end": "pin", "first_tack": "port", "end_gain_s": gain_s}}
    show(page, "start")
    expect(page.locator("[data-tile=end]")).to_contain_text(shown)


def test_night_has_no_colour_but_red(page, stage):
    not_red = """() => [...document.querySelectorAll("body, body *")].flatMap((element) => {
      const style = getComputedStyle(element);
      return [style.color, style.backgroundColor, style.borderTopColor, style.fill, style.stroke];
    }).filter((colour) => colour.startsWith("rgb") && !/^rgba?\\(\\d+, 0, 0/.test(colour))"""
    assert page.evaluate(not_red)
    show(page, "crew")
    tap(page, "Night")
    stage.edits = {"advice": TACK}
    for view in VIEWS:
        show(page, view)
        assert page.evaluate(not_red) == [], view
        assert page.evaluate(_FAINT_AT_NIGHT) == [], view
    show(page, "crew")
    tap(page, "Day")


def test_a_call_sounds_once(page, stage):
    show(page, "crew")
    tap(page, "Beep")
    page.evaluate("""() => {
      window.notes = 0;
      OscillatorNode.prototype.start = () => { window.notes += 1 };
      OscillatorNode.prototype.stop = () => {};
    }""")
    stage.edits = {"advice": TACK}
    expect(word(page)).to_have_text("TACK")
    stage.edits = {"advice": TACK | {"reason": "still"}}
    expect(page.locator(".call")).to_contain_text("Still")
    assert page.evaluate("notes") == 3
    tap(page, "Silent")


def test_names_stay_text_and_health_says_what_is_missing(page, stage):
    mark = {"name": MARKUP, "lat": 43.05, "lon": 6.27}
    stage.edits = {
        "advice": {"reason": MARKUP},
        "route": {"mark": mark, "leg": "reach"},
        "course": {"mark": mark, "marks": [mark]},
        "health": {"warnings": [MARKUP], "quantities": {}},
    }
    for view in ("race", "course", "crew", "health"):
        show(page, view)
        expect(page.locator(f"#{view}-view")).to_contain_text("<img src=x")
        assert page.locator("img").count() == 0
    expect(page.locator(".troubles")).to_contain_text("Wind is missing")


def test_the_crew_pairs_and_gives_every_command(chromium):  # noqa: F811
    with (
        Stage(cockpit={"token": TOKEN}) as stage,
        watched_page(chromium, f"{stage.url}/#crew", TABLET) as page,
    ):
        expect(word(page)).to_have_text("HOLD")
        tap(page, "Next leg")
        answered(page, "may only watch")
        page.get_by_label("Token").fill("a wrong guess")
        tap(page, "Pair")
        answered(page, "That is not the token")

        page.goto(f"{stage.url}/#token=wet%20hands%20%26%20salt")
        page.wait_for_url(f"{stage.url}/")
        answered(page, "This device can give commands")
        page.goto("about:blank")
        page.goto(f"{stage.url}/#token=last-season")
        answered(page, "An old link: still paired")
        page.reload()
        show(page, "crew")
        expect(word(page)).to_have_text("HOLD")
        expect(page.get_by_label("Token")).to_be_hidden()
        tap(page, "Previous leg")
        answered(page, "✕ This is the first leg")
        tap(page, "Next leg")
        answered(page, "✓ Sailing to leeward")
        tap(page, "Not now")
        expect(page.locator("#crew-view")).to_contain_text("Resume 0:")
        page.clock.run_for(400)
        tap(page, "Resume")
        answered(page, "Calls are on again")
        tap(page, "Motoring")
        expect(page.get_by_role("button", name="Motoring")).to_have_attribute(
            "aria-pressed", "true"
        )
        page.get_by_label("New label").fill("J2 <b>")
        tap(page, "Use")
        answered(page, "J2 <b>")

        show(page, "marks")
        tap(page, "Add a mark")
        page.get_by_label("Bearing").fill("355")
        page.get_by_label("Distance").fill("1,5")
        tap(page, "+10")
        tap(page, "There")
        answered(page, "Mark 3 added")
        assert json.loads(stage.commands[-1].body) == {
            **{"bearing_deg": 5, "distance_m": 2778, "magnetic": True, "origin": "boat"},
            **{"side": "port", "before": 2},
        }
        show(page, "new")
        tap(page, "Trapezoid")
        page.get_by_label("Beat").fill("0,05")
        tap(page, "Lay course")
        answered(page, "✕ Beat must be at least 200 m")
        page.get_by_label("Beat").fill("0,5")
        tap(page, "Lay course")
        answered(page, "Trapezoid laid to ")
        assert json.loads(stage.commands[-1].body)["beat_m"] == 926
        _tap_twice(page, "Reset course")
        answered(page, "Back to the course in the config")

        show(page, "start")
        tap(page, "Ping pin")
        answered(page, "Pin end set")
        tap(page, "4 min")
        expect(page.locator(".call")).to_contain_text(re.compile(r"start in\d:\d\d"))
        tap(page, "Sync")
        wait_for(lambda: "sync" in stage.commands[-1].body, "the sync")
        assert "not_now" in [command.name for command in stage.commands]


def _tap_twice(page, label):
    button = page.get_by_role("button", name=label).element_handle()
    button.tap()
    button.tap()  # a bounce
    assert button.text_content() == "Tap again"
    page.clock.run_for(400)
    button.tap()


def test_the_crew_picks_a_rival_and_sees_the_lead(page, stage):
    def report():
        her, cog_deg = stage.boat.position.moved(0, 400), stage.boat.hull.heading_deg
        body = {"lat": her.lat, "lon": her.lon, "cog_deg": cog_deg, "sog_kn": 6}
        stage.hub.hear("<b>blue/instruments", json.dumps(body).encode())

    stage.each_second = report
    show(page, "crew")
    tap(page, "<b>blue")
    expect(page.locator("#crew-view")).to_contain_text("s behind")
    tap(page, "Split")
    answered(page, "Splitting from her")
    tap(page, "Nobody")
    expect(page.locator("#crew-view")).not_to_contain_text("s behind")


@pytest.mark.parametrize(
    ("advice", "twa_deg", "shown"),
    [({"course_deg": None}, 98.0, []), ({"course_deg": 305.0}, 65.0, ["steer 295°M"])],
    ids=["reaching", "overstood"],
)
def test_a_boat_that_steers_a_course_is_not_held_to_vmg_targets(
    page, stage, advice, twa_deg, shown
):
    targets = {"target_speed_kn": 5.0, "target_twa_deg": 42.0 if twa_deg < 90 else 170.0}
    stage.edits = {
        "advice": advice,
        "instruments": {"twa_deg": twa_deg, "stw_kn": 7.2},
        "performance": targets | {"polar_speed_kn": 7.5},
    }
    for text in ("96%", *shown):
        expect(page.locator(".tiles")).to_contain_text(text)
    expect(page.locator("[data-tile=angle]")).to_have_text(f"angle{twa_deg:.0f}°S")


def test_the_new_tack_is_named_right_through_the_turn_and_for_a_reach(page, stage):
    def sailing(twa_deg, reason, **route):
        stage.edits = {
            "advice": TACK | {"reason": reason},
            "instruments": {"twd_deg": 0.0, "twa_deg": twa_deg},
            "performance": {"target_twa_deg": 42.0 if twa_deg > 0 else -42.0},
            "route": route,
        }
        expect(page.locator(".call .reason")).to_have_text(reason)
        return page.locator(".call .above")

    expect(sailing(40.0, "Before")).to_have_text("onto port 032°M ▶")
    expect(sailing(-8.0, "Through")).to_have_text("onto port 032°M ▶")
    expect(sailing(-8.0, "Reach", leg="reach", bearing_deg=85.0)).to_have_text("onto port 075°M ▶")


def test_over_at_the_gun_stays_above_the_calls_that_follow(page, stage):
    stage.edits = {"start": {"at_gun": "over", "at_gun_m": -3.5}, "advice": TACK}
    expect(page.locator(".call")).to_contain_text("Over at the gun by 4 monto")


def test_an_answer_leaves_the_tabs_in_view(page):
    show(page, "crew")
    tap(page, "Previous leg")
    answered(page, "first leg")
    toast, tabs = (page.locator(part).bounding_box() for part in ("#toast", "nav"))
    assert toast["y"] + toast["height"] <= tabs["y"]


def test_a_mark_is_moved_on_the_chart_and_moved_back(page, stage):
    def windward():
        return Position(*(stage.latest["course"]["marks"][0][key] for key in ("lat", "lon")))

    before = windward()
    show(page, "course")
    tap(page, "Edit")
    box = page.evaluate("document.querySelector('.chart .next').getBoundingClientRect().toJSON()")
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.touchscreen.tap(x, y)
    page.touchscreen.tap(x + 60, y + 60)
    tap(page, re.compile("^Move"))
    moved = wait_for(lambda: windward() != before and windward(), "the move")
    tap(page, "Undo")
    wait_for(lambda: windward() == before, "the undo")
    assert before.bearing_range(moved)[0] == pytest.approx(135, abs=6)


def test_a_reload_at_night_is_dark_before_the_page_runs_and_a_tap_wakes_the_voice(page):
    show(page, "crew")
    tap(page, "Night")
    tap(page, "Voice")
    page.route("**/main.js", lambda route: route.fulfill(content_type="text/javascript", body=""))
    page.reload()
    expect(page.locator(".unsupported")).to_have_css("background-color", "rgb(0, 0, 0)")
    page.unroute("**/main.js")
    page.reload()
    page.evaluate("""() => {
      [navigator.audioSession, window.spoken] = [{}, 0];
      speechSynthesis.speak = () => { window.spoken += 1 };
    }""")
    tap(page, "Day")
    assert page.evaluate("[spoken, navigator.audioSession.type]") == [1, "playback"]
    tap(page, "Silent")


def test_long_rival_names_are_shown_whole_on_a_small_phone(page, stage):
    boats = [{"rival": f"{n}", "name": f"Royal Southern Match Racing {n}"} for n in range(1, 4)]
    stage.edits = {"opponent": {"boats": boats}}
    page.set_viewport_size({"width": SMALL_PHONE[0], "height": SMALL_PHONE[1]})
    show(page, "crew")
    expect(page.locator(".rivals")).to_contain_text("Racing 3")
    assert page.evaluate(_SPILLING) == []
