import csv
import json
import sys
from datetime import UTC, datetime

import gpxpy
import pytest

from advisor.cli import main
from replay.debrief.exports import records_csv
from replay.simulator import sentence
from tests.support.debrief import Sail, racer


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*args):
        monkeypatch.setattr(sys, "argv", ["advisor", "debrief", *map(str, args)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def beat(path, day, pace=1.0):
    sail = Sail(racer(marks=(), start_utc=datetime(2025, 6, day, 12, tzinfo=UTC)))
    sail.boat.hull.pace = pace
    sail.on(110).boat.turn()
    return sail.on(110).write(path)


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_two_outings_give_every_output_in_order_of_date(run, tmp_path):
    logs = beat(tmp_path / "later.nmea", 21), beat(tmp_path / "earlier.nmea", 14, pace=0.9)
    flags = ("out", "csv", "legs-csv", "manoeuvres-csv", "gpx")
    outputs = [word for flag in flags for word in (f"--{flag}", tmp_path / flag)]

    code, out, _ = run(*logs, *outputs, "--json", "--timezone", "Europe/Paris")

    assert code == 0
    figures = json.loads(out)
    earlier, later = figures["outings"]
    assert (earlier["time"][:10], later["time"][:10]) == ("2025-06-14", "2025-06-21")
    assert earlier["target_pct"]["beat"] < later["target_pct"]["beat"] - 5
    assert [(leg["outing"], leg["kind"]) for leg in figures["legs"]] == [(1, "beat"), (2, "beat")]
    assert [turn["kind"] for turn in figures["manoeuvres"]] == ["tack", "tack"]
    assert all(2 < turn["loss_s"] < 7 and turn["loss_m"] > 5 for turn in figures["manoeuvres"])
    page = (tmp_path / "out").read_text(encoding="utf-8")
    assert "From one outing to the next" in page
    assert "14:00 to 14:03 CEST" in page
    seconds = rows(tmp_path / "csv")
    assert len(seconds) == earlier["duration_s"] + later["duration_s"]
    assert float(seconds[-1]["twa_deg"]) == pytest.approx(-41, abs=3)
    assert "hold" in {second["action"] for second in seconds}
    assert [leg["kind"] for leg in rows(tmp_path / "legs-csv")] == ["beat", "beat"]
    assert [turn["onto"] for turn in rows(tmp_path / "manoeuvres-csv")] == ["port", "port"]
    sailed, ideal, *_ = gpxpy.parse((tmp_path / "gpx").read_text(encoding="utf-8")).tracks
    assert sailed.length_2d() == pytest.approx(earlier["sailed_m"], rel=0.02)
    assert (sailed.name, sailed.type) == ("Sailed: outing 1", "sailed")
    assert ideal.name == "Not sailed: perfect foresight, outing 1 leg 1"


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ([], "--out report.html"),
        (["--out", "a.nmea"], "already reads or writes"),
        (["--out", "r", "--csv", "r"], "already reads or writes"),
        (["--out", "nowhere/r.html"], "cannot write there"),
        (["--out", "."], "is a folder"),
        (["--json", "--from", "noon"], "like 14:05"),
        (["--json", "--to", "25:00"], "like 14:05"),
        (["--json", "--race", "-13:00"], "like 12:00-13:06"),
        (["--json", "--race", "12:00-late"], "like 14:05"),
        (["--json", "--wind", "a.nmea"], "Add --fleet"),
        (["--fleet", "--gpx", "t.gpx"], "for one boat"),
        (["--fleet", "--json"], "two boats or more"),
        (["--json", "--timezone", "Atlantis"], "like Europe/Paris"),
        (["missing.nmea", "--json"], "missing.nmea"),
        (["--json"], "no position, boat speed or true wind"),
    ],
)
def test_a_mistake_gets_one_message_and_harms_nothing(run, tmp_path, monkeypatch, args, words):
    monkeypatch.chdir(tmp_path)
    log = tmp_path / "a.nmea"
    log.write_text(text := f"{sentence('HCHDT,10.0,T')}\n" * 30)

    code, out, err = run("a.nmea", *args)

    assert (code, out) == (1, "")
    assert words in err
    assert log.read_text() == text


def test_the_parts_of_one_log_may_come_in_any_order(run, tmp_path):
    lines = beat(tmp_path / "whole.nmea", 14).read_text().splitlines(keepends=True)
    first, second = tmp_path / "1.nmea", tmp_path / "2.nmea"
    first.write_text("".join(lines[: len(lines) // 2]))
    second.write_text("".join(lines[len(lines) // 2 :]))

    in_order, backwards = run(first, second, "--json"), run(second, first, "--json")

    assert backwards == in_order
    assert len(json.loads(backwards[1])["legs"]) == 1


def test_a_log_of_one_second_still_gives_a_report(run, tmp_path):
    log = Sail(racer()).on(2).write(tmp_path / "brief.nmea")

    code, out, _ = run(log, "--out", tmp_path / "r.html", "--gpx", tmp_path / "t.gpx", "--json")

    assert code == 0
    assert json.loads(out)["legs"] == []


def test_text_is_never_a_formula_in_a_spreadsheet():
    assert records_csv([{"name": "=1+1", "loss_s": -2.0}]).splitlines()[1] == "'=1+1,-2.0"
