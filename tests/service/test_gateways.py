"""Sources and outputs against stand-ins for the programs and gateways at the other end."""

import asyncio
import json
import os
import socket
from contextlib import asynccontextmanager

import pytest
from aiohttp import web

from advisor.config.addresses import parse_source
from advisor.config.service import SignalKConfig
from advisor.service.broker import free_port
from advisor.service.displays.signalk import SignalKLink
from advisor.service.sources import open_source, udp
from tests.support.service import SerialAdapter, until

HEADING = b"$IIHDT,20.0,T\r\n"
LOOPBACK_BROADCAST = "127.255.255.255"


@asynccontextmanager
async def running(coroutine):
    task = asyncio.create_task(coroutine)
    try:
        yield
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)


@asynccontextmanager
async def reading(url):
    source, lines = open_source(url), []
    async with running(source.run(lines.append)):
        yield source, lines


@asynccontextmanager
async def signalk_server(attend):
    async def stream(request):
        link = web.WebSocketResponse()
        await link.prepare(request)
        await attend(link)
        return link

    server = await asyncio.get_running_loop().create_server(web.Server(stream), "127.0.0.1", 0)
    yield f"signalk://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    server.close()


@pytest.mark.parametrize("scheme", ["tcp", "gpsd"])
async def test_gpsd_is_asked_to_send_and_its_banner_is_not_data(scheme):
    asked, has_device = asyncio.Queue(), asyncio.Event()

    async def gpsd(reader, writer):
        writer.write(b'{"class":"VERSION","release":"3.22"}\r\n')
        await asked.put(await reader.readline())
        writer.write(b'{"class":"DEVICES","devices":[]}\r\n{"class":"WATCH","enable":true}\r\n')
        await has_device.wait()
        writer.write(HEADING)
        await reader.read()
        writer.close()

    server = await asyncio.start_server(gpsd, "127.0.0.1", 0)
    port = server.sockets[0].getsockname()[1]
    async with reading(f"{scheme}://127.0.0.1:{port}") as (source, lines):
        assert await asked.get() == b'?WATCH={"enable":true,"nmea":true};\n'
        assert "gpsd answers, but has sent no data" in source.problem
        has_device.set()
        await until(lambda: lines)
        assert (lines, source.problem) == (["$IIHDT,20.0,T"], None)
    server.close()


@pytest.mark.parametrize("baud", ["", "?baud=230400"])
async def test_an_ikonvert_is_put_on_the_bus(tmp_path, baud):
    with SerialAdapter(tmp_path / "ikonvert") as adapter:
        os.set_blocking(adapter.master, False)

        def command():
            os.write(adapter.master, b"$PDGY,000000,,,,,,,\r\n")
            try:
                return os.read(adapter.master, 100)
            except BlockingIOError:
                return None

        async with reading(adapter.url + baud) as (source, lines):
            assert (await until(command)).startswith(b"$PDGY,N2NET_INIT,ALL\r\n")
            assert "not on the bus" in source.problem
            frame = b"!PDGY,130306,2,7,255,12.345,AOgDECf6//8=\r\n"
            await until(lambda: os.write(adapter.master, frame) and source.problem is None)
            assert lines[0].startswith("!PDGY")


@pytest.mark.parametrize("plotter_first", [True, False])
async def test_a_plotter_on_our_port_keeps_its_own_data_and_shares_broadcasts(
    monkeypatch, plotter_first
):
    monkeypatch.setattr(udp, "WATCH_S", 0.02)
    port = free_port(socket.SOCK_DGRAM)
    with (
        socket.socket(type=socket.SOCK_DGRAM) as plotter,
        socket.socket(type=socket.SOCK_DGRAM) as mux,
    ):
        plotter.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        plotter.settimeout(5)
        mux.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        if plotter_first:
            plotter.bind(("0.0.0.0", port))
        async with reading(f"udp://0.0.0.0:{port}") as (source, lines):
            if not plotter_first:
                await until(lambda: source.problem is None)
                plotter.bind(("0.0.0.0", port))
            await until(lambda: "only broadcasts are heard" in (source.problem or ""))
            mux.sendto(b"$IIHDT,10.0,T\r\n", ("127.0.0.1", port))
            mux.sendto(HEADING, (LOOPBACK_BROADCAST, port))
            await until(lambda: lines)
            assert lines == ["$IIHDT,20.0,T"]
            assert [plotter.recv(99), plotter.recv(99)] == [b"$IIHDT,10.0,T\r\n", HEADING]

            plotter.close()
            await until(lambda: source.problem is None)
            mux.sendto(HEADING, ("127.0.0.1", port))
            await until(lambda: len(lines) == 2)


def delta(path, second):
    update = {"$source": "a", "timestamp": f"2024-05-04T{second}Z"}
    return {"updates": [update | {"values": [{"path": path, "value": 1}]}]}


async def test_cached_values_are_dropped_but_the_cached_mark_is_kept():
    mark = delta("navigation.course.nextPoint", "09:00:00")
    live = delta("navigation.headingTrue", "07:00:01")  # by a clock that is not the server's

    async def attend(link):
        await link.send_json({"self": "vessels.us", "timestamp": "2024-05-04T12:00:00Z"})
        await link.receive()
        dead = delta("environment.wind.speedApparent", "11:50:00")
        for message in (dead, mark, delta("navigation.headingTrue", "07:00:00"), live):
            await link.send_json(message)
        await link.receive()

    async with signalk_server(attend) as url, reading(url) as (_, lines):
        await until(lambda: len(lines) == 3)
    assert list(map(json.loads, lines[1:])) == [mark, live]


async def test_a_server_that_drops_our_deltas_is_reported_until_it_takes_them():
    takes = False

    async def attend(link):
        async for message in link:
            if takes:
                await link.send_str(message.data)

    async with signalk_server(attend) as url:
        output = SignalKLink(parse_source(url), SignalKConfig())

        def problem():
            output.send('{"updates":[{"$source":"sailing-advisor"}]}')
            return output.condition.problem or ""

        async with running(output.run()):
            await until(lambda: "write access" in problem())
            takes = True
            await until(lambda: not problem())
