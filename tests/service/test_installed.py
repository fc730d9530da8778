"""The product, installed outside the checkout, has all that it needs.

Its dependencies are borrowed from this environment, so that the test needs no network.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from replay.simulator import SimulatedBoat
from tests.support.service import ROOT, as_bytes

PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
CLEAN = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GIT_"))}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=CLEAN, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def from_wheel(folder):
    run(*PIP, "wheel", *OFFLINE, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def from_git(folder):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    clone = folder / "clone"
    for name in ("advisor", "replay"):
        shutil.copytree(ROOT / name, clone / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, clone)
    author = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=0"]
    for step in (["init"], ["add", "."], [*author, "commit", "-m", "all"]):
        run("git", *step, cwd=clone)
    return f"git+{clone.as_uri()}"


@pytest.mark.parametrize("origin", [from_wheel, from_git])
def test_demo_and_replay_run_once_installed(tmp_path, origin):
    home = tmp_path / "venv"
    venv.create(home, symlinks=True)
    packages = next(home.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python, command = home / "bin/python", home / "bin/advisor"
    install = [python, *PIP[1:], "install", "--ignore-installed", "--no-compile", *OFFLINE]
    run(*install, origin(tmp_path), cwd=tmp_path)
    boat = SimulatedBoat()
    log = tmp_path / "race.nmea"
    log.write_bytes(b"".join(as_bytes(boat.step()) for _ in range(120)))

    where = run(python, "-c", "import advisor, replay; print(advisor, replay)", cwd=tmp_path)
    demo = run(command, "demo", "--speed", "200", "--duration", "30", cwd=tmp_path)
    replayed = run(command, "replay", log, "--jsonl", cwd=tmp_path)

    assert where.count(str(packages)) == 2
    assert "m to the line" in demo
    assert '"hold"' in replayed
