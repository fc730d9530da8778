import gzip
import sys

import numpy as np
import pyproj
import pytest

from advisor.errors import UserError
from advisor.wind.fields import Held, read_current, read_ensemble, read_stations, read_wind
from tests.support.passage import KNOT, NOON_S, write_even, write_netcdf


def test_it_is_linear_in_place_and_time_and_unknown_outside(tmp_path):
    east = np.array([0, 8])[:, None, None] + np.array([[2, 3], [0, 1]])
    field = read_wind(write_even(tmp_path / "a.nc", [51, 50], [359, 1], east, 0, hours=(0, 4)))
    assert field.at(50.5, 0, NOON_S + 3600) == pytest.approx(1 + 0.5 + 2)
    assert field.wind(50, -1, NOON_S + 7200) == pytest.approx((270, 4 / KNOT))
    outside = [(52, 0, NOON_S), (50.5, 2, NOON_S), (50.5, 0, NOON_S - 1), (50.5, 0, NOON_S + 15e3)]
    assert np.isnan(field.velocity_ms(*np.transpose(outside))).all()
    assert all(np.isnan(field.at(*where)) for where in outside)
    assert "1.00°W to 1.00°E" in field.why_unknown(*outside[0])
    assert "to 2024-06-01 16:00 UTC" in field.why_unknown(*outside[3])
    assert Held(field).at(50, -1, NOON_S + 1e6) == pytest.approx(8)


@pytest.mark.parametrize(
    ("lons", "lon", "east"),
    [([178, -178], -179, 0.75), ([178, 182], 179, 0.25), ([0, 90, 180, 270], -45, 1.5)],
)
def test_the_date_line_and_the_seam_of_a_global_grid(tmp_path, lons, lon, east):
    field = read_wind(write_even(tmp_path / "a.nc", [0, 1], lons, np.arange(len(lons)), 0))
    assert field.at(0.5, lon, NOON_S) == pytest.approx(east)
    assert field.velocity_ms(0.5, lon + 360, NOON_S) == pytest.approx(east)


def test_wrf_is_unstaggered_turned_and_brought_to_sail_height(tmp_path):
    lambert = pyproj.Proj("+proj=lcc +lon_0=-20 +lat_0=43 +lat_1=43 +lat_2=43 +R=6370000")
    x, y = lambert(6, 43)
    lon, lat = lambert(
        *np.meshgrid(x + 1e3 * np.arange(-2, 3), y + 1e3 * np.arange(-2, 3)), inverse=True
    )
    levels = np.broadcast_to(np.array([0, 60 * 9.81])[:, None, None], (1, 2, 5, 5))
    variables = {
        "XTIME": ("t", [0], {"units": "minutes since 2024-06-01 12:00:00"}),
        "XLAT": ("t y x", [lat], {}),
        "XLONG": ("t y x", [lon], {}),
        "U": ("t z y xs", np.broadcast_to(np.arange(6.0) + 5.5, (1, 1, 5, 6)), {}),
        "V": ("t z ys x", np.zeros((1, 1, 6, 5)), {}),
        "PH": ("t zs y x", levels * 0, {}),
        "PHB": ("t zs y x", levels, {}),
    }
    field = read_wind(write_netcdf(tmp_path / "wrfout", variables), height_m=3)
    turned_deg = 26 * np.sin(np.radians(43))
    expected = (270 + turned_deg, 8 * (3 / 30) ** (1 / 7) / KNOT)
    assert field.wind(43, 6, NOON_S) == pytest.approx(expected, abs=0.02)


def test_units_are_read_and_a_current_fades_to_the_shore(tmp_path):
    east = [50, np.nan, np.nan, np.nan]
    path = write_even(
        tmp_path / "c.nc", [0, 1], [0, 1, 2, 3], east, 0, names=("uo", "vo"), units="cm/s"
    )
    (packed := tmp_path / "c.gz").write_bytes(gzip.compress(path.read_bytes()))
    got = read_current(packed).velocity_ms(0.5, [0, 0.5, 2.5], NOON_S)
    assert got[:2] == pytest.approx([0.5, 0.25])
    assert np.isnan(got[2])


def test_files_of_one_time_each_are_one_forecast(tmp_path):
    paths = [write_even(tmp_path / f"{h}.nc", [0, 1], [0, 1], h, 0, hours=[h]) for h in (6, 0)]
    (field,) = read_ensemble(paths)
    assert field.at(0, 0, NOON_S + 7200) == pytest.approx(2)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "neither GRIB nor NetCDF"),
        (b"<html>busy</html>", "neither GRIB nor NetCDF"),
        (b"GRIB\0\0\0\2 and no more", "cut short"),
        (b"\x89HDF\r\n\x1a\n broken", "cannot be decoded"),
        (b"BZh9 broken", "cannot be decoded"),
        (None, "cannot read"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, data, words):
    if data is not None:
        (tmp_path / "bad.grb").write_bytes(data)
    with pytest.raises(UserError, match=f"bad.grb: .*{words}"):
        read_wind(tmp_path / "bad.grb")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygrib", None)
    monkeypatch.delitem(sys.modules, "advisor.wind.fields.grib", raising=False)
    (tmp_path / "a.grb").write_bytes(b"GRIB")
    with pytest.raises(UserError, match=r"needs pygrib.*\[weather\]"):
        read_wind(tmp_path / "a.grb")


@pytest.fixture
def stations(tmp_path):
    for name, lat, lon, tws in (("a", 43, 6, 6), ("b", 43, 6.02, 12), ("c", 43.02, 6, 12)):
        rows = [f"{t},{lat},{lon},0,{tws}" for t in (0, 300, 600)[: 2 if name == "a" else 3]]
        (tmp_path / f"{name}.csv").write_text("\n".join(["t_s,lat,lon,twd_deg,tws_kn", *rows]))
    return tmp_path


def test_stations_are_interpolated_inside_and_their_mean_outside(stations):
    field = read_stations(stations)
    _, tws_kn = field.wind([43.005, 43.002, 43.05, 45], [6.005, 6.002, 6.05, 6], 100)
    assert tws_kn == pytest.approx([9, 7.2, 10, np.nan], nan_ok=True)
    assert field.surrounds([43.005, 43.05], [6.005, 6.05], 100).tolist() == [True, False]
    assert field.wind(43.002, 6.002, 500)[1] == pytest.approx(12)  # the first has fallen silent
    assert "0 s to 600 s" in field.why_unknown(43, 6, 601)


def test_a_station_saved_by_a_spreadsheet_reads_the_same(stations):
    text = (stations / "a.csv").read_text().replace(",", ";").replace(";0;6", ";0;6,0")
    (stations / "a.csv").write_text(f"Pin end\n{text.upper()}\n;;;;\n", encoding="utf-16")
    assert read_stations(stations).wind(43.005, 6.005, 100)[1] == pytest.approx(9)
    (stations / "a.csv").write_text(text.replace("300;43", "300;143"))
    with pytest.raises(UserError, match=r"a.csv: line 3: '143' is no value for lat"):
        read_stations(stations)
