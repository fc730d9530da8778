"""The tide's card and the chart's layers, in Chromium."""

from playwright.sync_api import expect

from replay.simulator.boat import ORIGIN
from replay.simulator.channel import Channel
from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import SMALL_PHONE, Stage, watched_page
from tests.support.service import PATIENCE_S

expect.set_options(timeout=1000 * PATIENCE_S)


def test_the_days_tide_is_set_from_a_phone_and_drawn_with_the_shore(chromium, tmp_path):  # noqa: F811
    (tmp_path / "t.csv").write_text(Channel().table(ORIGIN))
    (tmp_path / "s.gpx").write_text('<gpx><wpt lat="43.05" lon="6.28"/></gpx>')
    tide = {"table": tmp_path / "t.csv", "spring_range_m": 4, "neap_range_m": 2}
    with (
        Stage(
            tide=tide,
            course={"marks": [{"lat": 43.06, "lon": 6.27}]},
            shore={"shallows": [tmp_path / "s.gpx"]},
        ) as stage,
        watched_page(chromium, stage.url, SMALL_PHONE) as page,
    ):
        page.evaluate("location.hash = 'crew'")
        card = page.locator(".card.tide")
        expect(card).to_contain_text("has not been given")
        three_pm_utc = page.evaluate("new Date('2025-06-14T15:00Z').toTimeString().slice(0, 5)")
        card.get_by_label("High water").fill(three_pm_utc)
        card.get_by_role("button", name="+0.1").click()
        card.get_by_role("button", name="Set the tide").click()
        expect(card).to_contain_text("h before high water")
        tide = stage.latest["tide"]
        assert (tide["high_water"], tide["range_m"]) == ("2025-06-14T15:00Z", 3.1)
        page.evaluate("location.hash = 'course'")
        for drawn in ("polyline.stream", "polygon.land", ".margin.shallows"):
            expect(page.locator(drawn).first).to_be_attached()
        expect(page.locator(".caution")).to_contain_text("no chart")
