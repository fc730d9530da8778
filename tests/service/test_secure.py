"""Logins, TLS and tokens, against a real Mosquitto and a stand-in for a Signal K server."""

import getpass
import json
import shutil
import subprocess

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from advisor.config.service import SignalKConfig
from advisor.service import loop
from advisor.service.broker import LocalBroker
from advisor.service.sources import open_source
from tests.support.service import Daemon, Subscriber, until

SECRET = "hush-7c1f"


def certificate(folder, name):
    subprocess.run(
        f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
        f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1 "
        f"-keyout {name}.key -out {name}.pem".split(),
        cwd=folder,
        check=True,
        capture_output=True,
    )
    return folder / f"{name}.pem"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    if not (shutil.which("openssl") and shutil.which("mosquitto_passwd")):
        pytest.skip("openssl or Mosquitto is not installed")
    folder = tmp_path_factory.mktemp("guarded")
    trusted, users = certificate(folder, "broker"), folder / "users"
    certificate(folder, "stranger")
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "boat", SECRET], check=True)
    settings = (
        f"certfile {trusted}\nkeyfile {folder}/broker.key\n"
        f"password_file {users}\nallow_anonymous false\nuser {getpass.getuser()}"
    )
    with LocalBroker(folder, settings) as broker:
        yield broker, folder


@pytest.mark.parametrize(
    ("authority", "password", "said"),
    [
        ("broker", SECRET, "publishing"),
        ("broker", f"{SECRET}-not", "refuses the login"),
        ("stranger", SECRET, "certificate is not trusted"),
    ],
)
def test_mqtt_logs_in_over_tls_or_says_why_not(tmp_path, guarded, authority, password, said):
    broker, folder = guarded
    (tmp_path / "password").write_bytes(f"{password}\r\n".encode())
    config = (
        f'[mqtt]\nusername = "boat"\npassword_file = "password"\n'
        f'ca_file = "{folder}/{authority}.pem"\n'
    )
    with (
        Subscriber(broker.port, ("boat", SECRET), folder / "broker.pem") as crew,
        Daemon(tmp_path, config=config, mqtt=f"mqtts://127.0.0.1:{broker.port}") as daemon,
    ):
        daemon.wait_to_say(said)
        if said == "publishing":
            crew.wait_for("service")
        assert daemon.stop() == 0

    kept = [path.read_text() for path in daemon.state_dir.rglob("*") if path.is_file()]
    assert len(kept) >= 2  # the state and the recording, and perhaps the logbook's tally
    assert SECRET not in f"{daemon.stderr} {crew.heard} {kept}"
    assert "Traceback" not in daemon.stderr


@pytest.mark.parametrize("token", [SECRET, f"{SECRET}-not"])
async def test_signalk_sends_its_token_and_passes_on_the_hello_each_time_it_connects(token, caplog):
    hello, delta = {"self": "vessels.urn:a"}, {"updates": [{"values": []}]}
    lines, asked = [], []

    async def stream(request):
        if request.headers["Authorization"] != f"Bearer {SECRET}":
            raise web.HTTPUnauthorized
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        await socket.send_json(hello)
        asked.append((request.query["sendCachedValues"], await socket.receive_json()))
        await socket.send_str(json.dumps(delta, indent=1))
        await socket.close()
        return socket

    app = web.Application()
    app.router.add_get("/signalk/v1/stream", stream)
    async with TestServer(app) as server:
        source = open_source(f"signalk://127.0.0.1:{server.port}", SignalKConfig(token=token))
        async with loop.alongside([source.run(lines.append)]):
            await until(lambda: len(lines) >= 4 or "refuses" in caplog.text)

    if token == SECRET:
        assert list(map(json.loads, lines[:4])) == [hello, delta] * 2
        assert "\n" not in lines[1]
        assert asked[0][0] == "false"
        assert {wanted["policy"] for wanted in asked[0][1]["subscribe"]} == {"instant"}
    else:
        assert lines == []
        assert "Give a valid token" in caplog.text
    assert SECRET not in caplog.text
