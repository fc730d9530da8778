import json

import pytest
from typer.testing import CliRunner

from advisor import Advisor
from advisor.cli import build_app
from advisor.errors import UserError
from advisor.polar import read_polar, write_polar
from advisor.polar.learning.provenance import read_provenance
from replay.simulator import Faults, SimulatedBoat, steady_wind
from tests.support.polar import true_kn, true_polar
from tests.support.service import advisor as run_process

APP = build_app()
ANGLES = (50, 100, -150)


def polar(*args):
    result = CliRunner().invoke(APP, ["polar", *map(str, args)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture(scope="module")
def seconds():
    boat = SimulatedBoat(
        wind=steady_wind(0, 10), polar=true_polar(), marks=(), faults=Faults(noise=0.5)
    )
    lines = []
    for twa_deg in ANGLES:
        boat.hold_angle(twa_deg)
        lines += [boat.step() for _ in range(150)]
    return lines


@pytest.fixture
def log(seconds, tmp_path):
    (tmp_path / "day.nmea").write_text("\n".join(line for lines in seconds for line in lines))
    return tmp_path / "day.nmea"


def assert_learnt(path):
    learnt, warnings = read_polar(path)
    assert warnings == []
    for twa_deg in ANGLES:
        assert learnt.speed_kn(10, twa_deg) == pytest.approx(true_kn(10, twa_deg), rel=0.04)


@pytest.mark.parametrize("options", [(), ("--typical",), ("--method", "envelope")])
def test_learn_writes_the_boats_polar(log, tmp_path, options):
    result = polar("learn", log, "--out", tmp_path / "boat.pol", *options)
    assert (tmp_path / "boat.pol").read_text().startswith("TWA\\TWS\t2\t4\t")
    assert_learnt(tmp_path / "boat.pol")
    assert "thin evidence" in result.stdout


def test_the_plot_of_a_learnt_polar_has_the_given_one_and_the_evidence(log, tmp_path):
    out, picture = tmp_path / "a$_$.pol", tmp_path / "boat.svg"
    write_polar(true_polar(0.9), tmp_path / "given.csv")
    polar("learn", log, "--out", out, "--given", tmp_path / "given.csv")
    polar("plot", out, "--out", picture)
    assert all(words in picture.read_text() for words in ("faster than given", "thin evidence"))
    write_polar(true_polar(0.8), out)
    assert read_provenance(out, read_polar(out)[0]) is None  # it is another polar now
    polar("plot", out, "--out", picture)
    assert "thin evidence" not in picture.read_text()


def test_export_writes_what_was_learnt_under_way(seconds, tmp_path):
    advisor = Advisor()
    advisor.command("label", {"label": "flat water"}, 0)
    for t_s, lines in enumerate(seconds):
        for line in lines:
            advisor.feed(line, t_s)
    advisor.command("label", {"label": "chop"}, len(seconds))
    (tmp_path / "state.json").write_text(json.dumps(advisor.state()))
    export = ("export", "--state-dir", tmp_path, "--out", tmp_path / "boat.pol")
    with pytest.raises(UserError, match="under two minutes of steady sailing for 'chop'"):
        polar(*export)
    with pytest.raises(UserError, match=r"no label 'swell'.*flat water"):
        polar(*export, "--label", "swell")
    polar(*export, "--label", "flat water")
    assert_learnt(tmp_path / "boat.pol")


def test_show_and_convert(tmp_path):
    (tmp_path / "a.pol").write_text("TWA 8 10 12\n45 5 0 6\n170 4 5 6\n")
    result = polar("show", tmp_path / "a.pol", "--json")
    assert json.loads(result.stdout) == {
        "tws_kn": [8, 10, 12],
        "twa_deg": [45, 170],
        "speed_kn": [[5, 5.5, 6], [4, 5, 6]],
    }
    assert "filled 1" in result.stderr
    assert "45°  5.00  5.50  6.00" in polar("show", tmp_path / "a.pol").stdout
    polar("convert", tmp_path / "a.pol", tmp_path / "b.csv")
    assert (tmp_path / "b.csv").read_text() == "TWA\\TWS;8;10;12\n45;5;5.5;6\n170;4;5;6\n"
    polar("convert", tmp_path / "a.pol", tmp_path / "b.dat", "--format", "expedition")
    assert (tmp_path / "b.dat").read_text().splitlines()[1] == "8\t45\t5\t170\t4"


@pytest.mark.parametrize(
    ("out", "cause"),
    [("a.pol", "also an input"), ("b.xls", "which format"), ("no/b.pol", "folder that exists")],
)
def test_a_bad_output_is_refused_and_nothing_is_lost(tmp_path, out, cause):
    (tmp_path / "a.pol").write_text("mine")
    with pytest.raises(UserError, match=cause):
        polar("convert", tmp_path / "a.pol", tmp_path / out)
    assert (tmp_path / "a.pol").read_text() == "mine"


def test_a_log_without_wind_teaches_nothing_and_says_why(log, tmp_path):
    log.write_text("\n".join(line for line in log.read_text().split() if "MWV" not in line))
    result = run_process("polar", "learn", log, "--out", tmp_path / "boat.pol")
    assert (result.returncode, result.stdout) == (1, "")
    assert "no wind or boat speed" in result.stderr
    assert "Traceback" not in result.stderr
    assert not (tmp_path / "boat.pol").exists()
