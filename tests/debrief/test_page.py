"""The report in a real browser, opened from a file as a sailor would."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from replay.debrief.outing import Call
from replay.debrief.page import render
from tests.support.browser import chromium  # noqa: F401
from tests.support.debrief import Sail, racer

MARKUP = "</script><img src=x onerror=alert(1)>"
SIZES = {"phone": (320, 640), "tablet": (1024, 768)}


@pytest.fixture(scope="module")
def report_file(tmp_path_factory):
    earlier = Sail(racer(leg_m=400, start_utc=datetime(2025, 6, 7, 9, tzinfo=UTC))).round().report()
    sail = Sail(racer(leg_m=600)).on(60)
    sail.boat.hull.pace = 0.6
    sail.on(60).boat.hull.pace = 1.0
    report = sail.round(2).report()
    (outing,) = report.outings
    calls = [Call(1, "hold", "lifted 4°"), Call(100, "tack", MARKUP), Call(110, "none", "turning")]
    outing = replace(outing, calls=calls, replayed=replace(outing.replayed, remarks=[MARKUP]))
    report = replace(report, outings=[*earlier.outings, outing], log_names=[MARKUP], notes=[MARKUP])
    path = tmp_path_factory.mktemp("debrief") / "report.html"
    path.write_text(render(report), encoding="utf-8")
    return path


@pytest.fixture(params=SIZES)
def page(request, chromium, report_file):  # noqa: F811
    width, height = SIZES[request.param]
    page = chromium.new_page(viewport={"width": width, "height": height}, offline=True)
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda sent: requests.append(sent.url))
    page.goto(report_file.as_uri())
    yield page
    page.close()
    assert complaints == []
    assert requests == [report_file.as_uri()]


def test_a_sailor_reads_scrubs_and_prints_it(page):
    outing = page.locator("article:visible")

    def shown(name):
        return outing.locator(f"[data-shows={name}]").inner_text()

    def placed():
        return [outing.locator(name).get_attribute("transform") for name in (".boat", ".cursor")]

    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert outing.locator(".findings h3").first.inner_text() == "Slow spells upwind"
    assert outing.locator(".map .pace0").first.get_attribute("d")

    before = placed()
    outing.get_by_label("Time", exact=True).fill("103")
    assert (shown("time"), shown("action"), shown("reason")) == ("12:01:44", "TACK", MARKUP)
    assert int(shown("pace").split()[0]) < 70
    assert all(now != then for now, then in zip(placed(), before, strict=True))
    assert outing.locator(".curves path.ideal").count() == 0  # this crew beats the modelled tack
    assert page.locator("img").count() == 0
    assert MARKUP in page.locator("footer").inner_text()

    outing.get_by_role("button", name="2 run").first.click()
    assert shown("leg") == "leg 2, run"
    assert outing.locator(".map svg .ideal").get_attribute("d")
    outing.locator(".findings button").first.click()
    assert shown("leg") == "leg 1, beat"
    assert "12:00:45" < shown("time") < "12:01:15"

    slider = outing.get_by_label("Time", exact=True)
    outing.locator("table.turns button").first.click()
    assert int(slider.get_attribute("max")) - int(slider.get_attribute("min")) < 80
    at = int(slider.input_value())
    outing.get_by_label("On a second").click()
    assert int(slider.input_value()) == at + 1
    outing.get_by_role("button", name="Zoom out").click()
    assert int(slider.get_attribute("max")) - int(slider.get_attribute("min")) > 150
    assert outing.locator("table.lost").first.evaluate("t => t.offsetWidth <= innerWidth")

    page.get_by_role("button", name="7 Jun 2025").click()
    assert outing.locator("h1").inner_text() == "Saturday 7 June 2025"
    outing.get_by_label("Play", exact=True).click()
    outing.locator("[data-shows=time]", has_not_text="09:00:01").wait_for()

    page.emulate_media(media="print")
    assert page.locator("article:visible .map svg:visible").count() == 2
    assert page.locator(".transport:visible").count() == 0
