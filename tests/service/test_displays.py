"""Output to displays aboard: what is said, how it travels, and that it never comes back."""

import asyncio
import gzip
import json
import math
import os
import socket
from contextlib import asynccontextmanager

import pynmea2
import pytest
from aiohttp import web

from advisor.config import Config
from advisor.config.displays import DisplaysConfig, parse_output
from advisor.errors import UserError
from advisor.messages import Message
from advisor.service.broker import free_port
from advisor.service.displays import Displays
from advisor.service.displays.deltas import Deltas
from advisor.service.displays.figures import Figures
from advisor.service.displays.outlet import Echoes
from advisor.service.displays.sentences import sentences
from advisor.service.loop import alongside
from replay.simulator import SimulatedBoat, steady_wind
from tests.support.payloads import made_up
from tests.support.service import PATIENCE_S, Daemon, Repeating, SerialAdapter

GIVEN = {
    "instruments": {
        "time": "2025-06-14T12:00:00.000Z",
        **{"twd_deg": 359.97, "tws_kn": 10.0, "twa_deg": -40.0, "variation_deg": 3.0},
        **{"set_deg": 90.0, "drift_kn": 0.5},
    },
    "performance": {
        **{"vmg_kn": 4.5, "vmg_pct": 95.0, "polar_speed_kn": 6.0, "polar_pct": 98.0},
        **{"target_speed_kn": 6.2, "target_twa_deg": -42.0, "target_vmg_kn": 4.6},
    },
    "route": {
        "laylines": [
            {"tack": "port", "time_s": 200, "distance_m": 600},
            {"tack": "starboard", "time_s": 30, "distance_m": 90},
        ]
    },
    "health": {"quantities": {"apparent_wind": {"fresh": True}}},
}
LATEST = {name: made_up(name, **keys) for name, keys in GIVEN.items()}
BODIES = [
    "$SAVPW,4.50,N,2.32,M",
    "$SAMWD,0.0,T,357.0,M,10.0,N,5.1,M",
    "$PNKEP,01,6.00,N,11.11,K",
    "$PNKEP,02,315.0",
    "$PNKEP,03,42.0,95.0,98.0",
    "$PNKEP,05,90.0,0.50,N,0.93,K",
]


def figures(latest):
    gathered = Figures()
    for name, payload in latest.items():
        gathered.take(Message(f"advisor/{name}", payload))
    return gathered


def written(latest=LATEST, **settings):
    return sentences(figures(latest), DisplaysConfig(**settings))


def values(delta):
    return {each["path"]: each["value"] for each in json.loads(delta)["updates"][0]["values"]}


def test_the_sentences_are_right_and_another_parser_reads_them():
    assert [line[:-3] for line in written()] == BODIES
    parsed = [pynmea2.parse(line, check=True) for line in written()]
    assert float(parsed[1].direction_magnetic) == 357.0
    assert sum(len(line) + 2 for line in written()) < 480 / 2  # half of 4800 baud


def test_sentences_and_talker_can_be_chosen():
    assert [line[:6] for line in written(sentences=["MWD"], talker="II")] == ["$IIMWD"]


def test_what_is_unknown_is_not_sent():
    assert written({}) == []
    no_variation = LATEST | {"instruments": LATEST["instruments"] | {"variation_deg": None}}
    assert written(no_variation)[1].startswith("$SAMWD,0.0,T,,M,")
    assert not any("PNKEP,02" in line for line in written(no_variation))


def test_a_wind_direction_that_was_only_heard_is_not_passed_on():
    heard = LATEST | {
        "health": made_up("health", quantities={"true_wind_direction": {"fresh": True}})
    }
    assert not any("MWD" in line for line in written(heard))
    assert "environment.wind.directionTrue" not in values(Deltas().next(figures(heard)))


def test_deltas_are_in_si_units_and_withdraw_what_becomes_unknown():
    deltas = Deltas()
    delta = deltas.next(figures(LATEST))
    sent = values(delta)

    assert json.loads(delta)["updates"][0]["$source"] == "sailing-advisor"
    assert sent["performance.polarSpeed"] == pytest.approx(3.0867)
    assert sent["performance.polarSpeedRatio"] == 0.98
    assert sent["performance.beatAngle"] == pytest.approx(math.radians(-42), abs=1e-4)
    assert sent["performance.tackTrue"] == pytest.approx(math.radians(317.97), abs=1e-4)
    assert sent["navigation.racing.layline.time"] == 30  # on port, starboard's lies ahead
    assert values(deltas.next(figures({}))) == dict.fromkeys(sent)
    assert deltas.next(figures({})) is None


def delta_from(**source):
    return json.dumps({"updates": [{**source, "values": []}]})


@pytest.mark.parametrize(
    ("line", "ours"),
    [
        ("$SAMWD,12.0,T,9.0,M,8.0,N,4.1,M*00", True),
        ("$IIMWD,0.0,T,357.0,M,10.0,N,5.1,M*00", True),
        ("\\s:mux,c:1749902400*00\\$WIMWD,000.00,T,357.00,M,10.00,N,05.10,M", True),
        ("$WIMWD,0.1,T,357.1,M,10.0,N,5.1,M*00", False),
        ("$WIMWV,30.0,R,15.0,N,A*00", False),
        (delta_from(**{"$source": "sailing-advisor"}), True),
        (delta_from(**{"$source": "multiplexer.SA"}), True),
        (delta_from(source={"label": "multiplexer", "talker": "SA"}), True),
        (delta_from(**{"$source": "multiplexer.WI", "name": "USA"}), False),
        ('{"updates": [1], "sailing-advisor": 0}', False),
        ('{"sailing-advisor"', False),
    ],
)
def test_echoes_are_told_from_sensors(line, ours):
    echoes = Echoes()
    echoes.sent(written())
    assert (line in echoes) is ours


@pytest.mark.parametrize("url", ["mqtt://boat", "udp://:10110", "tcp://boat:0", "serial://", ""])
def test_a_bad_output_is_refused(url):
    with pytest.raises(UserError):
        parse_output(url)


@asynccontextmanager
async def sending(*outputs, **tables):
    displays = Displays(Config.model_validate({"displays": {"outputs": outputs}, **tables}))

    async def cycle():
        while True:
            for name, payload in LATEST.items():
                displays.offer(Message(f"advisor/{name}", payload))
            await asyncio.sleep(0.05)

    async with alongside([displays.run(None), cycle()]), asyncio.timeout(PATIENCE_S):
        yield displays


async def until(condition):
    while not condition():  # noqa: ASYNC110
        await asyncio.sleep(0.01)


async def first_line(reader):
    return (await reader.readline()).decode()


async def test_tcp_is_sent_and_served_while_another_output_is_dead():
    lines, port = asyncio.Queue(), free_port()

    async def multiplexer(reader, writer):
        await lines.put(await first_line(reader))
        writer.close()

    async with await asyncio.start_server(multiplexer, "127.0.0.1", 0) as server:
        client = f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        dead = "serial:///no/such/port"
        async with sending(client, dead, f"tcp-server://127.0.0.1:{port}") as displays:
            heard = [await lines.get(), await lines.get()]  # it connects again
            await until(lambda: "tcp-server" not in displays.problem)
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            heard.append(await first_line(reader))
            writer.close()
            assert "/no/such/port: no such file" in displays.problem
    assert heard == 3 * [f"{written()[0]}\r\n"]


@pytest.mark.parametrize("also_read", [False, True])
async def test_serial(tmp_path, also_read):
    with SerialAdapter(tmp_path / "port") as adapter:
        source = adapter.url if also_read else "udp://127.0.0.1:1"
        async with sending(adapter.url, service={"sources": [source]}):
            heard = await asyncio.to_thread(os.read, adapter.master, 4096)
    assert heard.decode().startswith(f"{written()[0]}\r\n")


async def test_signal_k_is_sent_deltas_with_the_token():
    heard = asyncio.Queue()

    async def stream(request):
        link = web.WebSocketResponse()
        await link.prepare(request)
        await heard.put((request.headers["Authorization"], await link.receive_str()))
        return link

    server = await asyncio.get_running_loop().create_server(web.Server(stream), "127.0.0.1", 0)
    url = f"signalk://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    async with sending(url, signalk={"token": "secret"}):
        authorization, delta = await heard.get()
    server.close()
    assert authorization == "Bearer secret"
    assert values(delta)["performance.velocityMadeGood"] == pytest.approx(2.315)


def test_a_multiplexers_echo_reaches_neither_the_core_nor_the_recording(tmp_path):
    boat = SimulatedBoat(wind=steady_wind(200.0, 12.0))
    with socket.socket(type=socket.SOCK_DGRAM) as multiplexer:
        multiplexer.bind(("127.0.0.1", 0))
        multiplexer.settimeout(PATIENCE_S)
        config = f'[displays]\noutputs = ["udp://127.0.0.1:{multiplexer.getsockname()[1]}"]'
        with (
            Daemon(tmp_path, config=config) as daemon,
            Repeating(lambda: daemon.send(boat.step()), 0.5),
        ):
            while "MWD" not in (line := multiplexer.recv(200).decode()):
                pass
            wind = pynmea2.parse(line, check=True)
            assert float(wind.direction_true) == pytest.approx(200, abs=8)
            wind.talker = "II"
            daemon.send([line.strip(), str(wind), "$GPTXT,after the echo"])
            while "MWD" not in multiplexer.recv(200).decode():
                pass
            assert daemon.stop() == 0

    parts = [path.read_bytes() for path in daemon.state_dir.glob("recordings/*")]
    recorded = b"".join(gzip.decompress(p) if p[:2] == b"\x1f\x8b" else p for p in parts)
    assert b"after the echo" in recorded
    assert b"MWD," not in recorded
