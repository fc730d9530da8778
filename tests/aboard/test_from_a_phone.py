"""From an empty state folder to a restored backup, by taps alone."""

from playwright.sync_api import expect

from tests.support.aboard import MARKS, POLAR, TOKEN, config_text
from tests.support.browser import chromium  # noqa: F401
from tests.support.cockpit import SMALL_PHONE
from tests.support.service import (
    PATIENCE_S,
    Daemon,
    Repeating,
    SerialAdapter,
    as_bytes,
    beating_boat,
)

PATIENCE_MS = 2000 * PATIENCE_S


def tap(page, name):
    page.get_by_role("button", name=name, exact=True).locator("visible=true").first.tap()


def choose(page, what, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    page.get_by_label(what, exact=True).set_input_files(file)


def shows(page, text):
    expect(page.locator("main")).to_contain_text(text, use_inner_text=True, timeout=PATIENCE_MS)
    assert page.evaluate(
        "[...document.querySelectorAll('section')].every(s => s.scrollWidth <= s.clientWidth)"
    )


def set_up(page, usb):
    port = page.locator(f"[data-url='{usb.url}']")
    shows(page, "Heard: wind")
    port.get_by_role("button").tap()
    shows(page, "In use\n")
    tap(page, "Next")

    choose(page, "Polar file", "notes.txt", b"Bring sandwiches")
    shows(page, "notes.txt: ")
    choose(page, "Polar file", "<b>ours.csv", POLAR)
    shows(page, "Boat speed in 6, 12, 20 kn of wind")
    shows(page, "In force: a generic keelboat (the default)")
    tap(page, "Use this polar")
    shows(page, "In force: <b>ours.csv (set from a phone)")
    page.get_by_label("Boat length, m").fill("10,5")
    tap(page, "Next")  # which saves it

    shows(page, "GPX, KML or CSV")
    choose(page, "The club's marks", "club.csv", MARKS)
    shows(page, "2 marks: 3D, 3H")
    tap(page, "Next")
    shows(page, "Boat length, m\n10.5")
    tap(page, "Go sailing")


def test_a_phone_sets_up_sails_debriefs_and_restores(tmp_path, chromium):  # noqa: F811
    old, new, boat, errors = tmp_path / "old", tmp_path / "new", beating_boat(), []
    (old / "ports").mkdir(parents=True)
    new.mkdir()
    size = {"width": SMALL_PHONE[0], "height": SMALL_PHONE[1]}
    with chromium.new_context(viewport=size, has_touch=True) as phone:
        phone.set_default_timeout(PATIENCE_MS)
        page = phone.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda said: "Security" in said.text and errors.append(said.text))
        with (
            SerialAdapter(old / "ports/usb-FTDI-port0") as usb,
            Repeating(lambda: usb.write(as_bytes(boat.step())), 1.0),
            Daemon.of_config(old, config_text(old)) as daemon,
        ):
            page.goto(f"{daemon.url}/#token={TOKEN}")
            set_up(page, usb)
            shows(page, "HOLD")

            page.goto(f"{daemon.url}/#logbook")
            shows(page, "nm sailed")
            tap(page, "Make the debrief")
            tap(page, "Debrief")
            page.wait_for_url("**/*debrief.html")
            expect(page.locator("body")).to_contain_text("2025")

            page.goto(f"{daemon.url}/#system")
            tap(page, "Show the code")
            shows(page, TOKEN)
            with page.expect_download() as download:
                tap(page, "Back up")
            backup = download.value.path().read_bytes()

        with Daemon.of_config(new, config_text(new)) as daemon:
            page.goto(f"{daemon.url}/#token={TOKEN}")
            tap(page, "Restore a backup")
            shows(page, "every recording")
            choose(page, "Backup file", "backup.zip", backup)
            shows(page, "1 recording not yet aboard")
            tap(page, "Restore it")
            daemon.wait_to_say("cockpit: serving", times=2)
            page.goto(f"{daemon.url}/#logbook")
            shows(page, "14 JUN 2025")
            page.goto(f"{daemon.url}/#setup")
            tap(page, "Review")
            shows(page, "<b>ours.csv")
    assert errors == []
