import io
import re

from rich.console import Console

from replay.demo.logbook import Logbook
from replay.demo.readout import screen
from tests.support.service import advisor


def test_the_demo_trains_with_a_partner():
    result = advisor("demo", "--training", "--speed", 200, "--duration", 70, "--mqtt", "off")

    assert (result.returncode, result.stderr) == (0, "")
    assert re.search(r"run 2: sail fast, [+-]\d+ m; no difference shown", result.stdout)


def test_its_screen_needs_no_marks():
    shown = io.StringIO()
    Console(file=shown, width=100, height=30).print(screen(Logbook(), [], [], 100, 30))
    assert "Course" in shown.getvalue()
