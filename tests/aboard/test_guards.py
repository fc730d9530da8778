"""Nobody gets in who should not, and nothing that is sent can do harm."""

import asyncio
import gzip
import io
import sys

import pytest

from advisor.config import Config
from advisor.errors import UserError
from advisor.service.logbook.outings import zone_named
from advisor.service.setup import uploads
from advisor.service.setup.inputs import Inputs
from advisor.service.web import api
from advisor.service.worker import Worker
from tests.support.aboard import POLAR, TOKEN, service
from tests.support.service import until


async def test_every_request_needs_the_token(tmp_path, monkeypatch):
    monkeypatch.setenv("ADVISOR_SHUTDOWN_REQUEST", str(tmp_path / "shutdown"))
    async with service(tmp_path) as s:
        routes = s.daemon.hub.outlets[0].api.routes
        assert {"settings", "upload", "outing-file", "restore", "shutdown"} < {n for _, n in routes}
        for method, name in routes:
            assert (await s.phone.request(method, name, token=None))[0] == 401
        guesses = [(await s.phone.request(*route, token="a guess"))[0] for route in routes]
        assert guesses[0] == 401
        assert set(guesses) <= {401, 429}
    assert not (tmp_path / "shutdown").exists()


async def test_another_site_s_page_is_refused_though_it_has_the_token(tmp_path):
    async with service(tmp_path) as s:
        answer = await s.phone.request("POST", "undo", headers={"Origin": "http://other.example"})
        assert answer[0] == 403
        headers = {"Host": "other.example", "Authorization": f"Bearer {TOKEN}"}
        async with s.phone.client.get(f"{s.phone.url}/api/pairing", headers=headers) as answer:
            assert answer.status == 421


async def test_a_download_needs_a_ticket_that_has_not_lapsed(tmp_path, monkeypatch):
    async with service(tmp_path) as s:
        good = (await s.phone.post("backup"))["url"]
        monkeypatch.setattr(api, "TICKET_S", -1)
        lapsed = (await s.phone.post("backup"))["url"]
        statuses = []
        for url in (good, lapsed, "/download/guess/advisor-backup.zip", "/download/"):
            async with s.phone.client.get(s.phone.url + url) as answer:
                statuses.append(answer.status)
                await answer.read()
        assert statuses == [200, 404, 404, 404]


async def test_uploads_have_limits(tmp_path, monkeypatch):
    async def endless():
        yield POLAR

    async with service(tmp_path) as s:
        phone, query = s.phone, {"name": "polar"}
        assert "2 MB at most" in await phone.refused(
            "upload", io.BytesIO(bytes(2_000_001)), **query
        )
        assert "empty" in await phone.refused("upload", b"", **query)
        assert "its length" in await phone.refused("upload", endless(), **query)
        packed = {"data": gzip.compress(POLAR), "headers": {"Content-Encoding": "gzip"}}
        assert (await phone.request("PUT", "upload", params=query, **packed))[0] == 400
        assert "bytes at most" in await phone.refused("figures", filling="x" * 70_000)
        monkeypatch.setattr(uploads, "room_bytes", lambda folder: 10)
        assert "no room" in await phone.refused("upload", POLAR, **query)
        assert list(s.state_dir.glob(".work/*")) == []


async def test_no_name_in_a_request_becomes_a_path(tmp_path):
    async with service(tmp_path) as s:
        phone, outside = s.phone, "../../outside"
        await phone.send_file("polar", POLAR, label=outside)
        assert await phone.in_force("boat.polar") == (outside, "phone")
        assert [path.name for path in s.state_dir.glob("files/*/*")] == ["uploaded-polar"]
        assert not list(tmp_path.rglob("outside"))

        await phone.refused("upload", POLAR, name=outside)
        await phone.refused("accept", name="polar", digest=outside)
        await phone.refused("built-in-polar", name=str(tmp_path / "boat.toml"))
        await phone.refused("figures", **{"boat.polar": 1})
        await phone.refused("delete", outing="..")
        await phone.refused("outing-file", outing="run000001", what="../../state.json")
        for device in (
            tmp_path / "boat.toml",
            f"{tmp_path}/ports/../boat.toml",
            f"{tmp_path}/ports/..",
        ):
            assert "serial ports" in await phone.refused(
                "source", url=f"serial://{device}", used=True
            )
    assert str(zone_named("../zoneinfo/Europe/Paris")) == "UTC"


async def test_secrets_are_in_no_backup_and_on_no_page_but_pairing(tmp_path):
    sent = []

    async def server(reader, writer):
        sent.append(await reader.read(4096))
        writer.close()

    async with (
        await asyncio.start_server(server, "127.0.0.1", 0) as signalk,
        service(tmp_path, "[signalk]\ntoken = 'hush-server'\n") as s,
    ):
        url = f"signalk://127.0.0.1:{signalk.sockets[0].getsockname()[1]}"
        await s.phone.post("source", url=f"{url}?token=hush-typed", used=True)
        await until(lambda: sent)
        s.sail(5)
        pages = [await s.phone.get(name) for name in ("settings", "instruments", "outings")]
        backup = await s.phone.download("backup")

        assert b"hush-typed" in sent[0]
        assert url.encode() in backup
        assert b"hush" not in backup + repr((pages, s.daemon.report())).encode()
        assert (await s.phone.get("pairing"))["token"] == TOKEN
    assert (s.state_dir / "settings.json").stat().st_mode & 0o077 == 0


def test_the_config_s_signalk_token_goes_to_no_server_that_only_a_phone_named():
    config = Config.model_validate({"signalk": {"token": "hush"}})
    sources = Inputs(
        config, ["signalk://127.0.0.1", "signalk://other.example"]
    ).sources  # never run
    assert [bool(source._headers) for source in sources] == [True, False]


async def test_shutdown_saves_and_then_only_makes_a_file(tmp_path, monkeypatch):
    monkeypatch.delenv("ADVISOR_SHUTDOWN_REQUEST", raising=False)
    async with service(tmp_path) as s:
        assert "only the installed service" in await s.phone.refused("shutdown")
        monkeypatch.setenv("ADVISOR_SHUTDOWN_REQUEST", str(tmp_path / "shutdown"))
        await s.phone.post("shutdown")
        assert (tmp_path / "shutdown").exists()
        assert (s.state_dir / "state.json").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")
async def test_a_job_past_its_memory_ends_alone_and_says_so(tmp_path):
    log = tmp_path / "recordings/run000001-0001.rec"
    log.parent.mkdir()
    header = b'#sailing-advisor-recording {"version": 1, "pad": [' + b"[]," * 2_000_000 + b"0]}\n"
    log.write_bytes(header)

    with pytest.raises(UserError, match=r"^it needs more memory"):
        await Worker(120).urgently("tally", {"state_dir": tmp_path, "parts": [[1, 1]]}, 120)
