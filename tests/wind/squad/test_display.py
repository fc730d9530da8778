"""The stations on the cockpit, in Chromium."""

from playwright.sync_api import expect

from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import TABLET, Stage, watched_page
from tests.support.service import PATIENCE_S
from tests.support.squad import report


def test_stations_are_charted_and_their_troubles_listed(chromium):  # noqa: F811
    stage = Stage(squad={"prefixes": ["squad/+"]})
    stage.hub.advisor.hear("squad/<b>pin/wind", report(stage.boat.wind, 0, 0, 3000), 0)
    with stage, watched_page(chromium, stage.url, TABLET) as page:
        pin = stage.latest["squad"]["stations"][0] | {"problem": "frozen"}
        news = {"problem": None, "bias_deg": -4, "shift_deg": 8.2, "arrives_s": 68}
        coach = pin | report(stage.boat.wind, 0, 0, 9000) | news | {"name": "squad/coach"}
        stage.edits = {"squad": {"stations": [pin, coach]}}

        def shows(selector, text):
            expect(page.locator(selector)).to_contain_text(text, timeout=1000 * PATIENCE_S)

        page.evaluate("location.hash = 'course'")
        shows("#course-view", "coach has 8° right, 1:10 upwind")
        shows("#course-view", "<b>pin")
        page.evaluate("location.hash = 'health'")
        shows("#health-view", "squad/<b>pinfrozen")
        shows("#health-view", "weight 0.3 · reads 4° left")
