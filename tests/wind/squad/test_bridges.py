"""The example files in config/squad/, on real brokers."""

import json
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from advisor.service.broker import find_mosquitto
from tests.support.bridges import EXAMPLES, PASSWORD, boat_settings, broker_in, hub_settings
from tests.support.service import PATIENCE_S, Daemon, Subscriber, wait_for

WIND = json.dumps({"lat": 43.05, "lon": 6.27, "twd_deg": 5, "tws_kn": 12})


def send(client, topic, body=WIND):
    client.client.publish(topic, body, qos=1).wait_for_publish(PATIENCE_S)


def topics(client):
    return {topic for _, topic, _, _ in client.heard}


def test_wind_crosses_the_bridges_and_nothing_else_does(tmp_path):
    if find_mosquitto() is None or shutil.which("mosquitto_passwd") is None:
        pytest.skip("Mosquitto is not installed")
    with ExitStack() as stack:
        enter = stack.enter_context
        hub = enter(broker_in(tmp_path / "hub", hub_settings(tmp_path)))
        boats = [enter(broker_in(tmp_path / n, boat_settings(n, hub))) for n in ("alpha", "bravo")]
        on_alpha, on_bravo = (enter(Subscriber(boat.port)) for boat in boats)
        mark = enter(Subscriber(hub.port, login=("mark", PASSWORD)))
        daemon = enter(
            Daemon(tmp_path, config=(EXAMPLES / "boat.toml").read_text(), mqtt=boats[0].url)
        )

        def alpha_knows_both():
            daemon.send(["$IIMWV,30.0,R,15.0,N,A"])
            send(mark, "squad/charlie/wind")  # under another's name
            send(mark, "squad/alpha/command/next_leg", "")
            send(on_bravo, "squad/alpha/command/next_leg", "")
            send(mark, "squad/mark/invite", "{}")  # which only the coach may
            send(mark, "squad/mark/wind")
            send(on_bravo, "squad/bravo/instruments")
            told = [
                body for _, topic, body, _ in on_alpha.heard[-99:] if topic == "squad/alpha/squad"
            ]
            return told and len(told[-1]["stations"]) > 1 and told[-1]["stations"]

        assert [station["name"] for station in wait_for(alpha_knows_both)] == [
            "squad/bravo",
            "squad/mark",
        ]
        wait_for(lambda: "squad/alpha/instruments" in topics(on_bravo))
        wait_for(lambda: "squad/alpha/performance" in topics(mark))
        assert topics(mark) == {
            "squad/alpha/instruments",
            "squad/alpha/performance",
            "squad/bravo/instruments",
            "squad/mark/wind",
        }
        assert "squad/alpha/advice" in topics(on_alpha) - topics(on_bravo)
        assert "squad/alpha/command/next_leg" not in topics(on_alpha)

        stranger = [
            "mosquitto_pub",
            "-h",
            "127.0.0.1",
            "-p",
            str(hub.port),
            "-t",
            "squad/x/wind",
            "-n",
        ]
        if shutil.which(stranger[0]):
            assert (
                b"not authorised"
                in subprocess.run(stranger, capture_output=True, check=False).stderr
            )
