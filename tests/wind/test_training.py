import json
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from advisor import Advisor
from advisor.cli import build_app
from advisor.errors import UserError
from advisor.wind.neural import training
from advisor.wind.neural.network import NEEDED_S, SHIPPED, load_network
from advisor.wind.records import read_wind_record
from replay.simulator import SimulatedBoat
from tests.support.wind import reverting, swinging


def write_record(path, twd):
    rows = "".join(f"{t},{deg % 360:.1f},12\n" for t, deg in enumerate(twd))
    path.write_text(f"t_s,twd_deg,tws_kn\n{rows}")
    return path


def train(*args):
    command = ["forecast", "train", *map(str, args)]
    return CliRunner().invoke(build_app(), command, catch_exceptions=False)


def test_the_shipped_network_is_the_papers_and_needs_fifteen_minutes():
    network = load_network()
    assert [weights.shape for weights, _ in network.layers] == [(18, 20), (20, 20), (20, 2)]
    assert network.forecast(np.full(NEEDED_S - 1, 50.0)) is None
    assert network.forecast(np.full(900, 50.0)) == pytest.approx(50, abs=0.05)
    assert network.forecast(np.repeat([50, np.nan, 50], 300)) is None


def test_the_shipped_network_beats_persistence_on_made_up_wind():
    errors, unchanged = training.errors_deg(
        load_network(), training.examples_of(reverting(9000, 6, 50))
    )
    assert errors[:, 0].mean() < 0.85 * unchanged[:, 0].mean()


def test_weights_trained_on_a_crews_wind_learn_it_and_are_used(tmp_path):
    (tmp_path / "wind").mkdir()
    twd = swinging(9000, 10, 500) + reverting(9000, 1, 20)  # across north
    record = write_record(tmp_path / "wind" / "bay.csv", twd)
    result = train(record.parent, record, "--out", tmp_path / "bay.json", "--json")
    figures = json.loads(result.stdout)
    assert figures["examples"] == 799
    assert figures["test"]["network_deg"][1] < 0.3 * figures["test"]["persistence_deg"][1]

    ahead = load_network(tmp_path / "bay.json").forecast(twd[:5000])
    assert ahead[9] == pytest.approx(twd[5120 - 180 : 5120 + 180].mean(), abs=1.5)
    (tmp_path / "boat.toml").write_text('[forecast]\nweights = "bay.json"\n')
    Advisor.from_config(tmp_path / "boat.toml")
    (tmp_path / "bay.json").unlink()
    with pytest.raises(UserError, match=r"bay\.json"):
        Advisor.from_config(tmp_path / "boat.toml")


def test_a_log_is_read_through_the_instruments(tmp_path):
    boat = SimulatedBoat(1)
    (tmp_path / "sail.nmea").write_text("\n".join(x for _ in range(1150) for x in boat.step()))
    with pytest.raises(UserError, match=r"too little wind to train on: 1\d examples"):
        train(tmp_path / "sail.nmea", "--out", tmp_path / "out.json")
    assert not (tmp_path / "out.json").exists()


def test_training_never_overwrites_another_kind_of_file(tmp_path):
    record = write_record(tmp_path / "wind.csv", np.zeros(10))
    before = record.read_text()
    with pytest.raises(UserError, match="would be lost"):
        train(record, "--out", record)
    assert record.read_text() == before


def test_forecasting_does_not_import_scikit_learn():
    code = "import sys, advisor; advisor.Advisor(); sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: [data], "not a file of network weights"),
        (lambda data: data | {"version": 2}, "version 1 only"),
        (lambda data: data | {"layers": []}, "do not lead from 18 inputs"),
        (lambda data: data | {"layers": data["layers"][1:]}, "do not lead from 18 inputs"),
        (lambda data: data | {"layers": [{"weights": [[np.nan]], "biases": [0]}]}, "damaged"),
        (lambda data: data | {"layers": "many"}, "damaged"),
    ],
)
def test_bad_weights_are_refused_with_the_cause(tmp_path, change, words):
    path = tmp_path / "weights.json"
    path.write_text(json.dumps(change(json.loads(SHIPPED.read_text()))))
    with pytest.raises(UserError, match=words):
        load_network(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("t_s,twd_deg\n0,359.5\n2,1.5\n", "utf-8"),
        ("Bay, Tuesday\r\n\r\nTWD_deg;note;T_s\r\n359,5;é;0\r\n;;1\r\n1,5°;;2\r\n;;\r\n", "cp1252"),
        ('"t_s"\t"twd_deg"\n"100"\t"359.5"\n"102"\t"1.5"', "utf-16"),
    ],
)
def test_a_record_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "wind.csv").write_bytes(text.encode(encoding))
    assert read_wind_record(tmp_path / "wind.csv").twd_deg.tolist() == [359.5, 360.5, 361.5]


def test_a_long_silence_in_a_record_is_a_bounded_gap(tmp_path):
    (tmp_path / "wind.csv").write_text("t_s,twd_deg\n0,10\n1,11\n9e9,20\n")
    twd = read_wind_record(tmp_path / "wind.csv").twd_deg
    assert twd[np.isfinite(twd)].tolist() == [10, 11, 20]
    assert len(twd) < 2000


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0,10\n1,north", "line 3: 'north' is no value for twd_deg"),
        ("5,10\n4,10", "line 3: t_s is missing or runs backwards"),
        ("0,10,5", "line 2: it has more cells"),
        ("0,inf", "line 2"),
        ("", "no wind"),
    ],
)
def test_a_bad_record_is_refused_with_its_line(tmp_path, rows, words):
    (tmp_path / "wind.csv").write_text(f"t_s,twd_deg\n{rows}\n")
    with pytest.raises(UserError, match=rf"wind\.csv: .*{words}"):
        read_wind_record(tmp_path / "wind.csv")
