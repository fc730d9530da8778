"""Each real table and track, against its own columns or bytes as read here independently."""

import csv
import re
from datetime import UTC, datetime
from struct import unpack_from

import pytest

from advisor.instruments import readings as r
from tests.support.logs import readings_in

FIELDS = {
    "lat": (r.Fix, "lat"),
    "sog": (r.GroundTrack, "sog_kn"),
    "heading": (r.Heading, "heading_deg"),
    "stw": (r.WaterSpeed, "stw_kn"),
    "awa": (r.ApparentWind, "awa_deg"),
    "tws": (r.TrueWindAngle, "tws_kn"),
}
ROWS = 1500


def column(name, factor=1):
    return lambda row: float(row[name]) * factor


EXPEDITION = {"lat": "Lat", "sog": "SOG", "heading": "HDG", "stw": "BSP", "awa": "AWA"}
TABLES = {
    "expedition_dense_2022May31.csv": ("2022-05-31T10:14:55", EXPEDITION),
    "expedition_sparse_2022Oct27.csv": ("2022-10-27T00:00:00", EXPEDITION),
    "astra_regata.log": (
        "2017-07-08T12:39:06",
        {
            "lat": lambda row: 45 + float(row["Latitudine"][2:-1]) / 60,
            **{"sog": "Ext_SOG", "heading": "Heading", "stw": "Boatspeed", "awa": "AW_angle"},
        },
    ),
    "rowdy_part.csv": (
        "2015-09-21T13:13:21",
        {"lat": "Lat. ", "heading": "Heading", "stw": "Speed Through Water", "tws": "TWS"},
    ),
    "sailgp_gbr.csv": (
        "2025-01-19T02:59:50",
        {
            "stw": column("BOAT_SPEED_km_h_1", 1 / 1.852),
            "tws": column("TWS_SGP_km_h_1", 1 / 1.852),
            "heading": "HEADING_deg",
        },
    ),
    "tallinn_2023-10-04.csv": (
        "2023-10-04T14:30:04",
        {"lat": "lat", "sog": "sog", "awa": lambda row: float(row["awa"]) * float(row["tack"])},
    ),
    "vakaros_export.csv": (
        "2025-11-23T13:41:18",
        {"lat": "latitude", "sog": "sog_kts", "heading": "hdg_true"},
    ),
}


def rows_of(name, lines):
    if "sparse" in name:
        names, channels, _, *rows = csv.reader(lines)
        by_channel = dict(zip(channels, names, strict=True))
        return [{by_channel[c]: v for c, v in zip(x[2::2], x[3::2], strict=True)} for x in rows]
    if "astra" in name:
        return list(csv.DictReader(lines[1:], delimiter="\t"))
    return list(csv.DictReader(lines))


def values_of(rows, read):
    for row in rows:
        try:
            yield (column(read) if isinstance(read, str) else read)(row)
        except (KeyError, TypeError, ValueError):
            continue


@pytest.mark.parametrize("name", TABLES)
def test_tables(shared, tmp_path, name):
    lines = (shared / "corpus/csv" / name).read_text().splitlines()[:ROWS]
    (tmp_path / "log").write_text("\n".join(lines))
    found, _ = readings_in(tmp_path / "log")
    start, columns = TABLES[name]
    assert found[r.Utc][0].utc.isoformat().startswith(start)
    for quantity, read in columns.items():
        kind, field = FIELDS[quantity]
        # A cell that is left out for a moment is paired again, so compare without repeats.
        got = {round(getattr(reading, field), 9) for reading in found[kind]}
        sent = {round(value, 9) for value in values_of(rows_of(name, lines), read)}
        assert got == sent != set(), quantity
    # Their courses differ from their tracks by the variation.
    assert found[r.GroundTrack][-1].magnetic == name.startswith(("expedition", "astra"))


def test_gpx(shared):
    path = shared / "corpus/csv/suunto_track.gpx"
    places = re.findall(r'<trkpt lat="(.*?)" lon="(.*?)"', path.read_text())
    assert readings_in(path)[0][r.Fix] == [r.Fix(float(lat), float(lon)) for lat, lon in places]


def test_vkx(shared):
    path = shared / "corpus/csv/vakaros_2023-10-21.vkx"
    key, unix_ms, lat, lon, sog_ms = unpack_from("<BQiif", path.read_bytes(), 0x27)
    found, notes = readings_in(path)
    assert (key, len(found[r.Fix]), notes) == (2, 47_734, [])
    assert found[r.Utc][0].utc == datetime.fromtimestamp(unix_ms / 1000, UTC)
    assert found[r.Fix][0] == r.Fix(lat / 1e7, lon / 1e7)
    assert found[r.GroundTrack][0].sog_kn == pytest.approx(sog_ms * 3600 / 1852)


def test_deckmans_columns_are_told_by_its_own_sums(shared):
    path = shared / "corpus/csv/deckman_newport.log"
    rows = [line.split(",") for line in path.read_text().split("\n")[1:] if line.strip()]
    found, _ = readings_in(path)
    assert [wind.tws_kn for wind in found[r.TrueWindAngle]] == [float(row[14]) for row in rows]
    assert found[r.TrueWindAngle][0] == r.TrueWindAngle(-147, 10.5)
    assert found[r.Fix][0] == r.Fix(41.521689, -71.338883)
    assert f"{found[r.Utc][0].utc:%F %T}" == "2016-06-01 12:52:31"
    assert found[r.Heading][0].magnetic and not found[r.GroundTrack][0].magnetic
    assert found[r.Heel][0] == r.Heel(4.5)  # the wind is from port


def test_bravos_positions_are_degrees_and_minutes(shared):
    found, _ = readings_in(shared / "corpus/csv/bravo_10hz.txt")
    assert found[r.Fix][0].lat == pytest.approx(32 + 43.586499 / 60)
    assert found[r.Fix][0].lon == pytest.approx(-117 - 12.419408 / 60)
    assert found[r.ApparentWind][0] == r.ApparentWind(19.224663, 11.366679)
