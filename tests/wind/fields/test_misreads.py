"""Weather files that hold something other than the surface wind, or more than fits aboard."""

from struct import pack

import numpy as np
import pyproj
import pytest

from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.wind.fields import files, read_aboard, read_current, read_stations, read_wind
from tests.support.passage import KNOT, NOON_S, write_even, write_netcdf

U, V = 2, 3


def grib(part, value, template=0, extra=b"", process=2, run_h=12):
    """One GRIB 2 message of a constant 10 m wind, on 2 by 2 nodes, valid at noon."""

    def section(number, body):
        return pack(">IB", len(body) + 5, number) + body

    corners = pack(">2I2IB2I2IB", 0, 0xFFFFFFFF, 0, 0, 48, 10**6, 10**6, 10**6, 10**6, 64)
    product = pack(
        ">2H5BHBBIBBI", 0, template, 2, part, process, 0, 0, 0, 0, 1, 12 - run_h, 103, 0, 10
    )
    body = b"".join(
        [
            section(1, pack(">2H3BH7B", 7, 0, 2, 0, 1, 2024, 6, 1, run_h, 0, 0, 0, 1)),
            section(3, pack(">BIBBHB15x2I", 0, 4, 0, 0, 0, 6, 2, 2) + corners),
            section(4, product + b"\xff" * 6 + extra),
            section(5, pack(">IHfHHBB", 4, 0, value, 0, 0, 0, 0)),
            section(6, b"\xff"),
            section(7, b""),
        ]
    )
    return b"GRIB" + pack(">HBBQ", 0, 0, 2, len(body) + 20) + body + b"7777"


@pytest.mark.parametrize(
    "other",
    [
        {"template": 2, "extra": bytes([2, 20])},
        {"template": 2, "extra": bytes([4, 20])},
        {"template": 2, "extra": bytes([0, 20])},
        {"template": 6, "extra": bytes([90])},
        {"process": 7},
        {"run_h": 6},
    ],
    ids=["deviation", "spread", "mean", "percentile", "error", "an older run"],
)
def test_a_later_message_does_not_overwrite_the_wind(tmp_path, other):
    path = tmp_path / "a.grb"
    path.write_bytes(grib(U, 8) + grib(V, 0) + grib(U, 1, **other) + grib(V, 1, **other))
    assert read_wind(path).at(0.5, 0.5, NOON_S) == pytest.approx(8)


def test_an_ensembles_mean_is_a_wind_and_its_spread_is_not(tmp_path):
    path = tmp_path / "a.grb"
    path.write_bytes(grib(U, 8, 2, bytes([0, 20])) + grib(V, 0, 2, bytes([0, 20])))
    assert read_wind(path).at(0.5, 0.5, NOON_S) == pytest.approx(8)
    path.write_bytes(grib(U, 8, 2, bytes([2, 20])) + grib(V, 0, 2, bytes([2, 20])))
    with pytest.raises(UserError, match="only its spread"):
        read_wind(path)


LAMBERT = pyproj.Proj("+proj=lcc +lon_0=-20 +lat_0=43 +lat_1=43 +lat_2=43 +R=6370000")
TURNED_DEG = 26 * np.sin(np.radians(43))


def projected(path, *pairs, nodes=5, step_m=1e3, **others):
    """Each pair is two names, the speed along x, and their attributes."""
    x, y = LAMBERT(6, 43)
    steps = step_m * (np.arange(nodes) - nodes // 2)
    lon, lat = LAMBERT(*np.meshgrid(x + steps, y + steps), inverse=True)
    time = ("time", [0], {"units": "hours since 2024-06-01 12:00"})
    variables = {"time": time, "lat": ("y x", lat, {}), "lon": ("y x", lon, {}), **others}
    for names, speed, notes in pairs:
        for name, value, way in zip(names.split(), (speed, 0), ("east", "north"), strict=True):
            values = np.broadcast_to(value, (1, nodes, nodes))
            variables[name] = ("time y x", values, {"standard_name": f"{way}ward_wind", **notes})
    return write_netcdf(path, variables)


@pytest.mark.parametrize(
    ("names", "notes", "from_deg"),
    [
        ("u10 v10", {"GRIB_uvRelativeToGrid": 1}, 270 + TURNED_DEG),
        ("u10 v10", {"GRIB_uvRelativeToGrid": 0}, 270),
        ("u v", {"long_name": "wind, grid-relative"}, 270 + TURNED_DEG),
        ("UGRD_10maboveground VGRD_10maboveground", {}, 270 + TURNED_DEG),
        ("u v", {}, 270),
    ],
)
def test_wind_along_a_grid_is_turned_to_north(tmp_path, names, notes, from_deg):
    field = read_wind(projected(tmp_path / "a.nc", (names, 8, notes)))
    assert field.wind(43, 6, NOON_S) == pytest.approx((from_deg, 8 / KNOT), abs=0.02)


def test_a_grid_stored_with_x_first_is_turned_the_same(tmp_path):
    x, y = LAMBERT(6, 43)
    lon, lat = LAMBERT(
        *np.meshgrid(x + np.arange(-2e3, 3e3, 1e3), y + np.arange(-2e3, 3e3, 1e3)), inverse=True
    )
    variables = {
        "time": ("time", [0], {"units": "hours since 2024-06-01 12:00"}),
        **{"lat": ("x y", lat.T, {}), "lon": ("x y", lon.T, {})},
        "x_wind": ("time x y", np.full((1, 5, 5), 8), {}),
        "y_wind": ("time x y", np.zeros((1, 5, 5)), {}),
    }
    field = read_wind(write_netcdf(tmp_path / "a.nc", variables))
    assert field.wind(43, 6, NOON_S)[0] == pytest.approx(270 + TURNED_DEG, abs=0.02)


def test_a_pressure_level_that_no_variable_names_still_counts(tmp_path):
    with pytest.raises(UserError, match="wind aloft"):
        read_wind(projected(tmp_path / "a.nc", ("u v", 25, {}), plev=("", 500, {})))


LEVEL = {"p": ("", 500, {"units": "hPa"}), "z": ("", 80, {"units": "m"})}


@pytest.mark.parametrize(
    "notes",
    [
        {"coordinates": "p"},
        {"GRIB_typeOfLevel": "isobaricInhPa"},
        {"long_name": "wind at 850 hPa"},
        {"cell_methods": "realization: standard_deviation"},
    ],
)
def test_wind_aloft_or_a_spread_is_refused_or_passed_over(tmp_path, notes):
    with pytest.raises(UserError, match=r"no (surface )?wind"):
        read_wind(projected(tmp_path / "a.nc", ("u v", 25, notes), **LEVEL))
    both = projected(tmp_path / "b.nc", ("u v", 25, notes), ("u10 v10", 8, {}), **LEVEL)
    assert read_wind(both).at(43, 6, NOON_S) == pytest.approx(8)


@pytest.mark.parametrize(("names", "notes"), [("u v", {"coordinates": "z"}), ("u80 v80", {})])
def test_a_height_in_a_scalar_or_a_name_is_allowed_for(tmp_path, names, notes):
    field = read_wind(projected(tmp_path / "a.nc", (names, 8, notes), **LEVEL))
    assert field.at(43, 6, NOON_S) == pytest.approx(8 / 8 ** (1 / 7))


def test_a_deep_current_is_refused(tmp_path):
    deep = ("time lat lon", np.ones((1, 2, 2)), {"coordinates": "depth"})
    axes = {name: (name, [0, 1], {}) for name in ("lat", "lon")}
    axes["time"] = ("time", [0], {"units": "hours since 2024-06-01"})
    variables = {**axes, "depth": ("", 500, {"units": "m"}), "uo": deep, "vo": deep}
    with pytest.raises(UserError, match="no surface current"):
        read_current(write_netcdf(tmp_path / "a.nc", variables))


@pytest.mark.parametrize("near", [Position(43, 6), Position(-17, 179.9), Position(50, -0.1)])
def test_a_large_file_is_cropped_round_the_sailing_area(tmp_path, monkeypatch, near):
    monkeypatch.setattr(files, "MOST_VALUES_ABOARD", 2000)
    east = np.random.default_rng(0).uniform(0, 9, (2, 121, 360))
    path = write_even(tmp_path / "a.nc", np.arange(-60, 61), np.arange(360), east, 0)
    cropped, whole = read_aboard(path, "wind", near), read_wind(path)
    assert sum(chart.values.size for chart in cropped.charts) <= 2000
    around = (near.lat + np.arange(-3, 3.1, 0.7), near.lon + np.arange(-3, 3.1, 0.7), NOON_S + 9)
    assert cropped.velocity_ms(*around) == pytest.approx(whole.velocity_ms(*around))
    assert np.isnan(cropped.at(near.lat, near.lon + 40, NOON_S))
    with pytest.raises(UserError, match=r"too large to hold aboard.*near ="):
        read_aboard(path, "wind")


def test_a_projected_grid_is_cropped_too(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_VALUES_ABOARD", 1000)
    east = np.random.default_rng(0).uniform(0, 9, (71, 71))
    path = projected(tmp_path / "a.nc", ("u v", east, {}), nodes=71, step_m=1e4)
    cropped, here = read_aboard(path, "wind", Position(44, 7)), (44.3, 6.6, NOON_S)
    assert cropped.charts[0].values.size <= 1000
    assert cropped.at(*here) == pytest.approx(read_wind(path).at(*here), abs=1e-3)
    monkeypatch.setattr(files, "MOST_NODES_ABOARD", 5000)
    with pytest.raises(UserError, match="5,041 points"):
        read_aboard(path, "wind", Position(44, 7))


STATIONS = [
    "t_s,lat,lon,twd_deg,tws_kn\ns,deg,deg,deg,kn\n1717243200,43,6,250,10",
    "Time (UTC);Latitude;Longitude;Wind Direction (°);Wind Speed (km/h)\n"
    "2024-06-01 12:00;43°00'N;6;250;18,52",
    "station,longitude,latitude,time,wd,wspd,gst\n"
    ",degrees_east,degrees_north,UTC,degrees_true,m s-1,m s-1\n"
    "A,6,43,2024-06-01T12:00:00Z,250,5.1444,9",
    "Time,Lat,Lon,TWD,TWS\n45444.5,43,6,250,10\n45444.500694,43,6,250,10",
    "Date,Time,Lat,Lon,TWD,TWS\n01.06.2024,12:00:00,43,6,250,10",
]


@pytest.mark.parametrize("text", STATIONS)
def test_stations_with_worded_headings_or_a_row_of_units(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert read_stations(tmp_path).wind(43, 6, NOON_S) == pytest.approx((250, 10), abs=0.01)


@pytest.mark.parametrize(
    ("wind", "cause"), [("TWD,Wind speed", "names no unit"), ("TWD (mag),TWS", "degrees true")]
)
def test_a_station_whose_wind_could_be_misread_is_refused(tmp_path, wind, cause):
    (tmp_path / "a.csv").write_text(f"Time,Lat,Lon,{wind}\n0,43,6,250,10")
    with pytest.raises(UserError, match=cause):
        read_stations(tmp_path)
