"""The worker's reading of uploads, called here without its process."""

import numpy as np
import pytest

from advisor.cli.jobs import files
from advisor.errors import UserError
from advisor.polar.files import read_polar
from advisor.wind.fields import read_aboard
from advisor.wind.fields.decoded import write_decoded
from advisor.wind.fields.gridded import Chart
from advisor.wind.fields.grids import CurvedGrid
from tests.support.passage import NOON_S, write_even
from tests.support.service import ROOT

NOWHERE = {"position": None, "time_s": None}
LATS, LONS = np.linspace(45, 55, 101), np.linspace(-6, 4, 101)


def check(name, path, here=NOWHERE):
    return files.check(None, name, str(path), "today.nc", None, here)


def forecast(tmp_path):
    return write_even(tmp_path / "upload", LATS, LONS, LONS, LATS[:, None] - 45)


def test_a_large_forecast_is_cropped_round_the_boat_and_gives_the_same_wind(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_VALUES", 2000)
    path = forecast(tmp_path)
    wanted = read_aboard(path, "wind", height_m=15).velocity_ms(50.77, -1.3, NOON_S)
    with pytest.raises(UserError, match=r"^today\.nc: .*once the GPS has a fix"):
        check("wind", path)
    with pytest.raises(UserError, match="outside its area"):
        check("wind", path, {"position": (43, 6), "time_s": None})

    preview = check("wind", path, {"position": (50.7, -1.3), "time_s": NOON_S})

    field = read_aboard(path, "wind", height_m=15)
    assert preview["warnings"] == []
    assert field.velocity_ms(50.77, -1.3, NOON_S) == pytest.approx(wanted)
    assert sum(chart.values.size for chart in field.charts) <= 2000
    with pytest.raises(UserError, match="holds no current"):
        read_aboard(path, "current")


def test_a_forecast_of_no_use_here_or_now_is_said_to_be(tmp_path):
    preview = check("wind", forecast(tmp_path), {"position": (43, 6), "time_s": NOON_S + 1e6})
    assert ["outside" in preview["warnings"][0], "ended" in preview["warnings"][1]] == [True, True]


def test_a_curved_grid_is_kept_in_place(tmp_path):
    rows, columns = np.mgrid[:20, :30]
    grid = CurvedGrid(50 + 0.1 * rows + 0.02 * columns, 0.15 * columns - 0.03 * rows)
    write_decoded([Chart(0.0, grid, np.ones((20, 30), np.complex64))], "wind", tmp_path / "wind")

    kept = read_aboard(tmp_path / "wind", "wind").charts[0].grid

    assert kept.locate_one(51.1, 0.45) == pytest.approx((10, 5), abs=1e-3)


def test_a_tide_table_is_described():
    assert (
        "at 2 places, from -6 to +6 h" in check("tide", ROOT / "config/tide-table.csv")["summary"]
    )


def test_a_polar_is_predicted_with_its_error_or_the_missing_figure_is_named(tmp_path):
    boat = {"hull": {"length_m": 10.5, "displacement_kg": 3900}, "sails": {"jib_m2": 24}}
    with pytest.raises(UserError, match=r"sails\.main_m2: it is needed"):
        files.predict(None, boat, str(tmp_path / "polar"))
    boat["sails"] |= {"main_m2": 33, "spinnaker_m2": 85}

    preview = files.predict(None, boat, str(tmp_path / "polar"))

    assert 5.5 < read_polar(tmp_path / "polar")[0].beat(12).speed_kn < 7
    assert 0 < preview["error_pct"] < 10
