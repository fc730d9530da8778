"""The real `advisor run` at 50 sentences a second: memory, CPU, start, stop, delay, and kill -9.

    python benchmarks/service_load.py [--seconds 300] [--debrief HOURS]

The baseline is a relay of the same kind with no advisor in it: asyncio and aiomqtt passing each
UDP line to the same Mosquitto. Delay runs from sending the sentence that set off a cycle to a
subscriber's receiving each message of that cycle; replaying the recording tells which it was.
With --debrief, the service is kept debriefing an outing of that length all the while.
Linux only. It needs the dev extra and Mosquitto.
"""

import argparse
import json
import os
import random
import signal
import socket
import subprocess
import sys
import time
from contextlib import nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from advisor.service.broker import LocalBroker, free_port
from advisor.service.events import Line
from advisor.service.recording import Start
from advisor.service.recording.format import Header, encode
from advisor.service.recording.parts import part_name
from replay.simulator import SimulatedBoat
from tests.support.service import (
    Daemon,
    Repeating,
    Subscriber,
    recorded_lines,
    recorded_parts,
    wait_for,
)

PER_S = 50
KILLS = 5
EARLIER = "2025-06-01T10:00"
RELAY = """
import asyncio, socket, sys, aiomqtt
async def main():
    port = socket.socket(type=socket.SOCK_DGRAM)
    port.bind(("127.0.0.1", int(sys.argv[1])))
    port.setblocking(False)
    options = [(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)]
    async with aiomqtt.Client("127.0.0.1", int(sys.argv[2]), socket_options=options) as client:
        await client.publish("advisor/status", "online")
        while True:
            line = await asyncio.get_running_loop().sock_recv(port, 999)
            await client.publish("advisor/line", line)
asyncio.run(main())
"""


def cpu_s(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def peak_mb(pid):
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def sail(boat, seconds, port, crew):
    """Sends evenly spaced sentences while the boat obeys the calls. Returns when each went."""
    sent_s, start_s, heard = [], time.monotonic(), 0
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        for _ in range(seconds):
            lines = boat.step()
            for number in range(PER_S):
                time.sleep(max(0.0, start_s + len(sent_s) / PER_S - time.monotonic()))
                sent_s.append(time.monotonic())
                udp.sendto(f"{lines[number % len(lines)]}\r\n".encode(), ("127.0.0.1", port))
            calls, heard = crew.payloads("advice", heard), len(crew.heard)
            if any(call["action"] in ("tack", "gybe") for call in calls):
                boat.helm.call(boat.t_s)
    return sent_s


def under_load(process, started_s, boat, seconds, port, crew, phone=None):
    crew.wait_for("status", lambda status: status == "online")
    ready_s, ready_cpu_s = time.monotonic() - started_s, cpu_s(process.pid)
    with Repeating(phone, 1.0) if phone else nullcontext():
        sent_s = sail(boat, seconds, port, crew)
    figures = {
        "ready, s": ready_s,
        "ready, CPU s": ready_cpu_s,
        "peak resident, MB": peak_mb(process.pid),
        "CPU, % of a core": 100 * (cpu_s(process.pid) - ready_cpu_s) / seconds,
    }
    stopping_s = time.monotonic()
    process.terminate()
    process.wait()
    return figures | {"SIGTERM to exit, s": time.monotonic() - stopping_s}, sent_s


def delay_figures(delays_s):
    shares = {"median": 50, "p99": 99, "worst": 100}
    return {f"delay {name}, ms": 1e3 * np.percentile(delays_s, q) for name, q in shares.items()}


def measure_relay(folder, seconds):
    port = free_port(socket.SOCK_DGRAM)
    with LocalBroker(folder) as broker, Subscriber(broker.port) as crew:
        started_s = time.monotonic()
        relay = subprocess.Popen([sys.executable, "-c", RELAY, str(port), str(broker.port)])
        try:
            figures, sent_s = under_load(relay, started_s, SimulatedBoat(), seconds, port, crew)
        finally:
            relay.kill()
    heard_s = [at_s for at_s, topic, *_ in crew.heard if topic == "advisor/line"]
    return figures | delay_figures([b - a for a, b in zip(sent_s, heard_s, strict=False)])


def record_outing(state_dir, hours):
    """Dated before the simulated boat's day, so that it is an outing of its own."""
    boat, path = SimulatedBoat(seed=1), state_dir / "recordings" / part_name((1, 1), EARLIER)
    path.parent.mkdir(parents=True)
    with path.open("wb") as file:
        header = Header(run="earlier", events_before=0, start=Start.of(boat.config(), None))
        file.write(header.encode())
        while boat.t_s < hours * 3600:
            file.writelines(encode(Line(boat.t_s, line)) for line in boat.step())
            if boat.t_s % 170 == 0:
                boat.turn()


class Debriefing:
    """A phone that watches the logbook, and asks for the debrief again whenever it is done."""

    def __init__(self, http, pid):
        self.made, self.peak_mb, self._http, self._pid = -1, 0.0, http, pid

    def __call__(self):
        outings = self._ask("outings")["outings"]
        outing = next(each for each in outings if each["name"] == EARLIER[:10])
        assert outing["problem"] is None, outing["problem"]
        if outing["progress"] is None:
            self.made += 1
            self._ask("debrief", json.dumps({"outing": outing["name"]}).encode())
        with suppress(OSError, IndexError):  # the worker has just ended
            for child in Path(f"/proc/{self._pid}/task/{self._pid}/children").read_text().split():
                self.peak_mb = max(self.peak_mb, peak_mb(child))

    def _ask(self, name, body=None):
        ask = Request(f"http://{self._http}/api/{name}", body, {"Authorization": "Bearer -"})
        with build_opener(ProxyHandler({})).open(ask) as answer:
            return json.load(answer)


def measure_advisor(folder, seconds, debrief_hours):
    if debrief_hours:
        record_outing(folder / "state", debrief_hours)
    boat = SimulatedBoat()
    marks = boat.config().course.marks
    config = "[course]\nlaps = 99\n" + "".join(
        f"[[course.marks]]\nlat = {mark.lat}\nlon = {mark.lon}\n" for mark in marks
    )
    with LocalBroker(folder) as broker, Subscriber(broker.port) as crew:
        started_s, http = time.monotonic(), f"127.0.0.1:{free_port()}"
        with Daemon(folder, config=config, mqtt=broker.url, http=http) as daemon:
            phone = Debriefing(http, daemon.process.pid) if debrief_hours else None
            figures, sent_s = under_load(
                daemon.process, started_s, boat, seconds, daemon.udp_port, crew, phone
            )
        if phone:
            print(f"{phone.made} debriefs meanwhile; the worker's peak, {phone.peak_mb:.0f} MB")
        wait_for(lambda: "offline" in crew.payloads("status"))
    return figures | delay_figures(list(delays(daemon.state_dir, sent_s, crew.heard)))


def delays(state_dir, sent_s, heard):
    heard_s = {
        (topic, body["time"]): at_s for at_s, topic, body, _ in heard if "status" not in topic
    }
    parts = [part for part in recorded_parts(state_dir) if part.header.run != "earlier"]
    core, lines = parts[0].header.start.advisor(), 0
    for event in (event for part in parts for event in part):
        lines += isinstance(event, Line)
        for message in event.apply(core):
            if message.time is not None:
                yield heard_s[message.topic, message.time] - sent_s[lines - 1]
    assert lines >= len(sent_s) - 1, "lines were lost"  # the last may still be in the socket


def lost_by_kill_s(folder):
    """The age of the oldest line that is not in the recording after a kill -9."""
    sent_s = {}

    def send():
        line = f"$PTEST,{time.monotonic()}"
        daemon.send([line])
        sent_s[line] = time.monotonic()

    with Daemon(folder) as daemon, Repeating(send, 1 / PER_S):
        time.sleep(random.uniform(1, 2))
        killed_s = time.monotonic()
        daemon.stop(signal.SIGKILL)
    kept = set(recorded_lines(daemon.state_dir))
    return max((killed_s - at_s for line, at_s in sent_s.items() if line not in kept), default=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=300)
    parser.add_argument("--debrief", type=float, default=0, metavar="HOURS")
    options = parser.parse_args()
    seconds = options.seconds
    with TemporaryDirectory() as folder:
        relay = measure_relay(Path(folder), min(seconds, 60))
        advisor = measure_advisor(Path(folder), seconds, options.debrief)
        lost_s = max(lost_by_kill_s(Path(folder)) for _ in range(KILLS))
    print(f"{'':22}{'advisor':>9}{'relay':>9}")
    for name, value in advisor.items():
        print(f"{name:22}{value:9.2f}{relay[name]:9.2f}")
    print(f"recording lost at the worst of {KILLS} kills: {lost_s:.2f} s (aim: under 1 s)")
    print(f"load average {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
