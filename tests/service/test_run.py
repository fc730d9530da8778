"""`advisor run` as a process, between real instruments' ports and a real broker."""

import signal
import socket

import pytest

from replay.simulator import steady_wind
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
    sailing,
    wait_for,
)


def test_a_header_heard_over_udp_and_serial_brings_a_tack_call(tmp_path, broker):
    boat = beating_boat()
    mark = boat.origin.moved(0, 3000)
    config = f"{QUICK}[[course.marks]]\nlat = {mark.lat}\nlon = {mark.lon}\n"

    def send():  # neither port alone carries enough to work out the true wind
        lines = boat.step()
        masthead.write(as_bytes(line for line in lines if "MWV" in line))
        daemon.send(line for line in lines if "MWV" not in line)

    with (
        SerialAdapter(tmp_path / "usb") as masthead,
        Subscriber(broker.port) as crew,
        Daemon(tmp_path, "--source", masthead.url, config=config, mqtt=broker.url) as daemon,
        Repeating(send, 1.0),
    ):
        crew.wait_for("advice", lambda advice: advice["action"] == "hold")
        wait_for(lambda: len(list(filter(has_wind, crew.payloads("instruments")))) >= 15)
        assert "tack" not in [advice["action"] for advice in crew.payloads("advice")]

        boat.wind = steady_wind(340, 12)

        call = crew.wait_for("advice", lambda advice: advice["action"] == "tack")
        # With so short a history the mean wind may have followed, making the other the long tack.
        assert call["reason"].startswith(("headed", "the other tack is the long one"))
        assert call["gain_s"] > 0
        with Subscriber(broker.port) as latecomer:
            latecomer.wait_for("instruments")
            kept = [(topic, body) for _, topic, body, retained in latecomer.heard if retained]
            assert kept == [("advisor/status", "online")]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_status_goes_offline_however_the_service_ends(tmp_path, broker, how):
    with Subscriber(broker.port) as crew, Daemon(tmp_path, mqtt=broker.url) as daemon:
        crew.wait_for("status")

        assert daemon.stop(how) == (0 if how == signal.SIGTERM else -how)

        crew.wait_for("status", lambda status: status == "offline")
        assert crew.payloads("status") == ["online", "offline"]
        assert "Traceback" not in daemon.stderr


def test_commands_are_answered_and_a_retained_one_is_ignored(tmp_path, broker):
    with Subscriber(broker.port) as crew:
        crew.command("from-last-season", "{}", retain=True)
        with Daemon(tmp_path, mqtt=broker.url):
            crew.wait_for("status")

            crew.command("next_leg", b"{not json \xff")
            crew.command("next_leg", b"[" * 30_000)
            crew.command("next_leg", b" " * 70_000)
            crew.command("no-such-thing")

            wait_for(lambda: len(crew.payloads("reply")) >= 4)
    replies = crew.payloads("reply")
    assert [reply["command"] for reply in replies] == ["next_leg"] * 3 + ["no-such-thing"]
    assert not any(reply["ok"] for reply in replies)
    assert "65536 bytes at most" in replies[2]["message"]
    assert len({frozenset(reply) for reply in replies}) == 1


def test_with_no_broker_it_says_so_once_and_publishes_when_one_comes(tmp_path, broker):
    broker.stop()
    with Daemon(tmp_path, mqtt=broker.url) as daemon, sailing(daemon) as boat:
        daemon.wait_to_say("no broker answers")
        wait_for(lambda: boat.t_s >= 12)  # three seconds, so several more attempts

        broker.start()

        with Subscriber(broker.port) as crew:
            crew.wait_for("instruments", has_wind)
        assert daemon.stderr.count("no broker answers") == 1


def test_silent_instruments_are_reported_and_a_tcp_gateway_is_redialled(tmp_path, broker):
    with socket.create_server(("127.0.0.1", 0)) as gateway, Subscriber(broker.port) as crew:
        gateway.settimeout(60)
        url = f"tcp://127.0.0.1:{gateway.getsockname()[1]}"
        with Daemon(tmp_path, "--source", url, mqtt=broker.url, config=QUICK):
            with gateway.accept()[0] as first:
                assert crew.wait_for("advice")["action"] == "none"
                first.sendall(b"$IIMWV,30.0,R,1")

            with gateway.accept()[0] as second:
                boat = beating_boat()
                with Repeating(lambda: second.sendall(as_bytes(boat.step())), 0.25):
                    heard = crew.wait_for("instruments", has_wind)
    assert heard["tws_kn"] == pytest.approx(12, abs=0.5)


@pytest.mark.parametrize(
    ("flags", "config", "words"),
    [
        (["--source", "ftp://boat"], "", ["--source", "udp://"]),
        (["--mqtt", "mqtt://me:hush@127.0.0.1:port"], "", ["--mqtt", "port must be a number"]),
        ([], '[service]\nsources = ["serial://"]', ["boat.toml", "sources", "device"]),
        ([], '[mqtt]\nurl = "http://me:hush@boat"', ["boat.toml", "url", "mqtt://HOST:PORT"]),
        ([], '[boat]\npolar = "gone.pol"', ["gone.pol", "Check the path"]),
    ],
)
def test_a_mistake_gets_one_message_without_secrets(tmp_path, flags, config, words):
    (tmp_path / "boat.toml").write_text(config)
    quiet = ["--mqtt", "off", "--http", "off", "--state-dir", tmp_path]

    result = advisor("run", "--config", tmp_path / "boat.toml", *quiet, *flags)

    assert result.returncode == 1
    assert [word for word in words if word not in result.stderr] == []
    assert "Traceback" not in result.stderr
    assert "hush" not in result.stderr
