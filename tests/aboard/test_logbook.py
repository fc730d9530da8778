import asyncio
import gzip
import io
import zipfile
from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from advisor import Advisor
from advisor.config import Config
from advisor.errors import UserError
from advisor.messages import Message
from advisor.polar.files import read_polar
from advisor.service.events import Line
from advisor.service.logbook.outings import list_outings, set_kept
from advisor.service.logbook.tally import Tally, totals
from advisor.service.recording import Start
from advisor.service.recording import start as start_module
from advisor.service.recording.format import Header, encode
from advisor.service.recording.kept import kept_in
from advisor.service.recording.parts import part_name, tidy
from advisor.service.worker import Worker
from replay import play, prepare
from tests.support.aboard import POLAR, service
from tests.support.payloads import made_up
from tests.support.service import beating_boat, recorded_lines, until

DAY = "2025-06-14"


def write_part(state_dir, number, utc=None, events=(), before=0, start=None):
    start = start or Start.of(Config(), None)
    header = Header(run=f"run {number[0]}", events_before=before, start=start)
    path = state_dir / "recordings" / part_name(number, utc)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(header.encode() + b"".join(map(encode, events)))
    return path


def sailed(boat, seconds):
    return [Line(boat.t_s, line) for _ in range(seconds) for line in boat.step()]


def days(state_dir, zone=UTC):
    return {o.name: [part.number for part in o.parts] for o in list_outings(state_dir, zone)}


def test_an_outing_is_a_day_where_the_boat_is_though_the_power_was_cut(tmp_path):
    write_part(tmp_path, (1, 1))  # before the GPS had the time
    write_part(tmp_path, (1, 2), "2025-06-13T23:10")
    write_part(tmp_path, (2, 1), "2025-06-14T03:00")
    write_part(tmp_path, (3, 1))

    assert days(tmp_path, ZoneInfo("Australia/Sydney")) == {
        "run000003": [(3, 1)],
        DAY: [(1, 1), (1, 2), (2, 1)],
    }
    assert list(days(tmp_path)) == ["run000003", DAY, "2025-06-13"]


def test_the_cap_spares_a_kept_day_and_removes_by_date(tmp_path):
    write_part(tmp_path, (1, 1), "2025-06-14T10:00")
    set_kept(tmp_path, list_outings(tmp_path, UTC)[0], True)
    write_part(tmp_path, (2, 1), "2025-06-14T15:00")
    write_part(tmp_path, (3, 1), "2025-06-21T10:00")
    size_bytes = len(gzip.compress(write_part(tmp_path, (4, 1), "2024-05-01T10:00").read_bytes()))

    tidy(tmp_path / "recordings", (5, 1), 1.6 * size_bytes, kept_in(tmp_path))

    assert days(tmp_path) == {"2025-06-21": [(3, 1)], DAY: [(1, 1), (2, 1)]}


def test_a_recall_is_no_race_and_the_engine_is_no_distance():
    tally = Tally()
    for gun, seconds, activity in [
        (None, 600, "motoring"),
        ("a", 60, "sailing"),
        ("b", 540, "sailing"),
    ]:
        tally.add(
            Message("a/race", {"phase": "racing" if gun else activity, "gun": gun, "race": 1})
        )
        now = made_up("instruments", lat=50, sog_kn=6, twd_deg=90, tws_kn=12, activity=activity)
        for _ in range(seconds):
            tally.add(Message("a/instruments", now))

    total = totals([tally])
    assert (total["races"], total["distance_nm"], total["wind"]) == (1, 1, "12 kn from 090° true")


async def test_today_s_outing_is_listed_debriefed_and_downloaded(tmp_path):
    async with service(tmp_path) as s:
        phone, args = s.phone, {"outing": DAY, "zone": "Europe/Paris"}
        assert "nothing is learnt" in await phone.refused("learnt-polar")
        s.sail(240)
        page = await phone.until("outings", lambda page: DAY in str(page)[:40])
        (outing,) = page["outings"]
        assert outing["recording"]
        assert 0.3 < outing["totals"]["distance_nm"] < 0.5
        assert outing["totals"]["wind"].startswith("12 kn from ")
        assert "debrief first" in await phone.refused("outing-file", what="gpx", **args)
        assert "still being recorded" in await phone.refused("delete", **args)

        await phone.post("debrief", **args)
        page = await phone.until("outings", lambda page: page["outings"][0]["progress"] is None)

        assert page["outings"][0]["problem"] is None
        files = {
            what: await phone.download("outing-file", what=what, **args)
            for what in ("debrief", "gpx", "csv", "nmea", "recording")
        }
        assert files["gpx"].count(b"<trkpt") > 200
        assert files["csv"].count(b"\n") > 200
        assert files["nmea"].decode().split() == recorded_lines(s.state_dir)
        zipfile.ZipFile(io.BytesIO(files["recording"])).extractall(tmp_path / "ashore")
        assert any(play(*prepare(sorted((tmp_path / "ashore").iterdir()))))
        (tmp_path / "learnt.pol").write_bytes(await phone.download("learnt-polar"))
        assert 5 < read_polar(tmp_path / "learnt.pol")[0].speed_kn(12, 45) < 8
        link = (await phone.post("outing-file", what="debrief", **args))["url"]
        async with phone.client.get(phone.url + link) as answer:
            assert answer.headers["Content-Security-Policy"].startswith("sandbox allow-scripts")
            assert "same-origin" not in answer.headers["Content-Security-Policy"]
        s.sail(70)
        assert (await phone.get("outings"))["outings"][0]["stale"]


async def test_an_earlier_release_s_outing_is_read_kept_and_deleted(tmp_path):
    part = write_part(tmp_path / "state", (1, 1), f"{DAY}T10:00", sailed(beating_boat(), 90))
    async with service(tmp_path) as s:
        page = await s.phone.until("outings", lambda page: page["outings"][0]["totals"])
        assert page["outings"][0]["totals"]["sailed_s"] > 60

        await s.phone.post("keep", outing=DAY, kept=True)
        assert "is kept" in await s.phone.refused("delete", outing=DAY)
        await s.phone.post("keep", outing=DAY, kept=False)
        await until(lambda: not part.exists())  # it is being compressed
        await s.phone.post("delete", outing=DAY)

        assert (await s.phone.get("outings"))["outings"] == []
    assert [path.name for path in s.state_dir.glob("**/run000001*")] == []


async def test_an_upload_goes_ahead_of_a_debrief_which_then_begins_again(tmp_path, monkeypatch):
    async def run(self, job, args, nice, progress):
        begun.append((job, nice))
        await (asyncio.Future() if len(begun) == 1 else asyncio.sleep(0))
        return job

    monkeypatch.setattr(Worker, "_run", run)
    worker, begun = Worker(270), []
    debrief = asyncio.create_task(worker.in_background("debrief", {}, print))
    await until(lambda: begun)

    assert await worker.urgently("check", {}, 60) == "check"
    assert await debrief == "debrief"
    assert begun == [("debrief", 10), ("check", 5), ("debrief", 10)]


def seconds_and_notes(paths):
    advisor, logs = prepare(paths)
    return sum(message.name == "instruments" for _, message in play(advisor, logs)), logs.notes


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize("damage", [b"", bytes(500), b"#sailing-advisor-recording {", b"\x1f\x8bx"])
def test_a_damaged_part_is_left_out_of_a_replay_and_named(tmp_path, damage, place):
    boat = beating_boat()
    parts = [write_part(tmp_path, (1, n), None, sailed(boat, 5), n - 1) for n in (1, 2, 3)]
    parts[place].write_bytes(damage)

    seconds, notes = seconds_and_notes(parts)

    assert seconds >= 9
    assert notes[0] == f"{parts[place].name}: this part cannot be read, and was left out"
    with pytest.raises(UserError):
        prepare([parts[place]])


def test_a_later_run_of_the_day_is_replayed_with_its_own_settings(tmp_path):
    boat, laser = beating_boat(), Config.model_validate({"boat": {"polar": "laser"}})
    first = write_part(tmp_path, (1, 1), None, sailed(boat, 5))
    second = write_part(tmp_path, (2, 1), None, sailed(boat, 5), 0, Start.of(laser, None))

    said = [m.payload for _, m in play(*prepare([first, second])) if m.name == "health"]

    assert [said[i]["polar"]["source"] for i in (0, -1)] == ["generic keelboat", "laser.pol"]


def test_one_wrong_digit_does_not_stop_the_clock(tmp_path):
    events = sailed(beating_boat(), 20)
    events[30] = Line(events[30].t_s + 9000, events[30].text)

    seconds, notes = seconds_and_notes([write_part(tmp_path, (1, 1), None, events)])

    assert seconds >= 19
    assert "1 damaged rows" in notes[0]


def test_damaged_learning_in_a_header_does_not_stop_a_replay(tmp_path):
    start = Start.of(Config(), Advisor().state() | {"polar": {"version": "?"}})
    seconds, notes = seconds_and_notes(
        [write_part(tmp_path, (1, 1), None, sailed(beating_boat(), 5), 0, start)]
    )
    assert seconds >= 4
    assert "learnt is damaged" in notes[0]


def test_a_replay_says_when_a_file_too_large_to_record_has_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(start_module, "MAX_FILE_BYTES", 10)  # as a weather file is
    (file := tmp_path / "large").write_bytes(POLAR)
    start = Start.of(Config.model_validate({"boat": {"polar": file}}), None)
    parts = [write_part(tmp_path, (1, 1), None, sailed(beating_boat(), 3), 0, start)]

    assert seconds_and_notes(parts)[1] == []
    file.write_bytes(POLAR.replace(b"5.9", b"5.8"))
    assert "large has changed since it was recorded" in seconds_and_notes(parts)[1][0]
    file.unlink()
    assert "large is gone" in seconds_and_notes(parts)[1][0]
