import asyncio
import gzip
import random
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor import Advisor
from advisor.config import Config, load_config
from advisor.config.service import RecordingConfig
from advisor.errors import UserError
from advisor.service import loop
from advisor.service.events import CrewCommand, Heard, Line, RefusedCommand, Tick
from advisor.service.folder import StateFolder
from advisor.service.hub import Hub
from advisor.service.recording import Part, Start, is_recording, writer
from advisor.service.recording.format import MAGIC, Header, decode, encode
from advisor.service.recording.parts import part_name, tidy
from advisor.service.recording.recorder import Recorder
from tests.support.service import recorded_lines, recorded_parts, until

START = Start.of(Config(), None)
HEADER = Header(run="a", events_before=0, start=START).encode()
times = st.floats(0, 1e9)
one_line = st.text(st.characters(codec="utf-8", exclude_characters="\r\n"))


@given(
    st.lists(
        st.builds(Line, times, one_line)
        | st.builds(Tick, times)
        | st.builds(CrewCommand, times, st.text(), st.text())
        | st.builds(RefusedCommand, times, st.text(), st.text())
        | st.builds(Heard, times, st.text(), st.text())
    ),
    st.integers(1, 50),
)
def test_events_come_back_exactly_and_a_torn_last_row_is_left_out(events, chunk_bytes):
    events = sorted(events, key=lambda event: event.t_s)
    data = HEADER + b"".join(map(encode, events)) + b"9.5 L $IIMWV,3"
    chunks = (data[at : at + chunk_bytes] for at in range(0, len(data), chunk_bytes))

    assert list(Part(chunks, "it")) == events


@given(st.sampled_from([b"", b"1.5 ", b"1.5 C ", b"nan T", b'1 H ["a",']), st.binary(max_size=12))
def test_any_row_is_an_event_or_is_passed_over(start, rest):
    event = decode(start + rest)

    assert event is None or 0 <= event.t_s < float("inf")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_recording_saved_again_on_windows_reads_the_same(encoding):
    data = f"{HEADER.decode()}1.5 L $PTEST,é\n".replace("\n", "\r\n").encode(encoding)

    assert is_recording(data)
    assert list(Part([data[:201], data[201:]], "it")) == [Line(1.5, "$PTEST,é")]


@pytest.mark.parametrize(
    ("header", "words"), [(b'{"version":2}', "version 2"), (b'{"version":1}', "damaged")]
)
def test_a_header_that_cannot_be_used_is_refused(header, words):
    with pytest.raises(UserError, match=f"day.rec.*{words}"):
        Part([MAGIC + header + b"\n"], "day.rec")


def test_the_start_carries_the_polar_but_no_secret(tmp_path):
    polar = tmp_path / "boat.pol"
    polar.write_text("TWA\\TWS\t6\t12\n40\t3\t4\n90\t4\t5.5\n140\t3.5\t5\n180\t2.5\t4\n")
    (tmp_path / "password").write_text("hush")
    (tmp_path / "boat.toml").write_text(
        '[boat]\npolar = "boat.pol"\n[signalk]\ntoken = "hush"\n'
        '[service]\nsources = ["signalk://boat?token=hush"]\n'
        '[mqtt]\nprefix = "k7"\nurl = "mqtt://me:hush@boat"\npassword_file = "password"\n'
    )
    start = Start.of(load_config(tmp_path / "boat.toml"), None)
    original = polar.read_text()
    polar.write_text("no longer a polar")

    config = start.advisor().config

    assert (config.mqtt.prefix, config.boat.polar.name) == ("k7", "boat.pol")
    assert list(start.files) == [str(polar)]
    assert "hush" not in start.model_dump_json()
    polar.write_text(original)
    assert start.advisor().config.boat.polar == polar


async def record(folder, script, max_mb=1):
    """Runs `script(recorder)` beside a recorder."""
    state_folder = StateFolder(folder)
    recorder = Recorder(Hub(Advisor(), []), START, state_folder, RecordingConfig(max_mb=max_mb))
    await loop.first_to_end([recorder.run(), script(recorder)])
    recorder.close()
    state_folder.release()


async def test_parts_rotate_are_compressed_and_follow_one_another(tmp_path):
    lines = [f"{number:0500d}" for number in range(700)]

    async def script(recorder):
        for number, line in enumerate(lines):
            recorder.witness(Line(number, line))
        await until(lambda: len(list(tmp_path.glob("recordings/*.gz"))) == 3)
        await until(lambda: len(list(tmp_path.glob("recordings/*.rec"))) == 1)

    await record(tmp_path, script)

    assert recorded_lines(tmp_path) == lines
    before = None
    for part in recorded_parts(tmp_path):
        assert part.follows(before)
        assert part.follows(None) == (before is None)
        assert list(part)
        before = part


def test_the_cap_removes_the_oldest_of_ours_and_nothing_else(tmp_path):
    noise = random.Random(0).randbytes
    for run in range(2, 8):
        (tmp_path / part_name((run, 1))).write_bytes(HEADER + noise(10_000))
    theirs = {
        "notes.txt": noise(50_000),
        "best-race.rec": HEADER + noise(50_000),  # ours once, but renamed to be kept
        "run000001-0001.rec": noise(50_000),
        "run000001-0002.rec.gz": gzip.compress(noise(50_000)),
    }
    for name, data in theirs.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "run000001-0003.rec").symlink_to("best-race.rec")

    tidy(tmp_path, before=(7, 1), max_bytes=25_000)

    ours = ["run000005-0001.rec.gz", "run000006-0001.rec.gz", "run000007-0001.rec"]
    assert {path.name for path in tmp_path.iterdir()} == {*theirs, *ours, "run000001-0003.rec"}
    assert {name: (tmp_path / name).read_bytes() for name in theirs} == theirs


async def test_recording_stops_short_of_a_full_disk_and_the_gap_shows(tmp_path, monkeypatch):
    async def script(recorder):
        recorder.witness(Line(0, "before"))
        await until(lambda: recorded_lines(tmp_path))
        with monkeypatch.context() as patch:
            patch.setattr(writer, "RESERVE_BYTES", 10**18)
            recorder.witness(Tick(1))
            await until(lambda: "no space left" in (recorder.problem or ""))
        recorder.witness(Line(2, "lost"))
        await until(lambda: recorder.witness(Line(9, "after")) or recorder.problem is None)

    await record(tmp_path, script)

    first, second = recorded_parts(tmp_path)
    assert list(first) == [Line(0, "before"), Tick(1)]
    assert {event.text for event in second} == {"after"}
    assert not second.follows(first)


async def test_a_hung_disk_costs_bounded_memory_and_no_waiting(tmp_path, monkeypatch):
    thawed, claim = threading.Event(), StateFolder.claim

    async def script(recorder):
        monkeypatch.setattr(StateFolder, "claim", lambda self: thawed.wait(60) and claim(self))
        await asyncio.sleep(0)
        for number in range(1000):
            recorder.witness(Line(number, "x" * 10_000))
        assert "not keeping up" in recorder.problem
        thawed.set()

    await record(tmp_path, script, max_mb=1000)

    assert len(recorded_lines(tmp_path)) == 400
