import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from advisor.cli import build_app
from advisor.common.geo import Position, bearing_deg, vector
from advisor.common.units import KNOT_MS
from advisor.config import Config
from advisor.errors import UserError
from advisor.inshore.streams import TIDE_H, TidalStreams
from advisor.inshore.tide import Tide
from advisor.inshore.tide_table import read_tide_table
from advisor.instruments import BoatState
from replay.simulator import steady_wind
from replay.simulator.boat import ORIGIN, START
from replay.simulator.channel import Channel
from tests.support.payloads import payload_faults
from tests.support.racing import Outing

EXAMPLE = Path(__file__).parents[2] / "config" / "tide-table.csv"
A, B = Position(50.78, -4 / 3), Position(50 + 46.1 / 60, -1.325)
HIGH = datetime(2026, 6, 13, 13, tzinfo=UTC)
CHANNEL = Channel()


def stream_kn(hour, share=1.0, at=A, path=EXAMPLE):
    streams = TidalStreams(read_tide_table(path), HIGH, share)
    return streams.at(at.lat, at.lon, HIGH.timestamp() + 3600 * hour) / KNOT_MS


def test_the_table_is_met_at_its_points_and_hours_and_joined_between():
    assert stream_kn(-4) == pytest.approx(vector(72, 2.8), abs=0.01)
    assert stream_kn(2, share=0) == pytest.approx(vector(250, 1.4), abs=0.01)
    assert stream_kn(2, share=1.2) == pytest.approx(vector(250, 3.2), abs=0.01)
    assert stream_kn(TIDE_H - 4) == pytest.approx(stream_kn(-4))
    assert abs(stream_kn(6.21)) == pytest.approx(1.2, abs=0.05)
    half_way = Position((A.lat + B.lat) / 2, (A.lon + B.lon) / 2)
    assert stream_kn(1, at=half_way) == pytest.approx((stream_kn(1) + stream_kn(1, at=B)) / 2)


def test_it_is_unknown_far_away_on_another_day_and_in_hours_not_tabled(tmp_path):
    assert np.isnan([stream_kn(0, at=A.moved(0, 10_000)), stream_kn(24)]).all()
    path = tmp_path / "short.csv"
    path.write_text("Lat;Long;Hour;Dir;Sp;Np\n50,78;1 20 W;2 before;90;2;1\n;;HW-1;90;1,5;1\n")
    assert stream_kn(-2, path=path) == pytest.approx(2, abs=0.02)
    assert np.isnan(stream_kn(1, path=path))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("neaps", "naps", "heading must name"),
        ("2.8,1.4", "28,14", "line 5: springs is '28'.*not tenths"),
        (",,-4,072", ",,-4,472", "line 5: set is '472'"),
        (",,-4,072", ",,-5,072", "line 5: hour -5 is given twice"),
        (",,-4,066,1.4,0.7\n", "", "lacks hour -4"),
        ("46.80'N", "66.80'N", "line 3: position is"),
        ("2.8,1.4", "2,8,1,4", "line 5: it has more cells"),
        ("springs,neaps", "neaps,springs", "Swap"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, old, new, words):
    (tmp_path / "t.csv").write_text(EXAMPLE.read_text().replace(old, new))
    with pytest.raises(UserError, match=f"t.csv.*{words}"):
        read_tide_table(tmp_path / "t.csv")


def channel_tide(tmp_path, hour, strength=1.0):
    (tmp_path / "channel.csv").write_text(CHANNEL.table(ORIGIN, strength))
    high = START - timedelta(hours=hour)
    return {"table": tmp_path / "channel.csv", "high_water": high, "coefficient": 95}


@pytest.mark.parametrize(
    ("hour", "starboard", "words"),
    [(-3, True, "more fair tide to the right"), (3.2, False, "less foul tide to the left")],
)
def test_the_router_tacks_for_the_better_tide_and_says_why(tmp_path, hour, starboard, words):
    tables = {"tide": channel_tide(tmp_path, hour)}
    race = Outing(tables, wind=steady_wind(0, 12), marks=[(0, 1500)], starboard=starboard)
    race.sail(90, until=lambda: CHANNEL.carry(race.boat, hour) or race.calls())
    assert words in race.calls()[0][1]["reason"]
    assert payload_faults("tide", race.last("tide")) == []
    assert race.last("tide")["hours_from_high_water"] == pytest.approx(hour, abs=0.1)


def test_with_no_mark_the_tide_favours_no_side(tmp_path):
    race = Outing({"tide": channel_tide(tmp_path, -3)}, wind=steady_wind(0, 12), marks=())
    race.sail(90, until=lambda: CHANNEL.carry(race.boat, -3))
    assert race.last("advice")["action"] == "hold" and not race.calls()


def cross(tide, current_kn, seconds, log_error=1.0, leeway_deg=0.0):
    """Beats to and fro across the channel at 6 kn, tacking every five minutes."""
    place, noise = 0j, np.random.default_rng(1).normal(0, 0.2, (seconds, 2)) @ (1, 1j)
    for t_s in range(seconds):
        side = 1 if t_s // 300 % 2 else -1
        ground_kn = vector(-side * (80 + leeway_deg), 6.0) + current_kn(place.real)
        place, seen_kn = place + ground_kn * KNOT_MS, ground_kn + noise[t_s]
        ground = ORIGIN.shifted(place.real, place.imag), abs(seen_kn), bearing_deg(seen_kn)
        way = {"heading_deg": -side * 80, "stw_kn": 6 * log_error, "twa_deg": side * 45}
        tide.observe(BoatState(t_s, START + timedelta(seconds=t_s), *ground, **way))
    return tide


def north_kn(tide, east_m, north_m=300):
    at = ORIGIN.shifted(east_m, north_m)
    return tide.field.at(at.lat, at.lon, START.timestamp() + 900).imag / KNOT_MS


def in_channel(east_m):
    return 1j * CHANNEL.north_kn(east_m, -3)


def test_a_weak_table_is_corrected_by_what_the_boat_measures(tmp_path):
    tide = cross(Tide(Config(tide=channel_tide(tmp_path, -3, 0.6))), in_channel, 900)
    assert 1.35 < north_kn(tide, 500) < 1.7  # the table has 0.96 for a true 1.6


def test_a_wrong_high_water_is_found_out(tmp_path):
    tide = cross(Tide(Config(tide=channel_tide(tmp_path, 3))), in_channel, 300)
    assert "check the time of high water" in tide.payload([])["problem"]


def test_with_no_table_the_current_is_learnt_by_place_and_kept_over_a_restart():
    def uneven(east_m):
        return 1j * east_m / 600

    first, second = cross(Tide(Config()), uneven, 1200), Tide(Config())
    second.restore(json.loads(json.dumps(first.state())))
    second.observe(BoatState(0, START + timedelta(seconds=1300), ORIGIN))
    for tide in (first, second):
        assert north_kn(tide, 800) - north_kn(tide, 200) == pytest.approx(1, abs=0.2)
        assert tide.payload([])["learnt"] and tide.payload([])["arrows"]
    second.observe(BoatState(0, START + timedelta(days=1), ORIGIN))
    assert second.field is None


def test_bad_instruments_in_an_even_current_draw_no_map():
    tide = cross(Tide(Config()), lambda _: 0.6, 1800, log_error=1.08, leeway_deg=5)
    assert not tide.has_news


def test_the_days_tide_is_typed_kept_and_gives_way_to_a_newer_config():
    table = {"table": EXAMPLE, "spring_range_m": 3.9, "neap_range_m": 1.9}
    tide = Tide(Config(tide=table))
    assert "has not been given" in tide.payload([])["problem"]
    for args, words in (({"high_water": "25:00"}, "high_water"), ({"range_m": 3}, "the time")):
        with pytest.raises(UserError, match=words):
            tide.commands["tide"].run(args, 0)
    reply = tide.commands["tide"].run({"high_water": "2026-6-13 14:00 +0100", "range_m": 2.4}, 0)
    assert "25% of the way" in reply
    for more, high in (({}, "2026-06-13T13:00Z"), ({"high_water": "2026-06-20 7:00"}, "07:00Z")):
        again = Tide(Config(tide=table | more))
        again.restore(json.loads(json.dumps(tide.state())))
        assert again.payload([])["high_water"].endswith(high)
    with pytest.raises(UserError, match="damaged"):
        tide.restore(tide.state() | {"samples": [[1, 2]]})


def test_plan_takes_the_table_and_asks_for_what_it_lacks(tmp_path):
    def plan(*more):
        words = ["plan", str(tmp_path / "b.toml"), "--from", "43.04,6.27", "--twd=0", "--tws=12"]
        return CliRunner().invoke(build_app(), [*words, "--json", *more], catch_exceptions=False)

    channel_tide(tmp_path, 0)
    (tmp_path / "b.toml").write_text(
        '[tide]\ntable = "channel.csv"\n[[course.marks]]\nlat = 43.0535\nlon = 6.27\n'
    )
    with pytest.raises(UserError, match="Give --high-water"):
        plan()
    high = "--high-water=2026-06-13 14:00"
    with pytest.raises(UserError, match="Give --depart"):
        plan(high)
    ebb = plan(high, "--depart=2026-06-13 17:00")
    assert "half way from neaps to springs" in ebb.stderr
    assert np.mean([point["lon"] for point in json.loads(ebb.stdout)["legs"][0]["points"]]) < 6.268
