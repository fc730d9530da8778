import json
from math import radians

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.common.units import KNOT_MS
from advisor.errors import UserError
from advisor.polar import read_polar, write_polar
from tests.support.polar import true_kn, true_polar

WINDS = [8, 12]
ROWS = {42: [5.1, 6.2], 90: [6.5, 7.6], 170: [4.3, 6.0]}
POINTS = [(w, a, v) for a, speeds in ROWS.items() for w, v in zip(WINDS, speeds, strict=True)]
CLEAN = "TWA\\TWS;8;12\n42;5.1;6.2\n90;6.5;7.6\n170;4.3;6.0\n"


def curves(each_wind, each_point):
    return [each_wind(w, [each_point(a, v) for tws, a, v in POINTS if tws == w]) for w in WINDS]


SIGNAL_K = curves(
    lambda w, points: {"trueWindSpeed": w * KNOT_MS, "angleData": points},
    lambda a, v: [-radians(a), v * KNOT_MS, 0],
)
MAXSEA = curves(
    lambda w, items: f'<PolarCurve><PolarCurveIndex value ="{w}"/>{"".join(items)}</PolarCurve>',
    lambda a, v: f'<PolarItem><Angle value="{a}"/><Value value="{v}"/></PolarItem>',
)
SAME = {
    "tabs": CLEAN.replace(";", "\t"),
    "doubled tabs": CLEAN.replace(";", "\t\t"),
    "spaces": CLEAN.replace(";", "   "),
    "commas": CLEAN.replace(";", ", "),
    "decimal commas": CLEAN.replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(".", ",").replace(";", " "),
    "quoted": "".join(f'"{x}"\n' for x in CLEAN.replace(".", ",").replace(";", '","').split()),
    "title and footer": f"sep=;\nFirst 31.7;;\n\n{CLEAN};;\nMeasured in 2024\n",
    "title with as many numbers": f"Sailed 14 16\n{CLEAN}",
    "indented": "".join(f";{line};\n" for line in CLEAN.split()),
    "blank corner": CLEAN.replace("TWA\\TWS", ""),
    "no corner": CLEAN.replace("TWA\\TWS;", ""),
    "zero corner": CLEAN.replace("TWA\\TWS", "0"),
    "units in cells": "twa / tws 8 kt 12 kt\n42° 5.1 6.2\n90º 6.5 7.6\n170 deg 4.3 6.0",
    "unsorted": "TWA;12;8\n170;6.0;4.3\n42;6.2;5.1\n90;7.6;6.5",
    "both tacks": CLEAN + "270;6.5;7.6\n-42;5.1;6.2\n",
    "transposed": "TWS\\TWA;42;90;170\n8;5.1;6.5;4.3\n12;6.2;7.6;6.0",
    "expedition": "!a boat\n8 42 5.1 90 6.5 170 4.3\n12 42 6.2 90 7.6 170 6.0",
    "speed first": "TWS,V1,A1,V2,A2,V3,A3\n8,5.1,42,6.5,90,4.3,170\n12,6.2,42,7.6,90,6.0,170",
    "long": "Heel,BTV,TWA,TWS\n" + "".join(f"9,{v},{a},{w}\n" for w, a, v in POINTS),
    "hrosailing": "PolarDiagramTable\nTWS\n8,12\nTWA\n42,90,170\nBSP\n5.1,6.2\n6.5,7.6\n4.3,6",
    "orc": json.dumps({"vpp": {"speeds": WINDS, "angles": list(ROWS), **ROWS}}),
    "recorder": json.dumps({a: dict(zip(WINDS, v, strict=True)) for a, v in ROWS.items()}),
    "signal k": json.dumps({"activePolar": "b", "polars": {"a": {}, "b": {"windData": SIGNAL_K}}}),
    "pasted": f"```json\n{json.dumps({'speeds': WINDS, 'angles': list(ROWS), **ROWS})}\n```",
    "maxsea": f'<?xml version="1.0" encoding="ISO-8859-1"?><Polar>{"".join(MAXSEA)}</Polar>',
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("polars")

    def read(text, name="boat.pol", encoding="utf-8", units=None):
        (folder / name).write_bytes(text.encode(encoding))
        return read_polar(folder / name, units)

    return read


def assert_clean(polar, warnings):
    assert (polar.tws_kn.tolist(), polar.twa_deg.tolist()) == (WINDS, list(ROWS))
    assert polar.table_kn.tolist() == list(ROWS.values())
    assert warnings == []


@pytest.mark.parametrize("name", SAME)
def test_every_dialect_reads_the_same(read, name):
    assert_clean(*read(SAME[name]))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman", "gbk"]
)
@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\r\n"])
def test_every_encoding_and_line_end_reads_the_same(read, encoding, end):
    assert_clean(*read(CLEAN.replace("42", "42°").replace("\n", end), encoding=encoding))


@pytest.mark.parametrize("hole", ["0", "0.0", "", "-"])
def test_a_hole_is_filled_across_the_shorter_gap(read, hole):
    polar, warnings = read(f"TWA;8;10;12\n42;5;5.7;6.2\n90;6.4;{hole};7.6\n170;4;5;6")
    assert polar.speed_kn(10, 90) == pytest.approx(7.0)
    assert warnings == [
        "boat.pol: filled 1 zero or blank cell from the speeds around, the first at 90° in 10 kn"
    ]


def test_a_blank_in_an_expedition_row_is_a_hole(read):
    polar, warnings = read("8;42;5;90;6;170;4\n10;42;6;90;;170;5\n12;42;7;90;8;170;6")
    assert polar.speed_kn(10, 90) == pytest.approx(7)
    assert "filled 1" in warnings[0]


def test_zeros_stand_in_the_no_go_zone_a_calm_and_a_gale(read):
    text = "TWA;0;10;30;45;60\n0;0;0;0;0;0\n30;0;0;4;0;0\n45;0;6;7;2;0\n170;0;5;11;6;0"
    polar, warnings = read(text)
    assert polar.table_kn.tolist() == [
        [float(cell) for cell in line.split(";")[1:]] for line in text.split()[1:]
    ]
    assert warnings == []


def test_a_table_from_52_degrees_gets_a_sound_beat_and_a_warning(read):
    polar, warnings = read("TWA;6;16\n52;5;7.3\n90;5.8;8.2\n135;4.9;8.6\n150;4.1;7.7")
    assert 37 < polar.beat(16).twa_deg < polar.beat(6).twa_deg < 47
    assert polar.beat(6).speed_kn == pytest.approx(4.5, abs=0.15)
    assert polar.run(16).twa_deg < 160
    assert "starts at 52°" in warnings[0]
    assert "ends at 150°" in warnings[1]


BODY = "52;5.6;6.9\n90;6.5;7.6\n135;5.7;7.6\n180;3.9;5.8\n"


@pytest.mark.parametrize(
    "text",
    [
        f"TWS;8;12\nBeat Angle;43°;39°\nBeat VMG;3.657;4.818\n{BODY}Run VMG;4.34;6.073\n"
        "Gybe Angle;145°;157°",
        f"twa/tws;8;12\n0;0;0\n43;5;0\n39;0;6.2\n{BODY}145;5.298;0\n157;0;6.597",
        "8 0 0 43 5 52 5.6 90 6.5 135 5.7 145 5.298 180 3.9\n"
        "12 0 0 39 6.2 52 6.9 90 7.6 135 7.6 157 6.597 180 5.8",
    ],
)
def test_stated_targets_are_kept(read, text):
    polar, warnings = read(text)
    assert [polar.speed_kn(8, 43), polar.speed_kn(12, 157)] == pytest.approx([5, 6.597], abs=0.002)
    assert [polar.beat(w).twa_deg for w in WINDS] == pytest.approx([43, 39], abs=1)
    assert [polar.run(w).twa_deg for w in WINDS] == pytest.approx([145, 157], abs=3.5)
    assert warnings == []


def test_scattered_measurements_become_a_polar(read):
    dice = np.random.default_rng(0)
    points = zip(dice.uniform(7, 15, 150), dice.uniform(40, 178, 150), strict=True)
    text = "".join(f"{w:.2f},{a:.1f},{true_kn(w, a):.2f}\n" for w, a in points)
    polar, warnings = read(f"tws,twa,stw\n{text}")
    for cell in ((8, 60), (11, 95), (14, 150)):
        assert polar.speed_kn(*cell) == pytest.approx(true_kn(*cell), rel=0.03)
    assert "scattered" in warnings[0]


KMH = "TWA;18.52;37.04\n45;37.04;55.56\n170;55.56;74.08"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (KMH, {"units": "km/h"}),
        (KMH, {"name": "foiler.kph.csv"}),
        (f"Foiler, km/h\n{KMH}", {}),
        ("TWA;5.144;10.289\n45;20;30\n170;30;40", {"units": "m/s,kn"}),
        ("Wind in m/s, boat speed in knots\nTWA;5.144;10.289\n45;20;30\n170;30;40", {}),
    ],
)
def test_stated_units_are_converted(read, text, options):
    polar, _ = read(text, **options)
    assert (polar.tws_kn.tolist(), polar.table_kn.tolist()) == ([10, 20], [[20, 30], [30, 40]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("PK\3\4\0\0\0", "not a text file"),
        ("a shopping list", "no rows of numbers"),
        ("42;5.1;6.2\n90;6.5;7.6", "line 1: no wind speeds"),
        (CLEAN.replace("6.5", "6.S"), "line 3: '6.S' is not a number"),
        (CLEAN.replace("6.5", "-6.5"), "line 3: .* negative"),
        (CLEAN.replace(";6.5", ""), "line 3 has 1 speeds for the 2 columns"),
        (CLEAN.replace("90;", "9O;"), "line 3: '9O' is not an angle"),
        (CLEAN.replace("170", "700"), "line 4: 700 is no wind angle"),
        (CLEAN.replace("12", "8"), "line 1: 8 heads two columns"),
        (CLEAN.replace("12", "l2"), "line 1: 'l2' is not a number"),
        (CLEAN + "90;5;6", "line 5: .* second, different speed .*line 3"),
        (CLEAN + "TWA\\TWS;14;16\n100;7;8", "line 5 starts a second table"),
        (CLEAN.replace(";", ",").replace(".", ","), "line 2 .* decimals with a point"),
        (CLEAN.replace("TWS", "TWS (m/s)"), "mentions m/s.*--units"),
        (KMH, "line 3: no boat sails at 74.08 kn.*--units"),
        ("TWA;8;12\n45;0;0\n90;0;0", "no wind speed has boat speeds"),
        ("8 42 5.1 90 6.5 170 4.3\n12 42 6.2 90 170 6.0", "line 2: .* pairs"),
        ('{"vpp": {"speeds": [8], "angles": [52], "52": [5, 6]}}', "'52' must be a list of 1"),
        ('{"polars": {"a": {}, "b": {}}}', "2 polars"),
        ('{"a": 1,', "line 1: broken JSON"),
        ('{"a":' * 100_000, "nested too deeply"),
        ("<Polar><PolarCurve>", "broken XML"),
        ('<!DOCTYPE p [<!ENTITY a "b">]><p/>', "entities"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_or_ambiguous_file_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(UserError, match=f"boat.pol: .*{cause}"):
        read(text)


@given(
    st.sampled_from(list(SAME.values())),
    st.integers(0, 400),
    st.integers(0, 12),
    st.text('0159;,.- \t\n"[]{}e', max_size=4),
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(read, text, at, cut, put):
    at %= len(text)
    try:
        polar, _ = read(text[:at] + put + text[at + cut :])
    except UserError as error:
        assert "boat.pol: " in str(error)
    else:
        assert polar.beat(10).vmg_kn > 0


@pytest.mark.parametrize("name", ["out.pol", "out.CSV", "out.txt", "out.json"])
def test_what_is_written_reads_back(tmp_path, name):
    write_polar(true_polar(), tmp_path / name)
    polar, warnings = read_polar(tmp_path / name)
    assert polar.table_kn.tolist() == true_polar().table_kn.tolist()
    assert (warnings, [path.name for path in tmp_path.iterdir()]) == ([], [name])


# One cell of each file, read off its text: wind, angle, speed.
REAL = {
    "a31_tab.pol": (20, 150, 9.3),
    "akilaria_blank_corner.pol": (25, 120, 17.1),
    "arcona340_orc_cert.txt": (6, 44.5, 4.88),
    "arcona400_tabs.csv": (14, 110, 8.52),
    "bp5_bom.csv": (15, 30, 12.01),
    "class40_expedition.txt": (8, 135, 7.7),
    "class40_qtvlm.csv": (52, 140, 11.62),
    "farr39_from52.pol": (20, 135, 11.4),
    "hro_table.csv": (16, 110, 7.48),
    "imoca60_twa_tab.pol": (10, 32, 5.8),
    "j105_expedition.txt": (12, 154.7, 6.61),
    "j70_from52.pol": (8, 75, 6.1),
    "maxsea_wind_polar.xml": (3, 50, 2.6),
    "measured_with_holes.pol": (14, 138, 12.57),
    "oe36_swedish.txt": (8, 43.4, 5.11),
    "orc_diagonal.csv": (10, 42.8, 5.11),
    "orc_j105.json": (24, 144, 13.28),
    "orc_speed_guide_tallinn.csv": (6, 144.2, 4.11),
    "sailgp_f50_kmh.csv": (21.8 / 1.852, 40, 34.27 / 1.852),
    "signalk_recorder.json": (12, 5, 0.8),
    "signalk_spec.json": (8 / KNOT_MS, 120, 2.0526 / KNOT_MS),
    "x41_title_line.txt": (12, 90, 8.52),
}


@pytest.mark.parametrize("name", REAL)
def test_real_polars_read_right_and_survive_conversion(shared, tmp_path, name):
    polar, _ = read_polar(shared / "corpus" / "polars" / name)
    tws_kn, twa_deg, speed_kn = REAL[name]
    assert polar.speed_kn(tws_kn, twa_deg) == pytest.approx(speed_kn, abs=0.03)
    for out in (tmp_path / "out.pol", tmp_path / "out.txt"):
        write_polar(polar, out)
        assert read_polar(out)[0].table_kn == pytest.approx(polar.table_kn, abs=0.001)


@pytest.mark.parametrize(
    "labels",
    [
        ("beat angles", "beat sog", "jibe angles", "jibe sog"),
        ("Upwind TWA", "Target speed", "Downwind TWA", "Target speed"),
    ],
)
def test_targets_given_as_angles_and_boat_speeds(read, labels):
    text = "wind speed,8,12,16\n{},43,44,45\n{},6,8,9\nHeel angle,5,9,12\n90,7,9,10\n180,4,5,6\n"
    polar, _ = read((text + "{},140,150,157\n{},11,15,17\n").format(*labels))
    assert (polar.speed_kn(12, 44), polar.speed_kn(12, 150)) == pytest.approx((8, 15), abs=0.02)
    assert polar.run(12).twa_deg == pytest.approx(150, abs=1.5)


def test_a_wide_hole_takes_its_shape_from_the_nearest_wind(read):
    polar, _ = read("twa/tws;8;10\n50;5;6\n90;6.5;\n130;5;6\n")
    assert polar.speed_kn(10, 90) == pytest.approx(6.5 * 6 / 5, abs=0.01)


def test_a_stray_control_byte_is_ignored_unless_it_could_be_a_digit(read):
    table = "twa/tws;8;10\x02\n50;\x005;6\n90;6.5;7.25\n130;5;6\n" + "\0" * 50
    assert read(table)[0].speed_kn(8, 50) == pytest.approx(5, abs=0.01)
    with pytest.raises(UserError, match="line 3"):
        read(table.replace("7.25", "7.\x025"))
