import bz2
import csv
import gzip
import io
import lzma
import re
import tracemalloc
import zipfile
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.errors import UserError
from replay.logs import Logs
from replay.simulator import SimulatedBoat

BOAT = SimulatedBoat()
LINES = [line for _ in range(600) for line in BOAT.step()]
TEXT = "\n".join(LINES)


def zipped(*members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in members:
            archive.writestr(name, TEXT)
    return packed.getvalue()


def read(tmp_path, data):
    (tmp_path / "day.log").write_bytes(data)
    logs = Logs([tmp_path / "day.log"])
    return list(logs), logs.notes


SAVED = {
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode(), preset=0),
    "zip": zipped("day.nmea"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 unmarked": TEXT.encode("utf-16-be"),
    "mark and CRLF": "\r\n".join(LINES).encode("utf-8-sig"),
    "lone CR": "\r".join(LINES).encode(),
    "NULs": "\n\0\0".join(LINES).encode() + bytes(200_000),
    "one long line": "".join(LINES).encode(),
    "noise before sentences": b"\n\xfe\x81".join(line.encode() for line in LINES),
}


@pytest.mark.parametrize("how", SAVED)
def test_however_it_is_saved_a_log_reads_the_same(tmp_path, how):
    records, notes = read(tmp_path, SAVED[how])
    assert [record.text for record in records] == LINES
    assert [record.t_s for record in records[::5]] == list(range(600))
    assert not notes


def test_a_cut_archive_gives_what_it_has_and_says_so(tmp_path):
    records, notes = read(tmp_path, SAVED["gzip"][:-3000])
    assert [record.text for record in records[:2000]] == LINES[:2000]
    assert "cut short" in notes[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Dear crew,\nbring sandwiches.\n", "no instrument data"),
        (b"\x1f\x8b not gzip", "cannot read"),
        (zipped("a", "b"), "holds 2 files"),
        (zipped("[Content_Types].xml", "b"), "Save the sheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_log_is_refused_by_name(tmp_path, data, cause):
    with pytest.raises(UserError, match=rf"day\.log: .*{cause}"):
        read(tmp_path, data)


def test_a_missing_file_is_refused_before_any_is_read(tmp_path):
    (tmp_path / "good.log").write_text(TEXT)
    with pytest.raises(UserError, match=r"gone\.log: cannot read"):
        Logs([tmp_path / "good.log", tmp_path / "gone.log"])


def test_an_endless_line_takes_little_memory(tmp_path):
    (tmp_path / "day.log").write_bytes(gzip.compress((TEXT + "x" * 12_000_000).encode(), 1))
    tracemalloc.start()
    count = sum(1 for _ in Logs([tmp_path / "day.log"]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count >= len(LINES)
    assert peak < 5_000_000


@given(st.lists(st.binary(max_size=20) | st.sampled_from(LINES[:40]).map(str.encode), max_size=40))
def test_damage_never_stops_the_reader(tmp_path_factory, pieces):
    records, _ = read(tmp_path_factory.getbasetemp(), f"{LINES[0]}\n".encode() + b"".join(pieces))
    assert all(first.t_s <= second.t_s for first, second in pairwise(records))


@pytest.mark.parametrize(
    "name",
    [
        "avnav_sassnitz_kmh.nmea",
        "hrosailing_greifswald.vdr",
        "irene_2008_swiss_champ.txt",
        "kbox_millis_prefix.log",
        "neutron_dance.log",
        "rausch.txt",
    ],
)
def test_real_logs_last_as_long_as_their_catalogue_says(shared, name):
    with (shared / "corpus/SOURCES.tsv").open() as file:
        contents = {row["file"]: row["contents"] for row in csv.DictReader(file, delimiter="\t")}
    minutes = int(re.search(r"(\d+) min", contents[f"nmea0183/{name}"])[1])
    times = [record.t_s for record in Logs([shared / "corpus/nmea0183" / name])]
    sailed_s = sum(step_s for a, b in pairwise(times) if (step_s := b - a) < 60)
    assert sailed_s / 60 == pytest.approx(minutes, abs=1)


SOUND = b"$IIHDT,20.0,T\n" * 3


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lambda: b"\r" * 200_000, "no instrument data"),
        (lambda: gzip.compress(SOUND + b"A" * 10**7), "unpacks to over 200 times"),
        (lambda: b"<gpx>" + b"<a>" * 100, "nested too deeply"),
        (lambda: b"<gpx><!--" + b"x" * 2**21, "runs on"),
        (lambda: b"<kml>" + b"".join(b"<a%d/>" % n for n in range(3000)), "too many"),
    ],
    ids=["carriage returns", "one packed line", "nesting", "a comment", "names"],
)
def test_what_would_take_unbounded_time_or_memory_is_refused_on_opening(tmp_path, data, cause):
    (tmp_path / "log").write_bytes(data())
    with pytest.raises(UserError, match=cause):
        Logs([tmp_path / "log"])
