"""What the page says of instruments that lie or fall silent, and the ways to undo learning."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import SMALL_PHONE, Stage, watched_page
from tests.support.service import PATIENCE_S

SILENT = {"source": "IIMWV", "age_s": 40.0, "fresh": False, "every_s": 1.0, "standby": []}
DEAD = {"quantities": dict.fromkeys(("apparent_wind", "heading", "position"), SILENT)}
CUPS = {"name": "cups", "text": "the wind speed reads zero", "cure": "check the cups"}

expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")
def opened(chromium):  # noqa: F811
    with Stage() as stage, watched_page(chromium, stage.url, SMALL_PHONE) as page:
        yield stage, page


@pytest.mark.parametrize(
    ("health", "said"),
    [
        ({"faults": [CUPS]}, "The wind speed reads zero"),
        (DEAD | {"line_age_s": 40.0}, "The instruments stopped 0:40 ago"),
        (DEAD | {"line_age_s": 0.2}, "Check the baud rate"),
    ],
)
def test_health_names_the_one_cause(opened, health, said):
    stage, page = opened
    stage.edits = {"health": health}
    page.evaluate("location.hash = 'health'")
    expect(page.locator(".troubles")).to_contain_text(said)
    expect(page.locator(".troubles li")).to_have_count(1)


def test_the_start_timer_does_not_hide_dead_instruments(opened):
    stage, page = opened
    stage.edits = {"start": {"time_to_start_s": 200.0}, "health": DEAD | {"line_age_s": 40.0}}
    page.evaluate("location.hash = 'race'")
    expect(page.locator("#race-view")).to_contain_text("start in", ignore_case=True)
    expect(page.locator("#race-view")).to_contain_text("The instruments stopped")


@pytest.mark.parametrize(
    ("button", "answer"),
    [
        ("15 min", "The last 15 min forgotten"),
        ("Delete default", "Default forgotten"),
        ("Undo outing 1", "Outing 1 undone"),
    ],
)
def test_learning_is_undone_at_the_second_tap(opened, button, answer):
    stage, page = opened
    stage.edits = {}
    page.evaluate("location.hash = 'learnt'")
    page.get_by_role("button", name=button, exact=True).tap()
    page.clock.run_for(400)  # a quicker second tap is taken for a bounce
    page.get_by_role("button", name="Tap again").tap()
    expect(page.locator("#toast")).to_contain_text(answer)
