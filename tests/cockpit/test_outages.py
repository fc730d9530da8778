"""The page against the real process, while things fail.

The three-second limit is checked on a page clock that the test moves, so load cannot break it.
benchmarks/cockpit.py measures it on the real one.
"""

import signal

import pytest
from playwright.sync_api import expect

from advisor.service.broker import free_port
from replay.simulator import SimulatedBoat, steady_wind
from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import PHONE, TABLET, Stage, watched_page
from tests.support.service import PATIENCE_S, Daemon, Repeating

REFUSED = "WebSocket connection to"  # Chromium's own note of each attempt while nobody listens
TACK = {"action": "tack", "reason": "layline, tack now", "valid_for_s": 60.0}
# Once `deaf` is set, nothing more arrives and no socket closes, as when the Wi-Fi drops.
_HEARING = """window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    this.addEventListener("message", (event) => window.deaf && event.stopImmediatePropagation());
  }
}"""

expect.set_options(timeout=1000 * PATIENCE_S)


def test_the_page_outlives_a_killed_service_and_silent_instruments(chromium, tmp_path):  # noqa: F811
    boat, http = SimulatedBoat(wind=steady_wind(0.0, 12.0)), f"127.0.0.1:{free_port()}"
    with Daemon(tmp_path, http=http) as daemon:
        daemon.wait_to_say("cockpit: serving")
        with (
            watched_page(chromium, f"http://{http}", PHONE, [REFUSED], clock_runs=True) as phone,
            watched_page(chromium, f"http://{http}", TABLET, [REFUSED], clock_runs=True) as tablet,
        ):

            def both_show(selector, text):
                for page in (phone, tablet):
                    expect(page.locator(selector)).to_contain_text(text)

            with Repeating(lambda: daemon.send(boat.step()), 1.0):
                both_show("[data-tile=wind]", "kn")
                daemon.stop(signal.SIGKILL)
                both_show(".call", "NO LINK")
                both_show("[data-tile=speed]", "--")
                daemon.start()
                both_show("[data-tile=wind]", "kn")
            both_show(".call", "NO DATA")
            phone.get_by_role("link", name="more").tap()
            phone.get_by_role("link", name="health").tap()
            expect(phone.locator(".troubles")).to_contain_text("The instruments stopped")


@pytest.fixture(scope="module")
def _opened(chromium):  # noqa: F811
    with Stage() as stage, watched_page(chromium, stage.url) as page:
        page.add_init_script(_HEARING)
        yield stage, page


@pytest.fixture
def calling(_opened):
    """A page that shows TACK."""
    stage, page = _opened
    stage.edits = {"advice": TACK}
    page.reload()
    expect(page.locator(".call .value")).to_have_text("TACK")
    return stage, page


def after(page, seconds):
    """The call once the page's clock has run on, with nothing heard."""
    page.evaluate("window.deaf = true")
    page.clock.run_for(int(1000 * seconds))
    return page.locator(".call").text_content()


def test_a_link_that_goes_quiet_takes_the_call_within_three_seconds(calling):
    _, page = calling
    assert "TACK" in after(page, 1.0)
    assert "NO LINK" in after(page, 1.7)


def test_wind_that_is_late_takes_the_call_before_the_core_does(calling):
    stage, page = calling
    stage.edits = {"advice": TACK, "instruments": {"wind_age_s": 2.8}}
    expect(page.locator(".call")).to_contain_text("NO DATAWind data has stopped")


def test_a_slow_masthead_unit_is_not_taken_for_a_dead_one(calling):
    stage, page = calling
    slow = {"apparent_wind": {"source": "IIMWV", "fresh": True, "every_s": 4.0}}
    stage.edits = {
        "advice": TACK | {"reason": "slow bus"},
        "instruments": {"wind_age_s": 3.9},
        "health": {"quantities": slow},
    }
    expect(page.locator(".call")).to_contain_text("TACKSlow bus")


def test_a_frame_that_was_held_up_on_the_way_shows_no_call(calling):
    _, page = calling
    shown = page.evaluate("""async () => {
      const [{ store, now }, { currentCall }] = await Promise.all(
        ["./store.js", "./call.js"].map((name) => import(name)));
      const frame = { topics: {}, samples: [] };
      for (const [name, entry] of store.topics) frame.topics[name] = { ...entry, age_s: 0 };
      store.link = "up";
      return [0, 3].map((delayS) => (store.take(frame, now() - delayS), currentCall().word));
    }""")
    assert shown == ["TACK", "NO DATA"]


def test_the_start_timer_runs_on_without_the_link(calling):
    stage, page = calling
    stage.edits = {"start": {"time_to_start_s": 200.0}}
    expect(page.locator(".call .value")).to_have_text("3:20")
    assert "start in3:10No link" in after(page, 10.2)


def test_a_frozen_wind_trace_falls_behind_now(calling):
    _, page = calling
    page.evaluate("location.hash = 'wind'")
    page.wait_for_selector("#wind-view .trace", state="attached")
    page.evaluate("window.deaf = true")
    page.clock.fast_forward(120_000)
    trace, now = page.evaluate("""['.trace', '.now'].map((part) =>
      document.querySelector(`[data-chart=speed] ${part}`).getBoundingClientRect().right)""")
    assert now - trace > 30
