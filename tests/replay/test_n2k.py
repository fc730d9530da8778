import json
import re
from base64 import b64encode
from dataclasses import astuple
from datetime import UTC, datetime
from math import atan, degrees
from struct import pack, unpack_from

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.instruments import readings as r
from advisor.instruments.formats.decoded import Refusal, Unused
from advisor.instruments.formats.decoder import Decoder
from advisor.instruments.formats.n2k import PGNS
from replay.logs import Logs
from replay.simulator import sentence
from tests.support.instruments import Bench
from tests.support.logs import heard, readings_in

KN = 3600 / 1852
TWO_RAD = degrees(2)


def wind(reference, angle=20000):
    return pack("<BHHB2s", 0, 1000, angle, 0xF8 | reference, b"\xff\xff")


def plain(pgn, data):
    return f"2024-05-04T12:00:00.000Z,2,{pgn},7,255,{len(data)},{data.hex(',')}"


def full_fix(method):
    place = (int(-43.5e16), int(172.25e16))
    return pack("<BHI3qB", 0, 20000, 36_000_000, *place, 0, method << 4) + bytes(11)


def frames(data, sequence=2):
    data = bytes([len(data)]) + data
    pieces = [data[at : at + 7].ljust(7, b"\xff") for at in range(0, len(data), 7)]
    return [f"can0 0DF80507#{sequence << 5 | i:02X}{piece.hex()}" for i, piece in enumerate(pieces)]


def assert_same(got, expected):
    assert list(map(type, got)) == list(map(type, expected))
    for reading, wanted in zip(got, expected, strict=True):
        if isinstance(wanted, r.Utc):
            assert reading == wanted
        else:
            assert astuple(reading) == pytest.approx(astuple(wanted))


WIND = wind(2)
FORMS = [
    plain(130306, WIND),
    f"1714824000000;A;{plain(130306, WIND)}",
    plain(130306, WIND).replace(",00,", ",0,").replace(",", ";") + ";;",
    f"12:00:00.000 R 09FD0207 {WIND.hex(' ').upper()}\r\n",
    f"09FD0207 {WIND.hex(' ').upper()}",
    f"  can0  09FD0207   [8]  {WIND.hex(' ').upper()}",
    f" (1714824000.123456)  can0  09FD0207   [8]  {WIND.hex(' ').upper()}",
    f"<0x09fd0207> [8] {WIND.hex(' ')}",
    f"(1714824000.000000) can0 09FD0207#{WIND.hex().upper()}",
    f"(1714824000.000000) can0 9FD0207#{WIND.hex().upper()}",
    f"12:00:00.000 R 9FD0207 {WIND.hex(' ').upper()}",
    f"2024-05-04T12:00:00.000Z,NMEA2000,130306,CAN0,09FD0207{WIND.hex().upper()}",
    f"1714824000000,NMEA2000,can0,130306,93 13 02 02 fd 01 ff 07 00 00 00 00 08 {WIND.hex(' ')} 55",
    f"A120000.000 07FF2 1FD02 {WIND.hex().upper()}",
    sentence(f"PCDIN,01FD02,00000000,07,{WIND.hex().upper()}"),
    sentence(f"MXPGN,01FD02,2807,{WIND[::-1].hex().upper()}"),
    f"!PDGY,130306,2,7,255,12.345,{b64encode(WIND).decode()}",
]


@pytest.mark.parametrize("line", FORMS)
def test_every_form_gives_the_same_wind_from_the_same_device(line, tmp_path):
    (decoded,) = Decoder().decode(line)
    assert decoded.source == "130306.2 from 7"
    assert_same(decoded.readings, [r.ApparentWind(TWO_RAD, 10 * KN)])
    (tmp_path / "log").write_text(line)
    assert readings_in(tmp_path / "log")[0][r.ApparentWind] == list(decoded.readings)


NOW = r.Utc(datetime(2024, 10, 4, 1, tzinfo=UTC))


@pytest.mark.parametrize(
    ("pgn", "data", "expected"),
    [
        (130306, wind(0), [r.TrueWindDirection(TWO_RAD, 10 * KN, over_ground=True)]),
        (130306, wind(1), [r.TrueWindDirection(TWO_RAD, 10 * KN, True, over_ground=True)]),
        (130306, wind(3), [r.TrueWindAngle(TWO_RAD, 10 * KN, over_ground=True)]),
        (130306, wind(4), [r.TrueWindAngle(TWO_RAD, 10 * KN)]),
        (130306, wind(2, angle=0xFFFF), []),
        (130306, wind(7), []),
        (128259, pack("<BHHBBB", 0, 300, 0xFFFF, 0, 255, 255), [r.WaterSpeed(3 * KN)]),
        (
            127250,
            pack("<BHhhB", 0, 19000, 1000, -500, 0xFD),
            [r.Variation(degrees(-0.05), from_compass=True), r.Heading(TWO_RAD, magnetic=True)],
        ),
        (127257, pack("<BhhhB", 0, 1, 2, -3000, 255), [r.Heel(degrees(-0.3))]),
        (129025, pack("<ii", -435_000_000, 1_722_500_000), [r.Fix(-43.5, 172.25)]),
        (129025, pack("<ii", 0x7FFFFFFF, 0x7FFFFFFF), []),
        (129026, pack("<BBHHH", 0, 0xFC, 0xFFFF, 0, 0xFFFF), [r.GroundTrack(0, None)]),
        (129029, full_fix(1), [NOW, r.Fix(-43.5, 172.25)]),
        (129029, full_fix(0), []),
        (127488, pack("<BH5x", 1, 7200), [r.EngineSpeed(1800, 1)]),
        (128000, pack("<Bh5x", 0, -1000), [r.MeasuredLeeway(degrees(-0.1))]),
        (129291, pack("<BBHH2x", 0, 0xFD, 20000, 100), [r.MeasuredCurrent(TWO_RAD, KN, True)]),
        (130577, pack("<BB6H", 0, 0, 1, 1, 1, 1, 20000, 100), [r.MeasuredCurrent(TWO_RAD, KN)]),
        (
            130578,
            pack("<hh8x", 3000, 300),
            [r.WaterSpeed(3 * KN), r.MeasuredLeeway(degrees(atan(0.1)))],
        ),
        (130824, pack("<HHhHh", 0x997D, 0x2066, 5, 0x209C, -3000), [r.MastRotation(degrees(-0.3))]),
        (126992, pack("<BBHI", 0, 0xF0, 20000, 36_000_000), [NOW]),
    ],
)
def test_messages(pgn, data, expected):
    assert_same(heard(plain(pgn, data)), expected)


def analyzed(pgn, fields):
    return json.dumps(
        {"timestamp": "2024-05-04-12:00:00.000", "src": 7, "pgn": pgn, "fields": fields}
    )


JSON_FORMS = [
    analyzed(130306, {"Wind Speed": 10, "Wind Angle": 5.0, "Reference": "Apparent"}),
    analyzed(130306, {"windSpeed": 10, "windAngle": 0.0873, "reference": "Apparent"}),
    '{"windData":'
    + analyzed(130306, {"windSpeed": 10, "windAngle": 5, "reference": {"value": 2}})
    + "}",
]


@pytest.mark.parametrize("line", JSON_FORMS)
def test_canboats_json_in_degrees_or_radians(line):
    (wind,) = heard('{"version":"6.0.0","units":"std"}', line)
    assert astuple(wind) == pytest.approx((5, 10 * KN), abs=0.01)


def test_canboats_json_keeps_to_radians_once_it_has_seen_them():
    lines = [analyzed(127250, {"Heading": rad, "Reference": "True"}) for rad in (1.9999, 2.0)]
    assert_same(heard(*lines)[1:], [r.Heading(TWO_RAD)])
    assert heard(analyzed(126992, {"Date": "2024.10.04", "Time": "01:00:00.0000"})) == [NOW]


def test_ais_gives_contacts_but_never_our_own_boat():
    def report(mmsi, channel):
        place = pack("<BIii", 18, mmsi, 60_000_000, 430_000_000)
        return place + pack("<BHH", 60 << 2, 20000, 300) + bytes([0, 0, channel << 3]) + bytes(6)

    name = pack("<BI", 24, 235000001) + b"MISCHIEF".ljust(20, b"@") + bytes(2)
    boat = Bench().instruments
    for pgn, data in [(129039, report(235000001, 0)), (129039, report(2, 4)), (129809, name)]:
        boat.feed(plain(pgn, data), 0)
    (rival,) = boat.contacts.heard_since(0)
    assert (rival.key, rival.name, rival.position.lat) == (
        "235000001",
        "MISCHIEF",
        pytest.approx(43),
    )
    assert (rival.cog_deg, rival.sog_kn) == pytest.approx((TWO_RAD, 3 * KN))


def test_a_route_in_several_messages_is_whole_and_stays_so():
    def part(start, *lats):
        marks = (pack("<HBBii", 1, 2, 1, lat * 10**7, 60_000_000) for lat in lats)
        head = pack("<4HB3B", start, len(lats), 1, 1, 0xE0, 2, 1, 255)
        return plain(129285, head + b"".join(marks))

    boat = Bench().instruments
    for line in (part(0, 41, 42), part(2, 43), part(0, 41, 42)):
        boat.feed(line, 0)
    assert [mark.position.lat for mark in boat.route()] == pytest.approx([41, 42, 43])
    boat.feed(part(0, 44, 45), 0)
    assert [mark.position.lat for mark in boat.route()] == pytest.approx([44, 45])


def test_fast_packets_are_joined_unless_a_frame_is_lost():
    whole = frames(full_fix(1))
    assert_same(heard(*whole), [NOW, r.Fix(-43.5, 172.25)])
    assert heard(*whole[:2], *whole[3:]) == []
    assert heard(*whole[:2], *frames(full_fix(1), sequence=3)[2:]) == []


def test_damage_is_refused_by_cause():
    decode, seasmart = Decoder().decode, FORMS[-3]
    assert decode(seasmart.replace("E8", "E9")) == [Refusal("wrong checksum")]
    for cut in (seasmart[:-5], FORMS[0][:-6], FORMS[3][:30], FORMS[5][:-3]):
        assert decode(cut) == [Refusal("cut short")]
    assert decode(plain(128267, bytes(8))) == [Unused("PGN 128267")]


def test_wrapped_messages_share_a_line_with_sentences():
    got = heard(FORMS[-3] + sentence("HCHDT,45,T") + FORMS[-3])
    assert list(map(type, got)) == [r.ApparentWind, r.Heading, r.ApparentWind]


def test_a_log_with_no_time_goes_by_the_usual_rates(tmp_path):
    (tmp_path / "log").write_text(f"{FORMS[5]}\n" * 101)
    assert list(Logs([tmp_path / "log"]))[-1].t_s == pytest.approx(10)


@given(st.lists(st.tuples(st.sampled_from(sorted(PGNS)), st.binary(max_size=50)), max_size=30))
def test_no_bytes_raise_or_give_nan(messages):
    assert "nan" not in repr(heard(*(plain(*message) for message in messages)))


@given(st.sampled_from(FORMS), st.integers(0, 80), st.integers(0, 5), st.text(max_size=4))
def test_no_damaged_line_raises(line, at, lost, noise):
    assert len(heard(line[:at] + noise + line[at + lost :])) <= 1


# Each real log's wind messages, found by a pattern of its own and unpacked by the standard.
WIND_IN = {
    "aava_plain.data": r",130306,\d+,255,8,(.*)",
    "susteranna_actisense_serial.raw": r",130306,\d+,255,8,(.*)",
    "merrimac_ydwg.raw": r"R .[19D]FD02.. (.*)",
    "candump_log.txt": r" .[19D]FD02..#(.*)",
    "candump_screen.txt": r" .[19D]FD02..   \[8\]  (.*)",
    "actisense_w2k_ascii.raw": r" 1FD02 (.*)",
    "seasmart_pcdin.log": r"PCDIN,01FD02,\w+,\w+,(\w+)",
}
PLACES = [
    (59.7, 24.7),
    (52.6, 5.5),
    (14.6, -61),
    (46, -1.3),
    (42.5, -71.4),
    (53.2, 5.4),
    (54.4, 13.7),
]


@pytest.mark.parametrize(("name", "place"), [*zip(WIND_IN, PLACES, strict=True)])
def test_real_logs_agree_with_their_own_bytes(shared, name, place):
    path = shared / "corpus/n2k" / name
    texts = re.findall(WIND_IN[name], path.read_text())
    fields = [unpack_from("<xHHB", bytes.fromhex(text.replace(",", ""))) for text in texts]
    sent = {
        (round(degrees(a / 1e4), 3), round(s / 100 * KN, 3)) for s, a, f in fields if f & 7 == 2
    }
    found, _ = readings_in(path)
    got = {(round(w.awa_deg, 3), round(w.aws_kn, 3)) for w in found[r.ApparentWind]}
    assert sent
    assert sent <= got if "pcdin" in name else sent == got  # that one has MWV as well
    assert all(astuple(fix) == pytest.approx(place, abs=0.1) for fix in found[r.Fix])
    assert found[r.Fix] and found[r.Heading]
