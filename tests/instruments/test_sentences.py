from datetime import UTC, datetime
from functools import reduce
from operator import xor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from advisor.instruments import readings as r
from advisor.instruments.formats.decoded import Heard, Refusal, Unused
from advisor.instruments.formats.nmea0183 import SENTENCES
from advisor.instruments.formats.sentences import decode_sentences
from replay.simulator import sentence
from tests.support.instruments import BEAT, Bench, rmc

NOON = datetime(2026, 6, 14, 12, tzinfo=UTC)
HERE, FIX = "4330.000,N,01615.000,W", r.Fix(43.5, -16.25)
GOOD = {
    "IIMWV,318.0,T,12.0,N,A": [r.TrueWindAngle(318, 12)],
    "IIMWV,35,R,18.52,K,A": [r.ApparentWind(35, approx(10))],
    "IIMWV,35,R,7.2,M,A": [r.ApparentWind(35, approx(14, abs=0.01))],
    "IIVWR,028.,L,16.0,N,,,,": [r.ApparentWind(-28, 16)],
    "IIVWR,28,R,,N,,M,18.52,K": [r.ApparentWind(28, approx(10))],
    "IIVWT,43,L,11.1,N,5.7,M,20.6,K": [r.TrueWindAngle(-43, 11.1)],
    "IIMWD,356,T,350,M,10,N,5.1,M": [r.TrueWindDirection(356, 10)],
    "IIMWD,,,64.,M,24.1,N,12.4,M": [r.TrueWindDirection(64, 24.1, magnetic=True)],
    "WIMDA,29.9,I,1.01,B,18,C,,C,,,,C,,T,112,M,,N,5.144,M": [
        r.TrueWindDirection(112, approx(10, abs=0.01), magnetic=True, over_ground=True)
    ],
    "IIVWR,180,,9,N,,,,": [r.ApparentWind(180, 9)],
    "IIVHW,,,,,5.4,N,0,K": [r.WaterSpeed(5.4)],
    "IIVHW,,T,77,M,,N,9.26,K": [r.WaterSpeed(approx(5)), r.Heading(77, True, relayed=True)],
    "VDVBW,6.1,0.0,A,,,V": [r.WaterSpeed(6.1)],
    "VDVBW,6,-0.525,A,,,V": [r.WaterSpeed(6), r.MeasuredLeeway(approx(-5, abs=0.01))],
    "IIHDG,359,2.5,E,9,W": [r.Variation(-9, from_compass=True), r.Heading(1.5, magnetic=True)],
    "IIHDG,100,,,,": [r.Heading(100, magnetic=True)],
    "IIHDM,100,M": [r.Heading(100, magnetic=True)],
    "IIHDG,100,,,9.0,": [r.Heading(100, magnetic=True)],
    "GNTHS,70.5,A": [r.Heading(70.5)],
    "RAOSD,91,A,93,P,6.1,W,,,N": [r.Heading(91, relayed=True)],
    "PASHR,120000,91,T,-14.5,2.1,0,0.1,0.1,0.2,1,1": [r.Heading(91, relayed=True), r.Heel(-14.5)],
    "IIVDR,,T,87,M,1.2,N": [r.MeasuredCurrent(87, 1.2, magnetic=True)],
    f"GNGNS,120000,{HERE},NAN,9,0.9,2,44,,": [r.TimeOfDay(43200), FIX],
    f"GPRMC,120000,D,{HERE},,,140626,,,D": [r.Utc(NOON), FIX],
    f"GNRMC,120000.00,A,{HERE},0.1,,140626,2.0,W,A,V": [
        r.Utc(NOON), FIX, r.GroundTrack(0.1, None), r.Variation(-2)
    ],
    f"GPRMC,120000,A,{HERE},,,000000,,": [r.TimeOfDay(43200), FIX],
    f"GPGGA,000001.5,{HERE},2,9,0.9,2,M,44,M,,": [r.TimeOfDay(1.5), FIX],
    f"GPGLL,{HERE},120000,A": [r.TimeOfDay(43200), FIX],
    "GPVTG,45,T,40,M,6.1,N,11.3,K,A": [r.GroundTrack(6.1, 45)],
    "GPVTG,,T,40,M,6.1,N,11.3,K": [r.GroundTrack(6.1, 40, magnetic=True)],
    "GPVTG,45,40,6.1,11.3": [r.GroundTrack(6.1, 45)],
    "GPZDA,120000,14,06,2026,-02,00": [r.Utc(NOON)],
    "GPZDA,120000,14,06,26,,": [r.Utc(NOON)],
    "GPZDA,120000,,,,00,": [r.TimeOfDay(43200)],
    "IIXDR,A,2.1,D,PTCH,A,-14.5,D,ROLL": [r.Heel(-14.5)],
    "IIXDR,C,C,,C,AIR,A,11.5,D,Heel Angle,A,-1.-4,D,TRIM": [r.Heel(11.5)],
    f"GPRMB,A,0.1,L,A,TOP,{HERE},1.0,0,4,V,A": [r.ActiveWaypoint("TOP", 43.5, -16.25, 1852)],
    f"GPBWC,120000,{HERE},0,T,,M,,N,TOP": [r.ActiveWaypoint("TOP", 43.5, -16.25)],
    f"GPWPL,{HERE},TOP": [r.NamedPoint("TOP", 43.5, -16.25)],
    "GPRTE,2,1,w,RACE,A,B": [r.RoutePart(("A", "B"), 1, 2, from_last_mark=True)],
}  # fmt: skip


def decode(line):
    return list(decode_sentences(line))


def tagged(tag, body):
    return f"\\{tag}*{reduce(xor, tag.encode()):02X}\\{sentence(body)}"


@pytest.mark.parametrize("body", GOOD)
def test_each_sentence_gives_its_readings_with_or_without_a_checksum(body):
    assert decode(sentence(body)) == decode(f"${body}") == [Heard(body[:5], tuple(GOOD[body]))]


@pytest.mark.parametrize("body", [body for body in GOOD if body[2:5] not in ("WPL", "RTE", "BWC")])
def test_a_line_cut_anywhere_never_gives_a_wrong_reading(body):
    whole = sentence(body)
    for end in range(len(whole)):
        for decoded in decode(whole[:end]):
            assert all(reading in GOOD[body] for reading in getattr(decoded, "readings", ()))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("$IIMWV,91.0,R,13.0,N,A*3A", "wrong checksum"),
        ("$IIMWV,44.0,R,13.0,N,A*3", "cut short"),
        ("$IIMWV,44.0,R,1", "cut short"),
        ("\\s:mast*00\\" + sentence("IIHDT,10,T"), "wrong checksum"),
        (sentence("IIMWV,170,R,48,N,V"), "marked invalid"),
        (sentence("IIMWV,nan,R,48,N,A"), "bad field"),
        (sentence("IIMWV,30,R,1e1,N,A"), "bad field"),
        (sentence("IIMWV,30,R,12,,A"), "bad field"),
        (sentence("IIVWT,319.0,a,11.1,N,,,,"), "bad field"),
        (sentence("IIVWR,319.0,L,11.1,N,,,,"), "bad field"),
        (sentence("IIHDT,10,M"), "bad field"),
        (sentence("IIHDG,999.9,,,,"), "out of range"),
        (sentence("GPGLL,4375.000,N,01615.000,W,120000,A"), "bad field"),
        (sentence("GPRMC,,V,,,,,,,,,,N"), "no fix"),
        (sentence(rmc(place="0000.000,N,00000.000,E", time="120000")), "no fix"),
        (sentence(f"GPGGA,120000,{HERE},0,0,,,M,,M,,"), "no fix"),
        (sentence(f"GPGGA,120000,{HERE},6,0,,,M,,M,,"), "estimated or simulated fix"),
        (sentence(f"GPGLL,{HERE},120000,A,S"), "estimated or simulated fix"),
        (sentence(f"GNGNS,120000,{HERE},NN,0,,,,,"), "no fix"),
        (sentence("GNTHS,70,E"), "estimated or simulated heading"),
        (sentence("GNTHS,70,V"), "marked invalid"),
        ("$IILWY,A,-1", "cut short"),
        (sentence("IIMWV,,R,,N,A"), "MWV with empty fields"),
        (sentence("IIHDT,,T"), "HDT with empty fields"),
        (sentence("GPRMB,A,0.5,L,,TOP,,,,,2.4,48,,V,A"), "RMB with empty fields"),
        (sentence("GPVTG,0,T,,M,0,N,0,K,N"), "no fix"),
    ],
)
def test_a_damaged_line_is_refused_with_its_cause(line, cause):
    assert decode(line) == [Refusal(cause)]


def test_sentences_are_found_among_a_loggers_additions():
    heading = Heard("IIHDT", (r.Heading(20),))
    line = sentence("IIHDT,20.0,T")
    assert decode(
        f"\0\0 1591: {line.lower().replace('iihdt', 'IIHDT').replace(',t', ',T')}\r\n"
    ) == [heading]
    assert decode(f"$IIMWV,4{line}{line}") == [Refusal("cut short"), heading, heading]


def test_a_checksum_of_one_digit_and_a_talker_of_dashes():
    assert sentence("IIHDT,20,T").endswith("*0E")
    assert decode("$IIHDT,20,T*E") == [Heard("IIHDT", (r.Heading(20),))]
    assert decode(sentence("--HDT,20,T")) == [Heard("--HDT", (r.Heading(20),))]


def test_a_tag_block_names_the_source():
    assert decode(tagged("s:mast,c:1781434800", "IIHDT,20,T"))[0].source == "IIHDT from mast"


@pytest.mark.parametrize(
    "line", ["$IIDPT,4.2,0", "!AIVDM,1,1,,A,1", "$PGRMC,A", "$SAMWD,1,T,,M,9,N,,M"]
)
def test_depth_ais_proprietary_and_our_own_echo_are_passed_over(line):
    assert decode(line) == [Unused(line[1:6])]


@pytest.mark.parametrize(
    "body",
    ["IIXDR,P,1.01,B,Barometer", "IIXDR,A,9,D,WHEEL", "IIMDA,30,I,1,B,,C", "ERRPM,S,1,90,,A"],
)
def test_a_sentence_that_holds_something_else_is_unused(body):
    assert decode(sentence(body)) == [Unused(body[:5])]


@pytest.mark.parametrize(
    ("body", "source", "readings"),
    [
        ("IIXDR,A,3,D,ROLL RATE,A,345,D,ROLL#CAL", "IIXDR", [r.Heel(-15)]),
        ("IIXDR,A,20,D,MastRot", "IIXDR", [r.MastRotation(20)]),
        ("IILWY,A,-7.0", "IILWY", [r.MeasuredLeeway(-7)]),
        ("ERRPM,E,2,-1200,,A", "ERRPM engine 2", [r.EngineSpeed(1200, 2)]),
        ("IIXDR,T,800,R,ENGINE#1", "IIXDR engine 1", [r.EngineSpeed(800, 1)]),
        ("PFEC,GPatt,91,+02.1,-14.5", "PFEC", [r.Heading(91, relayed=True), r.Heel(-14.5)]),
    ],
)
def test_leeway_engines_and_attitude(body, source, readings):
    assert decode(sentence(body)) == [Heard(source, tuple(readings))]


@pytest.mark.parametrize(
    "halves",
    [("WIMWV,31,R,,,A", "IIMWV,,R,15,N,A"), ("IIVWR,,,15,N,,,,", "IIVWR,31,R,,,,,,")],
)
def test_an_angle_and_a_speed_sent_apart_are_one_wind_until_either_stops(halves):
    bench = Bench()
    boat = bench.run(*halves)
    assert (boat.awa_deg, boat.aws_kn) == approx((31, 15))
    assert bench.run(halves[0], seconds=10).awa_deg is None
    assert any(cause.startswith("wind with no") for cause in bench.health["refused"])


def wpl(name, minutes):
    return f"ECWPL,43{minutes:02d}.000,N,01620.000,E,{name}"


@pytest.mark.parametrize("route_first", [False, True])
@pytest.mark.parametrize(
    ("points", "names", "minutes"),
    [
        ([("S", 1), ("Y", 2), ("Y", 3), ("F", 4)], "S,Y,Y,F", [1, 2, 3, 4]),
        ([("S", 1), ("Y", 2), ("Y", 2), ("Y", 3), ("Y", 3)], "S,Y,Y", [1, 2, 3]),
        ([("", 1), ("A", 2), ("", 3)], ",A,,,", [1, 2, 3]),
        ([("S", 1), ("W", 2), ("L", 3)], "S,W,L,W,L,,", [1, 2, 3, 2, 3]),
        ([("S", 1), ("W", 9), ("L", 3), ("W", 2)], "S,W,L", [1, 2, 3]),
        ([("S", 1), ("Y", 2), ("Y", 3)], "S,Y,Y,Y", []),
    ],
    ids=["alike", "doubled", "blank", "laps", "moved", "cannot be told"],
)
def test_a_route_keeps_every_mark(points, names, minutes, route_first):
    bench, lines = Bench(), [wpl(*point) for point in points]
    lines.insert(0 if route_first else len(lines), f"ECRTE,1,1,c,R,{names}")
    for _ in range(3):
        bench.run(*lines, seconds=1)
        route = bench.instruments.route()
        assert [round(mark.position.lat % 1 * 60) for mark in route] == minutes
        assert all(mark.name for mark in route)


FIELD = st.one_of(
    st.sampled_from(
        ["", "0", "-0", "359.9", "360", "180", "999999999", "235960", "311299", "9999"]
    ),
    st.sampled_from([*"AVRTLNSEWMKD", "4310.0", "ROLL", "inf", "٣"]),
    st.text(max_size=4),
)
BODY = st.builds(
    lambda name, fields: ",".join([name if name[0] == "P" else f"II{name}", *fields]),
    st.sampled_from(sorted(SENTENCES)),
    st.lists(FIELD, max_size=15),
)


@st.composite
def altered(draw):
    fields = draw(st.sampled_from(sorted(GOOD))).split(",")
    fields[draw(st.integers(1, len(fields) - 1))] = draw(FIELD)
    return ",".join(fields)


@given(st.lists(st.tuples(BODY | altered(), st.sampled_from([0, 0.1, 1, 5, 1e5])), max_size=30))
def test_no_line_raises_or_leaves_a_nan(steps):
    bench = Bench()
    bench.run(*BEAT, rmc(), seconds=1)
    for body, wait_s in steps:
        bench.instruments.feed(f"${body}", bench.t_s)
        bench.t_s += wait_s
        boat = bench.run(seconds=1)
        values = [getattr(boat, name) for name in boat.__slots__]
        assert all(value == value for value in values)
    assert bench.health["lines"] == 4 + len(steps)
