from dataclasses import astuple
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.instruments import readings as r
from replay.logs import Logs
from replay.logs.race import Gun, RaceLeg
from replay.logs.tables.rows import coordinate
from tests.support.logs import readings_in

START = datetime(2024, 5, 14, 13, 0, 30, tzinfo=UTC)
HEADER = "Time,Lat,Lon,SOG,COG,HDG,BSP,AWA,AWS"
AUCKLAND = Position(-36.8, 174.8)  # variation 20° east


def table(header=HEADER, time=lambda utc: f"{utc:%Y-%m-%d %H:%M:%S}", cells=None, start=START):
    """Six knots along 090° true."""
    lines = [header]
    for second in range(60):
        place = AUCKLAND.moved(90, 3.087 * second)
        utc = start + timedelta(seconds=second)
        lines.append(f"{time(utc)},{place.lat:.7f},{place.lon:.7f},{cells or '6,90,88,6.5,-30,15'}")
    return "\n".join(lines)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **config):
        (tmp_path / "day.csv").write_bytes(text.encode(encoding))
        return readings_in(tmp_path / "day.csv", **config)

    return read


def assert_is_the_sail(found):
    assert len(found[r.Fix]) == 60
    assert astuple(found[r.Fix][0]) == (-36.8, 174.8)
    assert astuple(found[r.GroundTrack][-1]) == pytest.approx((6, 90, False), abs=0.01)
    assert found[r.Heading][-1] == r.Heading(88)
    assert found[r.WaterSpeed][-1].stw_kn == pytest.approx(6.5, abs=0.01)
    assert astuple(found[r.ApparentWind][-1]) == pytest.approx((-30, 15), abs=0.01)
    assert abs(found[r.Utc][-1].utc - START - timedelta(seconds=59)) < timedelta(seconds=0.1)


SAVED = {
    "plain": table(),
    "semicolons and decimal commas": table().replace(",", ";").replace(".", ","),
    "cells that look like NMEA": table(
        HEADER + ",!NOTE,a,b,c,d,e", cells="6,90,88,6.5,-30,15,2,130306,7,255,0,x"
    ),
    "a minus in brackets": table(cells="6,90,88,6.5,(30),15"),
    "boat names as typed": table(HEADER + ",Boat", cells="6,90,88,6.5,-30,15,GBR").replace(
        "GBR", "gbr.", 1
    ),
    "tabs and CRLF": table().replace(",", "\t").replace("\n", "\t\r\n"),
    "quoted decimal commas": '"'
    + table().replace(",", '","').replace(".", ",").replace("\n", '"\n"')
    + '"',
    "title and empty rows": "sep=,\nWind and speed, Tuesday\n\n" + table().replace("\n", "\n,,,\n"),
    "header again": table() + "\n" + HEADER,
    "long names": table(
        "DATE/TIME (UTC), Latitude , Long.,Speed Over Ground (kts),Course (°T),True Heading,"
        "Boat_Speed,Apparent Wind Angle [deg],aws_kn"
    ),
    "units in names": table(
        "time,lat,lon,SOG_km_h,cog,hdg,stw (m/s),awa (rad),AWS mph",
        cells="11.112,90,88,3.344,-0.5236,17.26",
    ),
    "units in a row": table(
        HEADER + "\n,,,km/h,deg,deg,m/s,deg,kn", cells="11.112,90,88,3.344,-30,15"
    ),
    "side in a column": table(HEADER + ",Tack", cells="6,90,88,6.5,30,15,Port"),
    "date apart": table("Date," + HEADER, lambda t: f"{t:%d.%m.%Y,%H:%M:%S}"),
    "date and hhmmss": table("Date," + HEADER, lambda t: f"{t:%Y%m%d,%H%M%S}"),
    "month first": table(time=lambda t: f"{t:%m/%d/%Y %I:%M:%S %p}"),
    "day first": table(time=lambda t: f"{t:%d/%m/%y %H:%M:%S}"),
    "month by name": table(time=lambda t: f'"{t:%a, %b %d, %Y %H:%M:%S}"'),
    "a zone": table(time=lambda t: f"{t - timedelta(hours=5):%Y-%m-%dT%H:%M:%S}.000-0500"),
    "spreadsheet days": table(time=lambda t: f"{t.timestamp() / 86400 + 25569:.6f}"),
    "Unix milliseconds": table(time=lambda t: f"{t.timestamp() * 1000:.0f}"),
    "Windows ticks": table(time=lambda t: f"{int(t.timestamp() + 11644473600) * 10**7}"),
}


@pytest.mark.parametrize("how", SAVED)
def test_however_it_is_saved_a_table_reads_the_same(read, how):
    found, notes = read(SAVED[how])
    assert_is_the_sail(found)
    assert not [note for note in notes if "zone" not in note]


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
def test_encodings(read, encoding):
    assert_is_the_sail(read(SAVED["long names"], encoding)[0])


def test_a_column_map_names_what_the_header_does_not(read):
    text = table(
        "Zeit,Breite,Länge,Fahrt,Kurs,Kompass,Logge,Winkel,Wind",
        lambda t: f"{t + timedelta(hours=2):%y-%m-%d %H:%M:%S}",
        "6,90,88,3.344,30,15",
    )
    with pytest.raises(UserError, match=r"logs\.columns"):
        read(text)
    columns = {"time": "Zeit", "lat": "Breite", "lon": "Länge", "sog": "Fahrt", "cog": "Kurs"}
    columns |= {"heading": "kompass", "aws": "Wind", "stw": {"name": "Logge", "unit": "m/s"}}
    columns |= {"awa": {"name": "Winkel", "negate": True}}
    assert_is_the_sail(read(text, "cp1252", columns=columns, date_order="ymd", utc_offset_h=2)[0])
    with pytest.raises(UserError, match=r"line 1: no column 'Loge'.*Did you mean 'Logge'"):
        read(text, columns=columns | {"stw": "Loge"})


def test_an_ambiguous_date_is_not_guessed(read):
    def slashed(start):
        return table(time=lambda t: f"{t:%m/%d/%Y %H:%M:%S}", start=start)

    text = slashed(START.replace(day=4))
    with pytest.raises(UserError, match=r"line 2: .*05 April or 04 May.*date_order"):
        read(text)
    past_midnight = slashed(START.replace(day=4, hour=23, minute=59))
    for found, _ in (
        read(text, date_order="mdy"),
        read("log 2024-05-04\n" + text),
        read(past_midnight),
    ):
        assert found[r.Utc][0].utc.month == 5


def test_the_track_tells_magnetic_bearings_and_wrong_units(read):
    found, notes = read(table(cells="6,70,68,6.5,-30,15"))
    assert found[r.Heading][0] == r.Heading(68, magnetic=True)
    assert "magnetic" in notes[-1]
    with pytest.raises(UserError, match=r"'SOG' names no unit.*\"km/h\""):
        read(table(cells="11.1,90,88,12,-30,28"))


def test_sparse_expedition_goes_by_channel_and_keeps_to_our_boat(read):
    text = "!Boat,Utc,BSP,AWA,AWS\n!boat,0,1,7,3\n!v12\n"
    text += "0,45000.5,1,6.5,3,15\n1,45000.5,1,9\n0,45000.500012,7,-30\n0,45000.500023,2,99\n"
    found, notes = read(text)
    assert found[r.WaterSpeed] == [r.WaterSpeed(6.5)]
    assert found[r.ApparentWind] == [r.ApparentWind(-30, 15)]
    assert "1 rows of boats other than" in notes[0]


def test_bad_cells_are_passed_over_and_told(read):
    found, notes = read(table().replace(",6.5,", ",oops,", 1) + "\nTotal,1,2")
    assert (len(found[r.WaterSpeed]), len(found[r.Fix])) == (59, 60)
    assert "2 unreadable cells, first line 2: 'oops' as stw" in notes[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER, "no rows"),
        ("AWS,AWA,BSP,Utc,!Boat\n3,7,1,0,!boat\n6.5,1,45000.5,0\n", "columns have been moved"),
        (table(time=lambda t: "teatime"), "line 2: 'teatime' as time"),
        (table(HEADER.replace("Time", "Hora")), "no time column among 'Hora'"),
    ],
    ids=["no rows", "sparse and reordered", "bad times", "no time column"],
)
def test_a_table_with_no_times_is_refused(read, text, cause):
    with pytest.raises(UserError, match=rf"day\.csv.*{cause}"):
        read(text)


@pytest.mark.parametrize(
    "text", ["-6.255", "00615.30W", "00615,3w", "6° 15.3' W", "W 6 15 18", "6°15'18\"W", "6.255 W"]
)
def test_positions(text):
    assert coordinate(text) == pytest.approx(-6.255)


CELLS = st.text(max_size=8) | st.sampled_from(
    ["1e308", "-1", "nan", "12:61", "1/2/3 4:05", "9" * 400, "45000.5", '"', "!boat", "0", "1e12"]
)


@given(st.lists(st.lists(CELLS, max_size=11), max_size=6), st.integers(1, 20))
def test_no_cells_give_anything_but_readings_or_a_clear_error(tmp_path_factory, rows, at):
    lines = table("Time,Lat,Lon,SOG,COG,HDG,TWD,TWA,Date").replace(",15", ",").split("\n")[:20]
    lines[at:at] = map(",".join, rows)
    path = tmp_path_factory.getbasetemp() / "odd.csv"
    path.write_text("\n".join(lines), errors="replace")
    try:
        assert len(readings_in(path)[0][r.Fix]) >= 19 or any("!boat" in row for row in rows)
    except UserError as error:
        assert "odd.csv" in str(error)


def with_cells(form, header):
    """The usual sail, with its time and place written by `form`."""
    lines = [f"{header},SOG,COG,HDG,BSP,AWA,AWS"]
    for second in range(60):
        place, utc = AUCKLAND.moved(90, 3.087 * second), START + timedelta(seconds=second)
        lat, lon = (deg // 1 * 100 + deg % 1 * 60 for deg in (-place.lat, place.lon))
        cells = form.format(t=utc, lat=place.lat, lon=place.lon, ddmm=lat, dddmm=lon,
                            lat7=place.lat * 1e7, lon7=place.lon * 1e7)  # fmt: skip
        lines.append(f"{cells},6,90,88,6.5,-30,15")
    return "\n".join(lines)


LAYOUTS = [
    ("Time,Pos[ddd.dd]", "{t:%FT%T},{lat:.7f},{lon:.7f}"),
    ("Time,Position", '{t:%FT%T},"{lat:.7f}, {lon:.7f}"'),
    ("Time,Lat,Lon", "{t:%F},{t:%T},{lat:.7f},{lon:.7f}"),
    ("Time,Lat,Lon", "{t:%FT%T},-{ddmm:.5f},{dddmm:.5f}"),
    ("Time,Lat,Lon", "{t:%FT%T},{ddmm:.5f},S,{dddmm:.5f},E"),
    ("Time,Lat,N/S,Lon,E/W", "{t:%FT%T},{ddmm:.5f},S,{dddmm:.5f},E"),
    ("Time,Lat (E7),Lon (E7)", "{t:%FT%T},{lat7:.0f},{lon7:.0f}"),
    ("Time,,Lat,,Lon", "{t:%FT%T},{lat:.7f},{lon:.7f}"),
    ("Time,Lat,Lon", "{t:%Y:%m:%d %T},{lat:.7f},{lon:.7f}\x02"),
    ("Time,Lat,Lon", "{t:%d:%m:%Y:%T}:000,{lat:.7f},{lon:.7f}"),
    ("Time,Lat,Lon", "{t:%F_%H-%M-%S},{lat:.7f},{lon:.7f}"),
    ("Date,Time,Lat,Lon", "{t:%d:%m:%y},{t:%T},{lat:.7f},{lon:.7f}"),
    ("Date (yy/mm/dd),Time,Lat,Lon", "{t:%y/%m/%d},{t:%T},{lat:.7f},{lon:.7f}"),
    ("ddmmyy,hhmmss,Lat,Lon", "{t:%d%m%y},{t:%H%M%S},{lat:.7f},{lon:.7f}"),
]


@pytest.mark.parametrize(("header", "form"), LAYOUTS)
def test_times_and_places_in_other_layouts(read, header, form):
    found, _ = read(with_cells(form, header))
    found[r.Fix][0] = r.Fix(*(round(deg, 6) for deg in astuple(found[r.Fix][0])))
    assert_is_the_sail(found)


def test_a_row_of_another_width_is_passed_over(read):
    lines = table().split("\n")
    lines[9], lines[19] = lines[9].replace("6.5", "6,5"), lines[19].replace(",88", "")
    found, notes = read("\n".join(lines))
    assert len(found[r.Fix]) == 58
    assert {wind.aws_kn for wind in found[r.ApparentWind]} == {15}
    assert "line 10: too many or too few cells" in notes[-1]


WINDS = HEADER + ",TWA,TWS,TWD"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Time,AWA,AWS\n12:00:00,30,12,5\n12:00:01,30,12,5", "4 cells under 3 headings"),
        (table(WINDS, cells="6,90,88,6.5,-30,15,0,-49,9.9,39"), "no wind triangle"),
        (table(WINDS, cells="6,90,88,6.5,-30,15,-49,18.3,39"), "wind's speed"),
        (table(WINDS, cells="6,90,88,6.5,-30,15,-49,9.9,137"), "wind's side"),
        (with_cells("{t:%FT%T},{lat7:.0f},{lon7:.0f}", "Time,Lat,Lon"), "is no position"),
        (table(HEADER.replace("Lat,Lon", "Lon,Lat")), "is no position"),
    ],
    ids=["decimal commas", "slipped", "km/h", "port positive", "integers", "swapped"],
)
def test_a_table_at_odds_with_itself_is_refused(read, text, cause):
    with pytest.raises(UserError, match=cause):
        read(text)


def test_a_wind_triangle_that_closes_is_read(read):
    assert_is_the_sail(read(table(WINDS, cells="6,90,88,6.5,-30,15,-49,9.9,39"))[0])


def test_a_magnetic_compass_beside_a_true_course_and_heel_positive_to_port(read):
    lines, place = ["UTC,Lat,Lon,COG,HDG,TWA,TWD,TWS,Heel"], AUCKLAND
    for second in range(200):
        cog_deg, side = (45, 1) if second < 100 else (225, -1)
        place, twd_deg = place.moved(cog_deg, 3), cog_deg - 20 + 45 * side
        cells = (place.lat, place.lon, cog_deg, cog_deg - 20, 45 * side, twd_deg, 12, 15 * side)
        lines.append(",".join(map(str, (START + timedelta(seconds=second), *cells))))
    found, _ = read("\n".join(lines))
    assert found[r.Heading][0].magnetic and found[r.TrueWindDirection][0].magnetic
    assert found[r.Heel][0] == r.Heel(-15)


@pytest.mark.parametrize("unit_s", [1, -1, 86400])
def test_timer_and_leg_columns_become_race_events(tmp_path, unit_s):
    header, *lines = table(HEADER + ",TmToGun,Leg").split("\n")
    rows = [f"{line},{(30 - n) / unit_s},{int(n > 30)}" for n, line in enumerate(lines)]
    (tmp_path / "log").write_text("\n".join([header, *rows]))
    list(logs := Logs([tmp_path / "log"]))
    assert [event for _, event in logs.race_events] == [
        RaceLeg(0),
        Gun(START + timedelta(seconds=30)),
        RaceLeg(1),
    ]


def test_cells_after_the_last_heading_are_left_out_with_a_note(read):
    found, notes = read(table(cells="6,90,88,6.5,-30,15,reef,2"))
    assert_is_the_sail(found)
    assert "11 cells under 9 headings" in notes[-1]


def test_headings_parted_by_spaces_keep_their_units_or_are_refused(read):
    text = table(time=lambda utc: f"{utc:%FT%TZ}").replace(",", " ")
    assert_is_the_sail(read(text.replace("BSP", "BSP (kn)").replace("HDG", "HDG [deg]"))[0])
    with pytest.raises(UserError, match="9 cells under 10 headings"):
        read(text.replace("BSP", "Boat Speed"))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Time,Lat,Lon,SOG,COG", "2025-06-14,12:00:0{},43.5,6.25,5.5,270"),
        ("Time,Lat,N/S,Lon,E/W,SOG,COG", "2025-06-14 12:00:0{},43.5,N,6.25,E,5.5,270"),
    ],
)
def test_a_separator_at_the_end_of_each_row_moves_no_column(tmp_path, header, row):
    (tmp_path / "log.csv").write_text("\n".join([header, *(row.format(s) + "," for s in range(9))]))
    found, _ = readings_in(tmp_path / "log.csv")
    assert {(fix.lat, fix.lon) for fix in found[r.Fix]} == {(43.5, 6.25)}
    assert {(track.sog_kn, track.cog_deg) for track in found[r.GroundTrack]} == {(5.5, 270)}
