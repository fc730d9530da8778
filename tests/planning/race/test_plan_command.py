"""`advisor plan` as it is typed."""

import json
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from advisor.cli import build_app
from advisor.common.units import KNOT_MS
from advisor.errors import UserError
from advisor.planning.physics.fleet import load_boat
from advisor.planning.physics.vpp import predict
from advisor.planning.race.sources import (
    BUILT_IN_LEEWAY_DEG,
    BUILT_IN_WINDS_KN,
    SAIL_HEIGHT_M,
    SHEAR_EXPONENT,
)

APP = build_app()
HYERES = Path(__file__).parents[3] / "config/hyeres-2018.toml"
COURSE = '[[course.marks]]\nname = "$top$ \\u001b[31m"\nlat = -33.845\nlon = 151.25\n'
PLAN = "plan boat.toml --from -33.85,151.25"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("boat.toml").write_text(COURSE)


def advisor(command, *more):
    result = CliRunner().invoke(APP, [*command.split(), *map(str, more)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_marks_and_a_start_are_enough():
    result = advisor(f"{PLAN} --twd 0 --tws 12 --plot plan.svg")
    assert "Start on starboard." in result.stdout and "1 tack" in result.stdout
    assert "no leeway" in result.stdout and "\x1b" not in result.stdout
    assert "generic keelboat" in result.stderr
    assert "<svg" in Path("plan.svg").read_text()


def test_hyeres_has_the_thesis_legs_and_is_near_the_fleet():
    plan = json.loads(advisor("plan --twd 108 --tws 10.9 --json", HYERES).stdout)
    legs = plan["legs"]
    assert [leg["distance_m"] for leg in legs] == [1809, 1689, 1689, 1689, 460]
    bearings_deg = [105.2, 282.1, 102.1, 282.1, 199.5]
    assert [leg["bearing_deg"] for leg in legs] == pytest.approx(bearings_deg, abs=0.11)
    assert [turn["kind"] for leg in legs for turn in leg["manoeuvres"]].count("tack") == 2
    assert sum(leg["time_s"] for leg in legs) == pytest.approx(plan["total_s"], abs=0.3)
    assert plan["total_s"] == pytest.approx(3010, rel=0.06)
    assert legs[0]["points"][0]["twa_deg"] == pytest.approx(39, abs=3)


def test_stations_are_brought_down_to_a_lasers_sail_and_end_when_they_end():
    Path("boat.toml").write_text(f'[boat]\npolar = "laser"\n{COURSE}')
    Path("wind").mkdir()
    rows = [f"{t_s},-33.85,151.25,90,10" for t_s in range(0, 600, 10)]
    Path("wind/a.csv").write_text("\n".join(["t_s,lat,lon,twd_deg,tws_kn", *rows]))
    plan = json.loads(advisor(f"{PLAN} --stations wind --json").stdout)
    assert plan["legs"][0]["tws_kn"] == 8.8
    assert plan["legs"][0]["distance_m"] / plan["total_s"] / KNOT_MS == pytest.approx(5.5, abs=0.3)
    assert plan["warnings"] == ["100% of the route is outside the stations, in their mean wind"]
    with pytest.raises(UserError, match=r"wind ends at 590 s.*--hold-last"):
        advisor(f"{PLAN} --stations wind --depart 500")


def test_a_forecast_is_used_only_where_it_reaches(shared):
    pytest.importorskip("pygrib")
    with pytest.raises(UserError, match=r"has no value at -33\.850,151\.250"):
        advisor(f"{PLAN} --weather", shared / "corpus/weather/gfs_north_atlantic.grb")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("plan boat.toml --twd 0 --tws 9", "boat.toml: the course has no start. Give --from"),
        ("plan boat.toml --from 151.25,-33.85 --twd 0 --tws 9", "--from is"),
        ("plan boat.toml --from 33.85,151.25 --twd 0 --tws 9", "km long"),
        ("plan boat.toml --from -33.845,151.25 --twd 0 --tws 9", "only 0 m long"),
        (PLAN, "give one wind"),
        (f"{PLAN} --twd 0 --tws 9 --stations wind", "give one wind"),
        (f"{PLAN} --twd 0", "go together"),
        (f"{PLAN} --twd nan --tws 9", "--twd is nan"),
        (f"{PLAN} --twd 0 --tws 0", "--tws is 0"),
        (f"{PLAN} --twd 0 --tws 9 --step 0", "--step is 0"),
        (f"{PLAN} --twd 0 --tws 9 --depart noon", "--depart is 'noon'"),
        (f"{PLAN} --twd 0 --tws 9 --plot plan.doc", ".png"),
        (f"{PLAN} --weather absent.grb", "absent.grb"),
    ],
)
def test_a_mistake_is_named(command, words):
    with pytest.raises(UserError, match=words):
        advisor(command)


@pytest.mark.parametrize("name", BUILT_IN_LEEWAY_DEG)
def test_the_built_in_leeway_and_height_are_the_vpps(name):
    boat = load_boat(name)
    curves = predict(boat, np.array(BUILT_IN_WINDS_KN, float))
    found_deg = [curve.leeway_deg[curve.beat] for curve in curves]
    assert found_deg == pytest.approx(BUILT_IN_LEEWAY_DEG[name], abs=0.3)
    assert (boat.spec.wind.height_m, boat.spec.wind.exponent) == (SAIL_HEIGHT_M, SHEAR_EXPONENT)
