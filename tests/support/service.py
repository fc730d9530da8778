"""The real process and its real peers: a subscriber, a pseudo-terminal and a UDP sender."""

import asyncio
import gzip
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import tomllib
import tty
from contextlib import contextmanager, suppress
from pathlib import Path

import paho.mqtt.client as paho

from advisor.service.broker import free_port
from advisor.service.recording import Part
from replay.simulator import Crew, SimulatedBoat, steady_wind

ROOT = Path(__file__).parents[2]
ADVISOR = [sys.executable, "-m", "advisor"]
PATIENCE_S = 60
QUICK = "[boat]\ntack_loss_s = 4\n[crew]\nreaction_s = 0\n[router]\ninterval_s = 1\n"


def environment(**more):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NOTIFY_", "WATCHDOG_"))}
    return {**inherited, "PYTHONPATH": str(ROOT), **more}


def advisor(*args, **env):
    """Runs a command to its end."""
    return subprocess.run(
        [*ADVISOR, *map(str, args)],
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE_S,
        env=environment(**env),
    )


def wait_for(condition, what="the condition", patience_s=PATIENCE_S, poll_s=0.01):
    """Returns the condition's first true value."""
    deadline_s = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(poll_s)
    return value


async def until(condition):
    """Like `wait_for`, on the event loop."""
    async with asyncio.timeout(PATIENCE_S):
        while not (value := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return value


class Daemon:
    """`advisor run` in `folder`, on a UDP port of its own and with no broker unless given one."""

    def __init__(self, folder, *args, config="", mqtt="off", http="off", env=None, prefix=()):
        self.folder, self.state_dir = folder, folder / "state"
        self.udp_port = free_port(socket.SOCK_DGRAM)
        self.config = folder / "boat.toml"
        self.config.write_text(config)
        self.command = [
            *prefix,
            *ADVISOR,
            *("run", "--config", str(self.config), "--state-dir", str(self.state_dir)),
            *("--source", f"udp://127.0.0.1:{self.udp_port}", "--mqtt", mqtt, "--http", http),
            *args,
        ]
        self._env = environment(**(env or {}))
        self._udp = socket.socket(type=socket.SOCK_DGRAM)
        self._said, self._ready = [], f"{self.udp_port}: listening"
        self.process = None

    @classmethod
    def of_config(cls, folder, config):
        """With no flag but --config, as the installed service runs."""
        daemon = cls(folder, config=config)
        daemon.command = [*ADVISOR, "run", "--config", str(daemon.config)]
        daemon.url = f"http://{tomllib.loads(config)['service']['http']}"
        daemon._ready = "cockpit: serving"
        return daemon

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop(signal.SIGKILL)
        self._udp.close()
        print(self.stderr)

    def start(self):
        self._said = []
        self.process = subprocess.Popen(
            self.command, env=self._env, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
        self._reader = threading.Thread(target=self._read, args=(self.process.stderr, self._said))
        self._reader.start()
        try:
            self.wait_to_say(self._ready)
        except BaseException:
            self.stop(signal.SIGKILL)
            raise
        return self

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        status = self.process.wait(PATIENCE_S)
        self._reader.join()
        return status

    @property
    def stderr(self):
        return "".join(self._said)

    def wait_to_say(self, text, times=1):
        def said():
            alive = self._reader.is_alive()
            found = self.stderr.count(text) >= times
            assert found or alive, f"it stopped: {self.stderr}"
            return found

        wait_for(said, repr(text))

    def send(self, lines):
        self.send_bytes(as_bytes(lines))

    def send_bytes(self, data):
        self._udp.sendto(data, ("127.0.0.1", self.udp_port))

    @staticmethod
    def _read(stream, said):
        with stream:
            for line in stream:
                said.append(line)


def as_bytes(lines):
    return "".join(f"{line}\r\n" for line in lines).encode()


class Subscriber:
    """Hears everything on a broker. `heard` holds (monotonic time, topic, payload, retained)."""

    def __init__(self, port, login=None, ca_file=None):
        self.heard = []
        self._subscribed = threading.Event()
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self.client.on_connect = lambda client, *_: client.subscribe("#")
        self.client.on_subscribe = lambda *_: self._subscribed.set()
        self.client.on_message = self._hear
        if login:
            self.client.username_pw_set(*login)
        if ca_file:
            self.client.tls_set(ca_certs=str(ca_file))
        self.client.connect("127.0.0.1", port)

    def __enter__(self):
        self.client.loop_start()
        assert self._subscribed.wait(PATIENCE_S)
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def payloads(self, name, since=0):
        topic = f"advisor/{name}"
        return [payload for _, heard, payload, _ in self.heard[since:] if heard == topic]

    def wait_for(self, name, wanted=lambda payload: True, since=0):
        """The first payload on `advisor/<name>` that is wanted, from message number `since` on."""
        found = wait_for(lambda: list(filter(wanted, self.payloads(name, since))), f"a {name}")
        return found[0]

    def command(self, name, body=b"", retain=False):
        self.client.publish(f"advisor/command/{name}", body, 1, retain).wait_for_publish(PATIENCE_S)

    def _hear(self, client, userdata, message):
        now_s = time.monotonic()
        try:
            payload = json.loads(message.payload)
        except (ValueError, RecursionError):
            payload = message.payload.decode(errors="replace")
        self.heard.append((now_s, message.topic, payload, message.retain))


class SerialAdapter:
    """A pseudo-terminal behind a link, as udev presents a USB adapter in /dev/serial/by-id."""

    def __init__(self, link):
        self.link, self.url = link, f"serial://{link}"
        self.master = None

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *_):
        self.unplug()

    def plug(self):
        self.master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.link.symlink_to(os.ttyname(self._slave))

    def unplug(self):
        if self.master is not None:
            self.link.unlink()
            os.close(self._slave)
            os.close(self.master)
            self.master = None

    def write(self, data):
        os.write(self.master, data)


class Repeating:
    """Calls `send` every `period_s` on a thread, as instruments do."""

    def __init__(self, send, period_s=0.1):
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(send, period_s))

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()

    def _run(self, send, period_s):
        due_s = time.monotonic()
        while not self._stop.wait(max(0.0, due_s - time.monotonic())):
            send()
            due_s += period_s


def beating_boat():
    return SimulatedBoat(wind=steady_wind(0, 12), marks=(), crew=Crew(obeys=False))


def has_wind(payload):
    return payload["twd_deg"] is not None


@contextmanager
def sailing(daemon):
    boat = beating_boat()
    with Repeating(lambda: daemon.send(boat.step()), 0.25):
        yield boat


def recorded_parts(state_dir):
    """Each part on the disk, unread, in order. A part caught being compressed counts once."""
    while True:
        paths = {path.name.partition(".")[0]: path for path in state_dir.glob("recordings/run*")}
        with suppress(FileNotFoundError):  # a running service has just renamed one
            files = [(path, path.read_bytes()) for _, path in sorted(paths.items())]
            break
    for path, data in files:
        if data:
            yield Part([gzip.decompress(data) if path.suffix == ".gz" else data], path)


def recorded_events(state_dir):
    return [event for part in recorded_parts(state_dir) for event in part]


def recorded_lines(state_dir):
    return [event.text for event in recorded_events(state_dir) if hasattr(event, "text")]
