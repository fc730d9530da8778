import json
from math import cos, radians, sin

import numpy as np
import pytest
import shapely

from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.planning.passage.boat import PassageBoat
from advisor.planning.passage.coast import Coast
from advisor.planning.passage.planner import plan_passage
from advisor.planning.passage.report import payload
from advisor.polar import generic_polar
from advisor.wind.fields import constant_current, constant_wind
from tests.support.passage import KNOT, NOON_S, made_wind, resail_s

POLAR = generic_polar()
SOUTH, NORTH = Position(40, -30), Position(40.2, -30)
RANGE_M = SOUTH.bearing_range(NORTH)[1]


@pytest.fixture(autouse=True)
def small_mesh(monkeypatch):
    monkeypatch.setattr("advisor.planning.passage.mesh.LATTICE_NODES", 500)


def plan(*winds, ends=(SOUTH, NORTH), loss_s=8, leeway_deg=0, coast=None, **more):
    boat = PassageBoat(POLAR, loss_s, loss_s, leeway_deg)
    return payload(plan_passage(*ends, boat, winds, NOON_S, coast or Coast(False), **more))


def drawn(tmp_path, shape):
    (tmp_path / "land.geojson").write_text(json.dumps(shapely.geometry.mapping(shape)))
    return Coast(False, [tmp_path / "land.geojson"])


def line(figures):
    return shapely.LineString([(point["lon"], point["lat"]) for point in figures["points"]])


def test_a_beat_takes_the_closed_form_and_pays_for_one_tack():
    figures = plan(constant_wind(0, 12), loss_s=120)
    expected_s = RANGE_M / (POLAR.beat(12.0).vmg_kn * KNOT) + 120
    assert figures["duration_s"] == pytest.approx(expected_s, rel=0.002)
    assert (figures["tacks"], figures["gybes"]) == (1, 0)
    assert figures["duration_s"] < figures["direct_duration_s"]


def test_leeway_widens_the_track_but_not_the_heading():
    figures = plan(constant_wind(0, 12), loss_s=0, leeway_deg=5)
    vmg_kn = max(POLAR.speed_kn(12.0, twa) * cos(radians(twa + 5)) for twa in np.arange(30.0, 50))
    assert figures["duration_s"] == pytest.approx(RANGE_M / (vmg_kn * KNOT), rel=0.002)
    first = figures["points"][0]
    assert min(first["cog_deg"], 360 - first["cog_deg"]) - abs(first["twa_deg"]) == pytest.approx(
        5, abs=0.2
    )


def test_a_cross_current_is_allowed_for():
    wind, current = constant_wind(270, 14), constant_current(90, 2)
    figures = plan(wind, current=current)
    made_good_kn = max(
        speed * cos(radians(heading))
        for heading in np.arange(0, 40, 0.05)
        if (speed := POLAR.speed_kn(12.0, 90 - heading)) * sin(radians(heading)) >= 2
    )
    assert figures["duration_s"] <= RANGE_M / (made_good_kn * KNOT) * 1.002
    resailed_s = resail_s(figures["points"], POLAR, wind, current, 8)
    assert resailed_s == pytest.approx(figures["duration_s"], rel=0.005)


def test_it_finds_the_wind_beyond_a_lighter_patch():
    """Near the direct track every step east is worse, so only a global search goes that way."""

    def wind_at(lat, lon, hour):
        return 90, np.interp(lon, [-30.1, -30, -29.985, -29.97], [3.2, 3, 2, 14])

    wind = made_wind(wind_at, [39, 41], np.arange(-30.3, -29.7, 0.005))
    figures = plan(wind)
    assert line(figures).bounds[2] > -29.975
    assert figures["duration_s"] < 0.75 * figures["direct_duration_s"]
    resailed_s = resail_s(figures["points"], POLAR, wind, turn_loss_s=8)
    assert resailed_s == pytest.approx(figures["duration_s"], rel=0.01)


def test_it_waits_out_a_calm():
    wind = made_wind(
        lambda lat, lon, hour: (90, 12 * (hour > 5)), [39, 41], [-31, -29], (0, 5, 5.01, 40)
    )
    expected_s = 5 * 3600 + RANGE_M / (POLAR.speed_kn(12.0, 90.0) * KNOT)
    assert plan(wind)["duration_s"] == pytest.approx(expected_s, rel=0.01)


@pytest.mark.parametrize("lon", [0, 180])
def test_across_greenwich_and_the_date_line(tmp_path, lon):
    wind = made_wind(lambda *_: (0, 12), [-1, 1], [lon - 1, (lon + 181) % 360 - 180])
    east = (lon + 180.1) % 360 - 180
    rock = shapely.box(east - 0.08, -0.01, east - 0.06, 0.01)
    ends = Position(0, lon - 0.1), Position(0, east)
    figures = plan(wind, ends=ends, coast=drawn(tmp_path, rock))
    assert 12.2 < figures["distance_nm"] < 13.5
    assert max(abs(point["lat"]) for point in figures["points"]) > 0.018
    assert figures["points"][-1]["lon"] == pytest.approx(east)


def test_it_beats_out_of_a_bay_that_opens_away_from_the_goal(tmp_path):
    bay = shapely.box(-30.1, 39.85, -29.9, 40.05).difference(
        shapely.box(-30.03, 39.8, -29.97, 40.03)
    )
    figures = plan(constant_wind(180, 12), coast=drawn(tmp_path, bay))
    assert line(figures).distance(bay) > 0.5 / 60
    assert line(figures).bounds[1] < 39.85
    assert figures["duration_s"] <= figures["direct_duration_s"]


def test_an_ensemble_gives_the_spread_of_arrivals():
    figures = plan(constant_wind(90, 12), constant_wind(90, 6))
    fast_s, slow_s = (RANGE_M / (POLAR.speed_kn(tws, 90.0) * KNOT) for tws in (12.0, 6.0))
    assert figures["duration_s"] == pytest.approx(fast_s, rel=0.005)
    assert figures["ensemble"]["spread_s"] == pytest.approx(slow_s - fast_s, rel=0.03)


def test_a_current_that_ends_on_the_way_is_reported():
    current = made_wind(lambda *_: (180, 1), [39, 41], [-31, -29], (0, 1), "tide.nc")
    assert "tide.nc does not cover" in plan(constant_wind(90, 12), current=current)["warnings"][0]


@pytest.mark.parametrize(
    ("land", "words"),
    [
        (shapely.Point(-30, 40).buffer(0.01), "the start, 40.0000,-30.0000, is on land.*water 0.7"),
        (shapely.Point(-30, 40.2).buffer(0.03).exterior, "land shuts in one end"),
        (shapely.box(-35, 40.1, -25, 40.11), "within the forecast's area"),
    ],
)
def test_land_in_the_way_is_explained(tmp_path, land, words):
    with pytest.raises(UserError, match=words):
        plan(made_wind(lambda *_: (90, 12), [39, 41], [-31, -29]), coast=drawn(tmp_path, land))


def test_the_forecast_is_never_extended():
    with pytest.raises(UserError, match=r"ends, at 2024-06-01 13:00 UTC.* nm short"):
        plan(made_wind(lambda *_: (90, 12), [39, 41], [-31, -29], (0, 1)))
    with pytest.raises(UserError, match="goal is outside the forecast"):
        plan(made_wind(lambda *_: (90, 12), [39, 40.1], [-31, -29]))
    with pytest.raises(UserError, match="want of wind"):
        plan(constant_wind(0, 0))


def test_the_offing_is_not_said_to_be_waived_far_from_land(tmp_path):
    ends = Position(40, -35), Position(40, -25)
    figures = plan(constant_wind(0, 12), ends=ends, coast=drawn(tmp_path, shapely.Point(-30, 42)))
    assert figures["warnings"] == []
