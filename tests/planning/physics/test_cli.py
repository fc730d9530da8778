import json

import pytest
from typer.testing import CliRunner

from advisor.cli import build_app
from advisor.errors import UserError
from advisor.planning.physics import shooting, turning
from advisor.polar import read_polar
from advisor.polar.reference_tacks import read_tack_table

APP = build_app()
BOAT = "[hull]\nlength_m = 8\ndisplacement_kg = 1800\n[sails]\nmain_m2 = 20\njib_m2 = 15\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "boat.toml").write_text(BOAT)
    return tmp_path


def advisor(command):
    result = CliRunner().invoke(APP, command.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_three_dimensions_give_a_whole_polar_and_a_list_of_estimates():
    printed = advisor("polar vpp boat.toml --out boat.pol")
    polar, warnings = read_polar("boat.pol")

    assert not warnings
    assert (polar.tws_kn[0], polar.tws_kn[-1], polar.twa_deg[-1]) == (4, 25, 180)
    assert 5 < polar.beat(12).speed_kn < 6.3  # its hull speed is 6.4 kn
    assert "hull.waterline_m=6.88" in printed
    figures = json.loads(advisor("polar vpp boat.toml --out boat.pol --json"))
    assert f"polar_error_pct = {figures['polar_error_pct']:g}" in printed


def test_the_papers_tack_as_json():
    found = json.loads(advisor("tack --json"))

    assert list(found["close_hauled"]) == ["vx_ms", "vy_ms", "sail_deg", "leeway_deg"]
    assert found["tack"]["vmg_ms"] == pytest.approx(4.4115, rel=0.03)
    assert found["tack"]["loss_s"] == pytest.approx(0.19, abs=0.02)
    assert {len(values) for values in found["path"].values()} == {41}


def test_a_boats_tack_is_printed_drawn_and_tabled(folder, monkeypatch):
    monkeypatch.setattr(turning, "TWS_KN", (10.0,))
    (folder / "boat.toml").write_text('name = "$\\\\x$ \\u001b[31m"\n' + BOAT)
    printed = advisor("tack boat.toml --intervals 12 --plot tack.svg --out tacks.json")

    assert f"loses {read_tack_table(folder / 'tacks.json').loss_s(10):.2f} s" in printed
    assert "\x1b" not in printed
    picture = (folder / "tack.svg").read_text()
    assert "Rudder" in picture
    assert "\x1b" not in picture


@pytest.mark.parametrize("command", ["polar vpp boat.toml --out x.pol", "tack boat.toml"])
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1800", "-5", "line 3: hull.displacement_kg is -5"),
        ("1800", "1.8", "line 3: hull.displacement_kg is 1.8"),
        ("1800", "nan", "line 3: hull.displacement_kg"),
        ("1800", "18000", "displacement_kg plus crew.weight_kg comes to 18404"),
        ("= 8", "= 26", "this 26 m boat"),
        ("= 20", "= 215", "main_m2 plus jib_m2 comes to 230"),
        ("= 8", "= 8\nwaterline_m = 9", "waterline_m comes to 9"),
        ("= 8", "= 8\ndraft_m = 0.2", "draft_m comes to 0.2"),
        ("main_m2", "mains_m2", "Did you mean main_m2"),
        ("main_m2 = 20", "", "main_m2 is missing"),
        ("15", "15\n[tank]\nmass_kg=2e3\nspeed_kn=[1,2,3,4]\ndrag_area_m2=[1]", "for each speed"),
    ],
)
def test_an_impossible_boat_is_refused(folder, command, old, new, words):
    (folder / "boat.toml").write_text(BOAT.replace(old, new))
    with pytest.raises(UserError, match=f"boat.toml.*{words}"):
        advisor(command)
    assert not (folder / "x.pol").exists()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("polar vpp lazer --out x.pol", "Give laser, laser-radial"),
        ("polar vpp lost.toml --out x.pol", "cannot read this boat file"),
        ("polar vpp laser --crew-kg 0 --out x.pol", "weight_kg cannot be 0"),
        ("polar vpp boat.toml --out boat.toml --format pol", "also an input"),
        ("tack --tws 12", "need a boat"),
        ("tack laser --tws nan", "Give 4 to 25 knots"),
        ("tack laser --out x.pol", "End its name in .json"),
        ("tack --plot x.doc", "end the picture's name"),
    ],
)
def test_a_wrong_command_is_told_its_cure(folder, command, words):
    with pytest.raises(UserError, match=words):
        advisor(command)
    assert [path.name for path in folder.iterdir()] == ["boat.toml"]


def test_a_solver_that_does_not_converge_writes_nothing(folder, monkeypatch):
    real = shooting.minimize
    monkeypatch.setattr(
        shooting,
        "minimize",
        lambda *args, **keys: real(*args, **keys | {"options": {"maxiter": 1}}),
    )
    with pytest.raises(UserError, match="no way to tack in 10 kn"):
        advisor("tack laser --out tacks.json")
    assert not (folder / "tacks.json").exists()
