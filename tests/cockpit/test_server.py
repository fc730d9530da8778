"""The server as a program sees it: who is let in, and what the limits are."""

import http.client
import socket
import stat
from contextlib import asynccontextmanager
from functools import partial

import aiohttp
import pytest

from advisor.config import Config
from advisor.config.displays import CockpitConfig
from advisor.errors import UserError
from advisor.service.broker import free_port
from advisor.service.limits import MAX_COMMAND_BYTES, Budget
from advisor.service.web import server, session
from advisor.service.web.access import TOKEN_FILE, Access
from tests.support.cockpit import Stage
from tests.support.service import PATIENCE_S, Daemon, advisor, wait_for

TOKEN = "wet-hands-only"


@pytest.fixture(scope="module")
def stage():
    with Stage(cockpit={"token": TOKEN, "hosts": ["Boat.lan"]}) as running:
        yield running


def get(port, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse()
    finally:
        connection.close()


@asynccontextmanager
async def connected(stage, **options):
    async with (
        aiohttp.ClientSession() as client,
        client.ws_connect(f"{stage.url}/ws", **options) as link,
    ):
        yield link


async def ask(link, **request):
    await link.send_json(request)
    return await link.receive_json()


def test_only_the_pages_own_files_are_served(stage):
    port = stage.cockpit.address.port
    assert "default-src 'self'" in get(port).getheader("Content-Security-Policy")
    assert get(port, "/views/race.js").getheader("Content-Type").startswith("text/javascript")
    for path in ("/../core.py", "/%2e%2e/core.py", "/views", "//core.py"):
        assert get(port, path).status == 404
    assert get(port, "/ws").status == 400


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8080", 200),
        ("[::1]:8080", 200),
        ("BOAT.lan", 200),
        (f"{socket.gethostname().partition('.')[0]}.local:8080", 200),
        ("rebound.example", 421),
        ("127.0.0.1.example", 421),
        ("[", 421),
    ],
)
def test_a_name_that_is_not_ours_is_refused(stage, host, status):
    assert get(stage.cockpit.address.port, Host=host).status == status


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1"])
async def test_another_page_cannot_open_the_websocket(stage, origin):
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        async with connected(stage, origin=origin):
            pass


async def test_anyone_may_watch_but_commands_need_the_token(stage):
    motoring = {"type": "command", "name": "motoring", "args": {"on": False, "id": 7}}
    async with connected(stage, origin=stage.url) as link:
        frame = await ask(link, type="next")
        assert frame["topics"]["advice"]["payload"]["action"] == "hold"
        assert len(frame["samples"]) >= 39
        for wrong in (TOKEN[:-1], "é\ud800", None, [TOKEN]):
            assert not (await ask(link, type="pair", token=wrong))["may_command"]
            assert "may only watch" in (await ask(link, **motoring))["message"]
        assert stage.commands == []
        assert (await ask(link, type="pair", token=TOKEN))["may_command"]
        done = await ask(link, **motoring)
        assert (done["ok"], done["id"]) == (True, 7)
        unknown = await ask(link, type="command", name={"capsize": 1})
        assert "no such command" in unknown["message"]


@pytest.mark.parametrize(
    "text", ["{", "[]", "[" * 50_000, " " * MAX_COMMAND_BYTES + "{}"], ids=lambda text: len(text)
)
async def test_nonsense_ends_that_connection_only(stage, text):
    async with connected(stage) as good, connected(stage) as bad:
        await bad.send_str(text)
        assert (await bad.receive()).type is not aiohttp.WSMsgType.TEXT
        assert (await ask(good, type="next"))["type"] == "frame"


async def test_a_frozen_browser_is_sent_one_frame_and_then_loses_its_place(monkeypatch):
    monkeypatch.setattr(server, "MAX_CLIENTS", 2)
    monkeypatch.setattr(session, "ABSENT_S", PATIENCE_S)
    with Stage() as stage:
        async with connected(stage) as frozen, connected(stage) as lively:
            await ask(lively, type="next")
            await frozen.send_json({"type": "next"})
            async with connected(stage) as third:
                assert (await third.receive()).data == server.TRY_LATER
            seconds = [len((await ask(lively, type="next"))["samples"]) for _ in range(3)]
            assert sum(seconds) >= 2
            assert (await frozen.receive_json())["type"] == "frame"
            assert (await ask(frozen, type="pair"))["type"] == "access"  # nothing had piled up
            monkeypatch.setattr(session, "ABSENT_S", 0.1)
            await ask(frozen, type="next")
            assert (await frozen.receive()).type is not aiohttp.WSMsgType.TEXT


def test_idle_connections_cannot_keep_a_browser_out(stage, monkeypatch):
    monkeypatch.setattr(server, "MAX_CONNECTIONS", 3)
    port = stage.cockpit.address.port
    idle = []
    for _ in range(3):
        idle.append(socket.create_connection(("127.0.0.1", port), timeout=60))
        assert get(port).status == 200
    assert idle[0].recv(1) == b""
    for connection in idle:
        connection.close()


def test_it_binds_to_loopback_and_needs_no_token_there(tmp_path):
    assert Config().service.http.startswith("127.0.0.1:")
    assert Access(CockpitConfig(), "127.0.0.1", tmp_path).admits(None)
    assert not Access(CockpitConfig(hosts=["proxy.lan"]), "127.0.0.1", tmp_path).admits(None)


def test_on_the_network_a_token_is_made_and_kept_privately(tmp_path):
    first, second = (Access(CockpitConfig(), "0.0.0.0", tmp_path) for _ in range(2))
    assert first.token == second.token
    assert second.admits(first.token)
    assert not second.admits("")
    assert stat.S_IMODE((tmp_path / TOKEN_FILE).stat().st_mode) == 0o600

    (tmp_path / TOKEN_FILE).write_bytes(b"a\xff")  # torn by a power cut
    assert len(Access(CockpitConfig(), "0.0.0.0", tmp_path).token) == len(first.token)


def test_guessing_is_slowed(monkeypatch):
    monkeypatch.setattr("advisor.service.web.access.Budget", partial(Budget, clock=lambda: 0.0))
    access = Access(CockpitConfig(token=TOKEN), "0.0.0.0", None)
    assert all(access.admits(TOKEN) for _ in range(500))
    assert [access.admits("a guess") for _ in range(500)].count(None) > 400


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_token_file_may_come_from_notepad(tmp_path, encoding):
    (tmp_path / "token").write_bytes(f"{TOKEN} \r\n".encode(encoding))
    assert Access(CockpitConfig(token_file=tmp_path / "token"), "::", None).admits(TOKEN)


def test_a_short_token_is_refused():
    with pytest.raises(UserError, match="8 to 200"):
        Access(CockpitConfig(token="1234"), "0.0.0.0", None)


def test_a_port_in_use_stops_no_advice_and_pair_shows_what_the_log_does_not(tmp_path):
    port = free_port()
    config, http_flag = '[cockpit]\nhosts = ["boat.lan"]', f"127.0.0.1:{port}"
    with (
        socket.create_server(("127.0.0.1", port)) as squatter,
        Daemon(tmp_path, config=config, http=http_flag) as daemon,
    ):
        daemon.wait_to_say("Advice carries on; give --http another port")
        squatter.close()
        daemon.wait_to_say("advisor pair")
        assert wait_for(lambda: get(port).status) == 200
        shown = advisor(
            "pair", "--config", daemon.config, "--state-dir", daemon.state_dir, "--http", http_flag
        ).stdout
        assert daemon.stop() == 0

    token = (daemon.state_dir / TOKEN_FILE).read_text().strip()
    assert f"http://{http_flag}/#token={token}" in shown
    assert "█" in shown
    assert token not in daemon.stderr
