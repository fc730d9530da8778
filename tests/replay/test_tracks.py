"""Tracks: GPX, TCX, KML, FIT, Vakaros and Velocitek."""

import re
from contextlib import suppress
from dataclasses import astuple
from datetime import UTC, datetime, timedelta
from io import BytesIO
from itertools import pairwise
from math import cos, pi, radians, sin
from struct import pack
from zipfile import ZipFile

import pytest
from fitdecode import FitDataMessage, FitReader
from hypothesis import given, settings
from hypothesis import strategies as st

from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.instruments import readings as r
from replay.logs import Logs
from replay.logs.race import Gun, LineEnd, TimerStopped
from tests.support.logs import readings_in

KN = 3600 / 1852
POINTS = "".join(
    f'<trkpt lat="43.{i}" lon="-6"><time> 2024-05-04T14:00:0{i}+02:00 </time><extensions>'
    "<x:speed>3</x:speed><x:course>45</x:course></extensions></trkpt>\n"
    for i in range(5)
)
GPX = f'<?xml version="1.0"?><gpx><wpt lat="1" lon="1"/><trk><trkseg>{POINTS}</trkseg></trk></gpx>'


def position(second):
    """Heading 60°, heeled 20° to port."""
    yaw, roll = radians(60 / 2), radians(-20 / 2)
    turned = (
        cos(yaw) * cos(roll),
        cos(yaw) * sin(roll),
        sin(yaw) * sin(roll),
        sin(yaw) * cos(roll),
    )
    unix_ms = 1714824000000 + 1000 * second
    return pack("<BQ2i7f", 2, unix_ms, 430_000_000, -60_000_000, 3, pi / 4, 0, *turned)


def page(*rows):
    return b"\xff\x05" + bytes(6) + b"".join(rows) + b"\xfe\0\0"


VKX = page(position(0), pack("<BQ2f", 0x0A, 0, 330, 8), pack("<BQ2f", 0x0B, 0, 2, 0), position(1))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(data):
        (path := tmp_path_factory.getbasetemp() / "track").write_bytes(data)
        return readings_in(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_gpx(read, encoding):
    found, notes = read(GPX.encode(encoding))
    assert found[r.Fix] == [r.Fix(float(f"43.{i}"), -6) for i in range(5)]
    assert found[r.Utc][0].utc == datetime(2024, 5, 4, 12, tzinfo=UTC)
    assert astuple(found[r.GroundTrack][0]) == pytest.approx((3 * KN, 45, False))
    assert not notes


def test_a_cut_gpx_gives_what_it_has(read):
    found, notes = read(GPX[:-60].encode())
    assert len(found[r.Fix]) == 4
    assert "damaged at line 5" in notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GPX.replace("trkpt", "rtept"), "no track points with times"),
        (GPX.replace("<gpx>", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>'), "entities"),
    ],
    ids=["a route", "entities"],
)
def test_gpx_that_is_no_track_is_refused(read, text, cause):
    with pytest.raises(UserError, match=cause):
        read(text.encode())


def test_vkx(read):
    found, notes = read(VKX)
    assert found[r.Fix] == [r.Fix(43, -6)] * 2
    assert astuple(found[r.GroundTrack][0]) == pytest.approx((3 * KN, 45, False))
    assert (found[r.Heading][0].heading_deg, found[r.Heel][0].heel_deg) == pytest.approx((60, -20))
    assert astuple(found[r.ApparentWind][0]) == pytest.approx((330, 8 * KN))
    assert found[r.WaterSpeed][0].stw_kn == pytest.approx(2 * KN)
    assert not notes


def test_an_unknown_vkx_row_costs_only_the_rest_of_its_page(read):
    found, notes = read(page(position(0), b"\x77abc", position(1)) + page(position(2)) + b"\x02ab")
    assert [utc.utc.second for utc in found[r.Utc]] == [0, 2]
    assert "1 pages" in notes[0]


@given(st.sampled_from([VKX * 3, GPX.encode()]), st.integers(0, 400), st.binary(max_size=20))
def test_damage_gives_what_is_left_or_a_clear_error(read, data, at, noise):
    try:
        assert len(read(data[:at] + noise + data[at + len(noise) :])[0][r.Fix]) <= 8
    except UserError as error:
        assert "track" in str(error)


NOON = datetime(2024, 5, 4, 12, tzinfo=UTC)
FIXES = [r.Fix(43 + i / 100, -6) for i in range(4)]


def each(form, lon=-6, step_s=50):
    times = (NOON + timedelta(seconds=i * step_s) for i in range(len(FIXES)))
    pairs = zip(FIXES, times, strict=True)
    return "".join(form.format(lat=f.lat, lon=lon, t=f"{t:%FT%TZ}", utc=t) for f, t in pairs)


PLACEMARK = (
    "<Placemark><TimeStamp><when>{t}</when></TimeStamp>"
    "<Point><coordinates>\n {lon},{lat},0</coordinates></Point></Placemark>"
)
TRKPT = '<trkpt lat="{lat}" lon="{lon}"><time>{t}</time></trkpt>'


def folder(name, inside):
    return f"<Folder><name>{name}</name>{inside}</Folder>"


def fit():
    fields = bytes([253, 4, 0x86, 0, 4, 0x85, 1, 4, 0x85])
    body = pack("<BBBHB", 0x40, 0, 0, 20, 3) + fields
    for i, fix in enumerate(FIXES):
        lat, lon = (round(deg * 2**31 / 180) for deg in astuple(fix))
        body += pack("<BIii", 0, int(NOON.timestamp()) - 631_065_600 + 50 * i, lat, lon)
    body += pack("<BIii", 0, 1_083_758_600, 0x7FFFFFFF, 0x7FFFFFFF)  # no fix
    return pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body + bytes(2)


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def vtk_record(kind, *values):
    inner = b"".join(varint(n << 3) + varint(value) for n, value in enumerate(values, 1) if value)
    record = varint(kind << 3 | 2) + varint(len(inner)) + inner
    return pack("<H", len(record)) + record


def vtk():
    """Heading 300° magnetic, upright."""
    return b"".join(
        vtk_record(1, int(NOON.timestamp()) + 50 * i, 0, 2 * round(fix.lat * 1e7), 119_999_999,
                   61, 45, 2 * 866, 0, 0, 2 * 500)
        for i, fix in enumerate(FIXES)
    )  # fmt: skip


def kmz(text):
    with ZipFile(packed := BytesIO(), "w") as archive:
        archive.writestr("doc.kml", text)
        archive.writestr("files/icon.png", "")
    return packed.getvalue()


TRACKS = {
    "KML placemarks": f"<kml>{each(PLACEMARK)}</kml>".encode(),
    "KMZ": kmz(f"<kml>{each(PLACEMARK)}</kml>"),
    "KML steps": (
        "<kml>"
        + each(
            "<Placemark><TimeSpan><begin>{t}</begin></TimeSpan><LineString>"
            "<coordinates>{lon},{lat},0 1,1,0</coordinates></LineString></Placemark>"
        )
        + "</kml>"
    ).encode(),
    "KML track": (
        f"<kml><Placemark><gx:Track>{each('<when>{t}</when>')}"
        f"{each('<gx:coord>{lon} {lat} 0</gx:coord>')}</gx:Track></Placemark></kml>"
    ).encode(),
    "TCX": (
        "<TrainingCenterDatabase>"
        + each(
            "<Trackpoint><Time>{t}</Time><Position><LatitudeDegrees>{lat}</LatitudeDegrees>"
            "<LongitudeDegrees>{lon}</LongitudeDegrees></Position></Trackpoint>"
        )
        + "</TrainingCenterDatabase>"
    ).encode(),
    "VCC": (
        "<VelocitekControlCenter>"
        + each('<Trackpoint dateTime="{t}" latitude="{lat}" longitude="{lon}"/>')
        + "</VelocitekControlCenter>"
    ).encode(),
    "GPX with unpadded times": (
        "<gpx>" + each(TRKPT.replace("{t}", "2024-5-4T12:{utc.minute}:{utc.second}Z")) + "</gpx>"
    ).encode(),
    "GPX with a control byte and a bare ampersand": (
        f"<gpx><trk><name>B&G\x02 &nbsp;&amp;</name>{each(TRKPT)}</trk></gpx>"
    ).encode(),
    "FIT": fit(),
    "VTK": vtk(),
}


@pytest.mark.parametrize("kind", TRACKS)
def test_every_kind_of_track_gives_the_same_points(read, kind):
    found, notes = read(TRACKS[kind])
    assert [astuple(fix) for fix in found[r.Fix]] == [pytest.approx(astuple(f)) for f in FIXES]
    assert [(time.utc - NOON).total_seconds() for time in found[r.Utc]] == [0, 50, 100, 150]
    assert not notes


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(TRACKS)), st.integers(0, 400), st.integers(0, 9), st.binary(max_size=4)
)
def test_a_damaged_track_is_read_or_refused(read, kind, at, lost, noise):
    with suppress(UserError):
        found, _ = read(TRACKS[kind][:at] + noise + TRACKS[kind][at + lost :])
        assert len(found[r.Fix]) <= len(FIXES)


def test_a_fleets_file_gives_one_boat_and_names_the_others(tmp_path):
    boats = folder("Ann", each(PLACEMARK)) + folder("Bo", each(PLACEMARK, lon=-7))
    (path := tmp_path / "fleet.kml").write_text(f"<kml><Document>{boats}</Document></kml>")
    found, notes = readings_in(path)
    assert found[r.Fix] == FIXES
    assert "holds the boats 'Ann', 'Bo'" in notes[0]
    assert {fix.lon for fix in readings_in(path, boat="bo")[0][r.Fix]} == {-7}
    assert Logs([path]).boat_names == ["Ann", "Bo"]
    with pytest.raises(UserError, match="no boat 'Cy'"):
        readings_in(path, boat="Cy")


def test_boats_with_two_trackers_keep_their_names_and_the_one_in_use(tmp_path):
    def boat(name, lon):
        spare = folder("Backup positions", each(PLACEMARK, lon=9))
        return folder(name, folder("Used positions", each(PLACEMARK, lon=lon)) + spare)

    (path := tmp_path / "fleet.kml").write_text(f"<kml>{boat('Ann', -6)}{boat('Bo', -7)}</kml>")
    assert readings_in(path)[0][r.Fix] == FIXES
    assert Logs([path]).boat_names == ["Ann", "Bo"]


def test_a_zip_of_an_unknown_version_is_refused(read):
    """Found by fuzzing."""
    data = bytearray(TRACKS["KMZ"])
    data[data.index(b"PK\x01\x02") + 6] = 239
    with pytest.raises(UserError, match="cannot read this log"):
        read(data)


def test_tracks_at_different_times_are_one_boats(read):
    later = each(TRKPT).replace("T12", "T14")
    assert (
        len(read(f"<gpx><trk>{each(TRKPT)}</trk><trk>{later}</trk></gpx>".encode())[0][r.Fix]) == 8
    )


def events_in(tmp_path, data):
    (tmp_path / "log").write_bytes(data)
    list(logs := Logs([tmp_path / "log"]))
    return [event for _, event in logs.race_events]


def test_a_vakaros_timer_and_line(tmp_path):
    def timer(kind, left_s):
        return pack("<BQBi", 4, 1714824000000, kind, left_s)

    ends = pack("<BQB2f", 5, 0, 1, 43, -6) + pack("<BQB2f", 5, 0, 0, -(2**31), 2**31)
    assert events_in(tmp_path, page(position(0), timer(1, 300), ends, timer(4, 300))) == [
        Gun(NOON + timedelta(minutes=5)),
        LineEnd("committee", 43, -6),
        TimerStopped(race_ended=True),
    ]


def test_a_velocitek_timer_line_and_compass(tmp_path):
    data = vtk() + vtk_record(2, 1, 150) + vtk_record(2, 4, 150) + vtk_record(16, 2)
    assert events_in(tmp_path, data) == [
        Gun(NOON + timedelta(minutes=5)),
        LineEnd("pin", pytest.approx(43.03), -6),
    ]
    found, _ = readings_in(tmp_path / "log")
    assert found[r.Heading][0] == r.Heading(pytest.approx(300, abs=0.1), magnetic=True)
    assert found[r.GroundTrack][0] == r.GroundTrack(6.1, 45)


def test_a_race_computers_sentences(tmp_path):
    lines = b"$IIHDT,20,T\n$PRACR,STR,120000,040524\n$PRACR,STR,12\n$PRACR,STOP\n"
    assert events_in(tmp_path, lines) == [Gun(NOON), TimerStopped(race_ended=False)]


def test_real_tracks_agree_with_their_own_figures(shared):
    def sailed_m(fixes):
        places = [Position(*astuple(fix)) for fix in fixes]
        return sum(a.bearing_range(b)[1] for a, b in pairwise(places))

    tcx = shared / "corpus/tracks/garmin_race.tcx"
    fixes, text = readings_in(tcx)[0][r.Fix], tcx.read_text()
    assert [fix.lat for fix in fixes] == list(
        map(float, re.findall(r"<LatitudeDegrees>(.*?)<", text))
    )

    watch = shared / "corpus/tracks/garmin_windsurf.fit"
    with FitReader(watch) as frames:
        (session,) = (f for f in frames if isinstance(f, FitDataMessage) and f.name == "session")
    found, _ = readings_in(watch)
    assert sailed_m(found[r.Fix]) == pytest.approx(session.get_value("total_distance"), rel=0.03)
    end = session.get_value("start_time") + timedelta(
        seconds=session.get_value("total_elapsed_time")
    )
    assert abs(found[r.Utc][-1].utc - end) < timedelta(minutes=1)

    for kml in sorted((shared / "corpus/fleets/ilca7").iterdir())[:2]:
        places = re.findall(r"<coordinates>(.*?),(.*?),", kml.read_text())
        assert readings_in(kml)[0][r.Fix] == [r.Fix(float(y), float(x)) for x, y in places]
