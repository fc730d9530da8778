"""The plan, the day's record and the eagerness buttons, in Chromium."""

from playwright.sync_api import expect

from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import SMALL_PHONE, Stage, watched_page
from tests.support.service import PATIENCE_S

expect.set_options(timeout=1000 * PATIENCE_S)

PLAN = "shifty, no pattern: tack only on big headers"
RECORD = {"calls": 5, "right": 2, "claimed_s": 21.0, "gained_s": -4.0, "warier": True}


def test_the_plan_is_under_the_call_and_the_crew_sets_the_eagerness(chromium):  # noqa: F811
    with Stage() as stage, watched_page(chromium, stage.url, SMALL_PHONE) as page:
        hold = {"action": "hold", "reason": "lifted 4°", "next_turn_s": None, "plan": PLAN}
        stage.edits = {"advice": hold | {"record": RECORD | {"reaction_s": 7, "helm_lag_s": 6}}}
        expect(page.locator(".call .detail:visible")).to_contain_text(PLAN)
        page.evaluate("location.hash = 'crew'")
        card = page.locator(".card.calls")
        expect(card).to_contain_text("2 of 5 right. They promised 21 s and lost 4 s.")
        card.get_by_role("button", name="Calm").click()
        expect(card.get_by_role("button", name="Calm")).to_have_attribute("aria-pressed", "true")
        assert stage.latest["advice"]["eagerness"] == "calm"
