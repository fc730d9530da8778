"""Writing to the real Signal K server, and its cache. Run as `test_signalk_server.py` says."""

import asyncio
import json
import socket
from datetime import UTC, datetime, timedelta

import aiohttp

from advisor.config.addresses import parse_source
from advisor.config.service import SignalKConfig
from advisor.service.displays.signalk import SignalKLink
from tests.service.test_gateways import reading, running
from tests.service.test_signalk_server import configure, log_in, package, server  # noqa: F401
from tests.support.service import until


def delta(source, path, value, age_s=0):
    time = (datetime.now(UTC) - timedelta(seconds=age_s)).isoformat()
    update = {"$source": source, "timestamp": time, "values": [{"path": path, "value": value}]}
    return json.dumps({"context": "vessels.self", "updates": [update]})


async def problem_after_sending(url, token):
    output = SignalKLink(parse_source(url), SignalKConfig(token=token))
    async with running(output.run()):
        await until(lambda: output.condition.problem is None)
        for _ in range(12):
            await asyncio.sleep(0.25)
            output.send(delta("sailing-advisor", "performance.polarSpeed", 3))
        return output.condition.problem


async def test_dropped_deltas_are_reported_and_only_the_mark_is_taken_from_the_cache(
    tmp_path,
    package,  # noqa: F811
):
    configure(home := tmp_path / "signalk", package)
    (home / "security.json").write_text('{"allow_readonly": true}')
    with socket.create_server(("127.0.0.1", 0)) as listener, server(package, home, listener):
        port = listener.getsockname()[1]
        token, url = await asyncio.to_thread(log_in, port), f"signalk://127.0.0.1:{port}"
        assert await problem_after_sending(url, token) is None
        assert "write access" in await problem_after_sending(url, None)

        mark = {"position": {"latitude": 60, "longitude": 23}}
        async with aiohttp.ClientSession(headers={"Authorization": f"Bearer {token}"}) as session:
            stream = await session.ws_connect(f"ws://127.0.0.1:{port}/signalk/v1/stream")
            await stream.send_str(delta("dead", "navigation.headingTrue", 1, age_s=60))
            await stream.send_str(delta("plotter", "navigation.course.nextPoint", mark, age_s=60))
            while "plotter" not in await stream.receive_str():
                pass
        async with reading(url) as (_, lines):
            await until(lambda: any("plotter" in line for line in lines) and len(lines) > 30)
        assert not any("dead" in line for line in lines)
