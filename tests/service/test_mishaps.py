"""The real process, and what a season does to it."""

import json
import os
import random
import signal
import socket
import subprocess
import termios
import time
from functools import partial
from itertools import count, dropwhile

from advisor import Advisor
from advisor.service.recording.recorder import WRITE_S
from replay.simulator import sentence
from tests.support.service import (
    QUICK,
    Daemon,
    Repeating,
    SerialAdapter,
    Subscriber,
    advisor,
    as_bytes,
    beating_boat,
    has_wind,
    recorded_events,
    recorded_lines,
    recorded_parts,
    sailing,
    wait_for,
)


def test_kill_9_leaves_a_loadable_state_and_a_recording_with_no_hole(tmp_path, broker, request):
    """`--kills 50` is the full count. The state changes all the time, so kills land in saves."""
    chance, numbers = random.Random(9), count()
    config = "[service]\nsave_interval_s = 0.01\n[recording]\nmax_mb = 1\n"

    def send():
        line = f"$PTEST,{next(numbers):0900d}"  # long, so that kills land in rotations too
        daemon.send([*boat.step(), line])
        crew.client.publish("advisor/command/label", json.dumps({"label": f"{boat.t_s % 3}"}))

    def latest_run():
        parts = list(recorded_parts(daemon.state_dir))
        return [part for part in parts if part.header.run == parts[-1].header.run != earlier_run]

    def events_once_there_are(least):
        events = [event for part in latest_run() for event in part]
        return events if len(events) >= least else None

    earlier_run = None
    with Subscriber(broker.port) as crew:
        for _ in range(request.config.getoption("--kills")):
            boat, least = beating_boat(), chance.randint(200, 500)
            with Daemon(tmp_path, config=config, mqtt=broker.url) as daemon, Repeating(send, 0.02):
                written = wait_for(partial(events_once_there_are, least), poll_s=0.2)
                wait_for((daemon.state_dir / "state.previous.json").exists)
                time.sleep(chance.uniform(0, WRITE_S))  # to land anywhere between two writes
                daemon.stop(signal.SIGKILL)

            assert "damaged" not in daemon.stderr
            for path in daemon.state_dir.glob("state*"):
                Advisor().restore(json.loads(path.read_text()))
            kept, before = [], None
            for part in latest_run():
                assert part.follows(before)
                kept, before = [*kept, *part], part
            assert kept[: len(written)] == written
            earlier_run = before.header.run


def test_a_recording_replays_to_exactly_what_was_published(tmp_path, broker):
    earlier = Advisor()
    earlier.command("label", {"label": "chop"}, 0)
    (tmp_path / "state").mkdir()
    (tmp_path / "state/state.json").write_text(json.dumps(earlier.state()))
    config = f"{QUICK}[service]\nsave_interval_s = 0.2\n[recording]\nmax_mb = 1\n"
    with (
        Subscriber(broker.port) as crew,
        Daemon(tmp_path, config=config, mqtt=broker.url) as daemon,
    ):
        crew.wait_for("status")
        with sailing(daemon):
            crew.wait_for("instruments", has_wind)
            for _ in range(3):  # enough to begin a second part
                daemon.send_bytes(b"\xff\x00\x1a noise " * 4000 + b"\r\n")
                crew.command("not_now", '{"id": "é"}')
            crew.command("next_leg", b" " * 70_000)
            crew.wait_for("reply", lambda reply: not reply["ok"])
        crew.wait_for("instruments", since=len(crew.heard))
        crew.wait_for("instruments", since=len(crew.heard))  # brought by a tick
        assert daemon.stop() == 0
        crew.wait_for("status", lambda status: status == "offline")
    not_the_cores = ("advisor/status", "advisor/service", "advisor/command/")
    published = [(t, body) for _, t, body, _ in crew.heard if not t.startswith(not_the_cores)]
    parts = sorted((daemon.state_dir / "recordings").glob("run*"))

    result = advisor("replay", *parts, "--jsonl")

    replayed = [(m["topic"], m["payload"]) for m in map(json.loads, result.stdout.splitlines())]
    assert len(parts) > 1
    assert crew.payloads("performance")[0]["label"] == "chop"
    assert len(published) > 15
    assert replayed[-len(published) :] == published  # the first may precede the broker's answer


def test_a_second_daemon_is_refused_and_sigterm_saves(tmp_path, broker):
    with Subscriber(broker.port) as crew, Daemon(tmp_path, mqtt=broker.url) as daemon:
        crew.wait_for("status")
        second = subprocess.run(daemon.command, capture_output=True, text=True, timeout=60)
        assert second.returncode == 1
        assert "another advisor is using this state folder" in second.stderr
        assert not (daemon.state_dir / "state.json").exists()

        daemon.send(["$PTEST,last words"])
        crew.wait_for("health", lambda health: health["lines"] == 1)
        assert daemon.stop() == 0

    assert json.loads((daemon.state_dir / "state.json").read_text())["version"] == 1
    assert recorded_lines(daemon.state_dir) == ["$PTEST,last words"]


def test_it_outlives_broker_restarts(tmp_path, broker):
    with Daemon(tmp_path, mqtt=broker.url, config=QUICK) as daemon, sailing(daemon):
        for _ in range(2):
            with Subscriber(broker.port) as crew:
                assert crew.wait_for("status") == "online"
                crew.command("not_now")
                assert crew.wait_for("reply")["ok"]
                crew.wait_for("instruments", has_wind)
            broker.stop()
            broker.start()
    assert "Traceback" not in daemon.stderr


def test_a_frozen_broker_neither_holds_up_the_core_nor_brings_old_advice(tmp_path, broker):
    def steer(heading_deg, cycles):
        """Returns once the service has recorded that many ticks after hearing the heading."""
        line = sentence(f"HCHDT,{heading_deg},T")

        def ticks_since():
            events = recorded_events(daemon.state_dir)
            return (
                len(list(dropwhile(lambda event: getattr(event, "text", "") != line, events))) - 1
            )

        daemon.send([line])
        wait_for(lambda: ticks_since() >= cycles, "the core to go on")

    with Subscriber(broker.port) as crew, Daemon(tmp_path, mqtt=broker.url, config=QUICK) as daemon:
        crew.wait_for("advice")
        broker.process.send_signal(signal.SIGSTOP)
        steer(111, cycles=1)
        steer(112, cycles=3)
        broker.process.send_signal(signal.SIGCONT)
        crew.wait_for("advice", since=len(crew.heard))
        assert daemon.stop() == 0
        crew.wait_for("status", lambda status: status == "offline")

    core = Advisor()
    said = [message for event in recorded_events(daemon.state_dir) for message in event.apply(core)]
    assert 111 in [message.payload.get("heading_deg") for message in said]
    assert 111 not in [boat["heading_deg"] for boat in crew.payloads("instruments")]


def test_sigterm_saves_and_exits_though_the_broker_is_frozen(tmp_path, broker):
    with Subscriber(broker.port) as crew, Daemon(tmp_path, mqtt=broker.url) as daemon:
        crew.wait_for("advice")
        broker.process.send_signal(signal.SIGSTOP)
        try:
            assert daemon.stop() == 0
        finally:
            broker.process.send_signal(signal.SIGCONT)

    assert json.loads((daemon.state_dir / "state.json").read_text())["version"] == 1


def test_serial_finds_its_baud_and_survives_a_replug_in_mid_line(tmp_path):
    noise, heading = random.Random(1).randbytes, sentence("HCHDT,12.5,T")

    def speak():  # a pseudo-terminal has a rate, though it garbles nothing itself
        at_38400 = termios.tcgetattr(usb.master)[4] == termios.B38400
        usb.write(as_bytes([heading]) if at_38400 else noise(30))

    with SerialAdapter(tmp_path / "by-id") as usb, Daemon(tmp_path, "--source", usb.url) as daemon:
        daemon.wait_to_say("waiting for data")
        with Repeating(speak):
            daemon.wait_to_say("found 38400 baud")
        usb.write(b"$PTEST,whole\r\n$HCHDT,1")
        wait_for(lambda: "$PTEST,whole" in recorded_lines(daemon.state_dir))
        usb.unplug()
        daemon.wait_to_say("a line was cut off")
        taken = os.openpty()  # so that the adapter comes back under another number
        usb.plug()
        daemon.wait_to_say("waiting for data", times=2)
        usb.write(as_bytes(["9.0,T", heading]))
        daemon.wait_to_say("found 38400 baud", times=2)
        assert daemon.stop() == 0
    for descriptor in taken:
        os.close(descriptor)
    assert recorded_lines(daemon.state_dir)[-3:] == ["$PTEST,whole", "9.0,T", heading]


def test_lines_split_by_two_udp_senders_do_not_mix(tmp_path):
    with Daemon(tmp_path) as daemon, socket.socket(type=socket.SOCK_DGRAM) as other:
        other.connect(("127.0.0.1", daemon.udp_port))
        daemon.send_bytes(b"$PTEST,one\r\n$PTEST,tw")
        other.send(b"$PTEST,thr")
        daemon.send_bytes(b"o\r\n")
        other.send(b"ee\r\n")

        wait_for(lambda: len(recorded_lines(daemon.state_dir)) >= 3)
    assert recorded_lines(daemon.state_dir) == ["$PTEST,one", "$PTEST,two", "$PTEST,three"]
