import io
import os
import pty
import re
import signal
import subprocess

import pytest
from rich.console import Console

from advisor import Advisor, Message
from advisor.service.broker import find_mosquitto
from replay.demo.logbook import Logbook
from replay.demo.readout import screen
from replay.simulator import SimulatedBoat
from tests.support.payloads import made_up
from tests.support.service import ADVISOR, Subscriber, advisor, environment


def test_the_boat_starts_is_called_to_tack_and_sails_a_lap():
    result = advisor("demo", "--speed", 200, "--duration", 760)

    assert (result.returncode, result.stderr) == (0, "")
    story = r"a phone.*to burn.*gun: clean.*TACK: .*tack lost \d.*ded windward.*rounded leeward"
    assert re.search(story, result.stdout, re.DOTALL)
    assert "\x1b" not in result.stdout


@pytest.mark.skipif(find_mosquitto() is None, reason="Mosquitto is not installed")
def test_on_a_terminal_it_draws_names_its_broker_and_stops_on_ctrl_c():
    terminal, its_end = pty.openpty()
    env = environment(TERM="xterm", COLUMNS="100", LINES="30", PYTHONUTF8="1")
    demo = subprocess.Popen([*ADVISOR, "demo"], stdout=its_end, stderr=its_end, env=env)
    os.close(its_end)
    shown = b""
    try:
        while not (hint := re.search(rb"mosquitto_sub -h 127.0.0.1 -p (\d+) ", shown)):
            shown += os.read(terminal, 65536)
        with Subscriber(int(hint[1])) as crew:
            while not crew.payloads("advice"):
                shown += os.read(terminal, 65536)
        demo.send_signal(signal.SIGINT)
        with pytest.raises(OSError):  # the terminal closes when the demo has gone
            while data := os.read(terminal, 65536):
                shown += data
        assert demo.wait(60) == 0
    finally:
        demo.terminate()
        os.close(terminal)
    assert "██" in shown.decode(errors="replace")  # Ctrl-C may cut a character in two
    assert b"Traceback" not in shown


@pytest.mark.parametrize("size", [(20, 6), (80, 24), (200, 60)])
def test_the_screen_fits_any_terminal_and_keeps_text_as_text(size):
    boat, book = SimulatedBoat(), Logbook()
    core = Advisor(boat.config())
    for _ in range(60):
        for line in boat.step():
            for message in core.feed(line, boat.t_s):
                book.hear(message)
    book.hear(Message("advisor/advice", made_up("advice", action="tack", reason="[/b]\x1b[2J")))
    console = Console(file=io.StringIO(), width=size[0], height=size[1])

    console.print(screen(book, [boat.origin], ["hint"], *size))

    lines = console.file.getvalue().splitlines()
    assert (max(map(len, lines)), len(lines)) == size
    assert size[0] < 80 or "[/b]?[2J" in "".join(lines)
