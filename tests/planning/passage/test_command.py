import json

import gpxpy
import pytest
import shapely
from typer.testing import CliRunner

from advisor.cli import build_app
from advisor.errors import UserError
from advisor.planning.passage.coast import Coast
from advisor.wind.fields import Area
from tests.support.passage import write_even


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr("advisor.planning.passage.mesh.LATTICE_NODES", 500)
    wind = write_even(tmp_path / "wind.nc", [49, 52], [-3, 1], 6, 0, hours=(0, 1))

    def run(*more, start="50.55,-1.6"):
        words = ["passage", "--from", start, "--to", "50.68,-0.95", "--polar", "laser"]
        words += ["--weather", wind, *more]
        return CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)

    return run


def test_round_the_isle_of_wight_with_gpx_and_a_map(run, tmp_path):
    gpx, chart = tmp_path / "route.gpx", tmp_path / "map.png"
    result = run(
        "--hold-last", "--json", "--gpx", gpx, "--plot", chart, "--depart", "2024-06-01T14:00+02:00"
    )
    figures = json.loads(result.stdout)
    points = figures["points"]
    assert points[0]["time"] == "2024-06-01T12:00:00Z"
    assert figures["duration_s"] <= figures["direct_duration_s"]
    track = shapely.LineString([(point["lon"], point["lat"]) for point in points])
    assert not track.intersects(Coast().within(Area(50, 51, -2, 0)))
    assert "its last chart is held" in result.stderr
    (route,) = gpxpy.parse(gpx.read_text()).routes
    assert [(p.latitude, p.longitude) for p in route.points] == [
        (p["lat"], p["lon"]) for p in points
    ]
    assert chart.read_bytes().startswith(b"\x89PNG")


def test_several_files_may_follow_one_flag(run, tmp_path):
    light = write_even(tmp_path / "light.nc", [49, 52], [-3, 1], 4, 0)
    text = run(light, "--hold-last", "--no-coast", start="50.68,-1").stdout
    assert "with a spread of" in text
    assert "light.nc" in text


@pytest.mark.parametrize(
    ("more", "start", "words"),
    [
        ([], "50.68,-1.3", "is on land, by the GSHHG"),
        ([], "50 30", "--from is '50 30'"),
        (["--depart", "soon"], "50.5,-1", "--depart is 'soon'"),
        (["--depart", "2025-01-01"], "50.5,-1", "covers 2024-06-01 12:00 UTC to"),
        (["--leeway", "nan"], "50.5,-1", "--leeway is nan"),
    ],
)
def test_mistakes_are_explained(run, more, start, words):
    with pytest.raises(UserError, match=words):
        run(*more, start=start)


def test_the_shoreline_has_lakes_and_both_sides_of_the_date_line():
    coast = Coast()
    assert shapely.contains_xy(coast.within(Area(41, 46, -89, -84)), [-87, -85], 43).tolist() == [
        False,
        True,
    ]
    fiji = coast.within(Area(-19, -16, 177, 181))
    assert shapely.contains_xy(fiji, [178, 180.07, 180.5], [-17.8, -16.82, -18.5]).tolist() == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "line 1"),
        ("[1]", "not valid GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "no shapes"),
        ('{"type": "Point", "coordinates": [500000, 4000000]}', "WGS84"),
    ],
)
def test_bad_geojson_is_refused(tmp_path, text, words):
    (tmp_path / "land.json").write_text(text)
    with pytest.raises(UserError, match=f"land.json: .*{words}"):
        Coast(False, [tmp_path / "land.json"])
