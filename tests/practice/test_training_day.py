"""A training day from end to end: phones, services, brokers, recordings and the debrief."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from advisor.cli import build_app
from advisor.common.units import wrap180
from advisor.service.broker import find_mosquitto
from replay.simulator import Faults
from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import SMALL_PHONE, Stage, watched_page
from tests.support.flotilla import flotilla
from tests.support.service import PATIENCE_S

HOSTILE = "<img src=x onerror=alert(1)> vang"
expect.set_options(timeout=1000 * PATIENCE_S)


def tap(page, name, answer):
    page.clock.run_for(400)  # or it would be taken for one tap that landed twice
    page.get_by_role("button", name=name, exact=True).click()
    if answer:
        expect(page.locator("#toast")).to_contain_text(answer)


def debriefed(member, page_path):
    recordings = [str(path) for path in sorted(member.folder.rglob("*.rec*"))]
    done = CliRunner().invoke(build_app(), ["debrief", *recordings, "--json", "--out", page_path])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.skipif(
    not (find_mosquitto() and shutil.which("mosquitto_passwd")), reason="Mosquitto is not installed"
)
def test_a_trial_and_a_drill_from_the_phones_are_in_both_debriefs(chromium, tmp_path):  # noqa: F811
    with flotilla(tmp_path) as day:
        alpha, bravo, coach = day.members
        alpha.boat.hull.pace = 1.05
        day.sail_until(lambda: len(coach.latest.get("coach", {}).get("boats", ())) == 2)
        with (
            watched_page(chromium, coach.cockpit.link(), SMALL_PHONE) as squad,
            watched_page(chromium, bravo.cockpit.link(), SMALL_PHONE) as phone,
        ):
            squad.evaluate("location.hash = 'squad'")
            phone.evaluate("location.hash = 'train'")
            expect(squad.locator(".squad-row").first).to_contain_text("target")
            expect(squad.locator(".squad-boat")).to_have_count(3)
            tap(squad, "alpha", None)
            tap(squad, "bravo", None)
            tap(squad, "Start a trial", "Asking alpha and bravo to start")
            day.sail_until(lambda: (bravo.latest.get("trial", {}).get("gain_m") or 0) < -9)
            expect(squad.locator(".squad-trial")).to_contain_text("alpha +")
            expect(phone.locator("[data-tile=gain_m] .value")).to_contain_text("−")

            tap(phone, "Mark", "Moment marked")
            phone.get_by_label("Words").fill(HOSTILE)
            tap(phone, "Note", "Noted at the mark")
            tap(squad, "Stop", None)
            tap(squad, "Tap again", "Asking alpha to stop")
            day.sail_until(lambda: not bravo.latest["trial"]["running"])
            expect(phone.locator(".exercise h2")).to_contain_text("stopped by the coach")

            tap(phone, "30 s", None)
            tap(phone, "Tacks", "Tack drill 1 started")
            day.sail_until(lambda: bravo.latest["trial"]["kind"] == "tacks")
            expect(phone.locator(".call .above")).to_have_text("tack in")
            day.sail_until(lambda: len(bravo.latest["trial"]["results"]) >= 2)
            expect(phone.locator(".last-turn")).to_contain_text(re.compile(r"Rank \d of \d"))
            tap(phone, "Stop", None)
            tap(phone, "Tap again", "lengths lost in each")
            assert phone.evaluate("document.querySelector('section').scrollWidth") <= SMALL_PHONE[0]
        live = alpha.latest["trial"]

    page_path = str(tmp_path / "debrief.html")
    (ours,), hers = debriefed(alpha, page_path)["trials"], debriefed(bravo, page_path)
    trial, drill = hers["trials"]
    assert ours["gain_m"] == live["gain_m"] == -trial["gain_m"] > 6
    assert drill["kind"] == "tacks" and all(drill["results"][:2]) and hers["races"] == []
    assert [note["text"] for note in hers["crew_notes"]] == [HOSTILE]
    assert hers["notes"][-1].endswith(HOSTILE)
    page = chromium.new_page()
    page.goto(f"file://{page_path}")
    expect(page.locator(".exercises h3")).to_have_text([trial["verdict"], drill["verdict"]])
    expect(page.locator(".moments")).to_contain_text(HOSTILE)
    expect(page.locator(".strips")).to_contain_text("tack drill 1")
    page.close()


def test_a_dinghy_s_sailor_sets_the_wind_from_the_phone(chromium):  # noqa: F811
    stage = Stage()
    stage.boat.faults = Faults(silent=("MWV", "VHW"))
    with stage, watched_page(chromium, stage.cockpit.link(), SMALL_PHONE) as page:
        page.evaluate("location.hash = 'crew'")
        card = page.locator(".wind-estimate")
        expect(card).to_contain_text("give your estimate")
        card.get_by_label("From").fill("355")  # magnetic, with 10° of variation
        card.get_by_role("button", name="+2").click()
        tap(page, "Set the wind", "12 kn")
        expect(card).to_contain_text("Wind by heading, its speed by your estimate")
        assert abs(wrap180(stage.latest["instruments"]["twd_deg"])) < 3
