"""A Mosquitto of our own on a free loopback port, for the demo, the tests and the benchmarks."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

START_S = 20.0


def find_mosquitto() -> str | None:
    # Debian and Homebrew put it in an sbin, which an ordinary user's PATH leaves out.
    places = (os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin")
    return shutil.which("mosquitto", path=os.pathsep.join(places))


def free_port(kind: socket.SocketKind = socket.SOCK_STREAM) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class LocalBroker:
    """A broker with its config and log in `folder`. It can be restarted on the same port."""

    def __init__(self, folder: Path, settings: str = "allow_anonymous true") -> None:
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.process: subprocess.Popen[bytes] | None = None
        self._config, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        self._config.write_text(
            f"listener {self.port} 127.0.0.1\nset_tcp_nodelay true\n{settings}\n"
        )

    def __enter__(self) -> LocalBroker:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Returns once it listens. Raises OSError if it is not installed or will not start."""
        program = find_mosquitto()
        if program is None:
            raise FileNotFoundError("Mosquitto is not installed")
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [program, "-c", str(self._config)], stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        deadline_s = time.monotonic() + START_S
        while b" running" not in self._log.read_bytes():
            if self.process.poll() is not None or time.monotonic() > deadline_s:
                self.stop()
                raise OSError(f"Mosquitto did not start: {self._log.read_text()[-200:].strip()}")
            time.sleep(0.01)

    def stop(self) -> None:
        if self.process is not None:
            self.process.kill()  # it keeps nothing
            self.process.wait()
            self.process = None
