"""Sails the simulated boat past the real service, over a loopback TCP connection.

The service runs on the boat's clock, so the advice is the same at every speed.
"""

from __future__ import annotations

import asyncio
import json
import math
import socket
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from advisor.config import Config
from advisor.config.addresses import OFF, parse_broker
from advisor.config.course import LineConfig, Place
from advisor.messages import Message
from advisor.service import loop
from advisor.service.broker import free_port
from advisor.service.daemon import Daemon
from advisor.service.outlets import Inbox
from advisor.service.web import Cockpit
from advisor.service.wiring import with_flags
from replay.demo.logbook import Logbook
from replay.demo.readout import readout
from replay.demo.training import TrainingDay
from replay.simulator import ShiftyWind, SimulatedBoat

HEAD_START_S = 120.0  # sailed unseen, so that the forecast has some wind to go on
GUN_S = HEAD_START_S + 60.0
LEG_M, LINE_M = 800.0, 200.0
APPROACH_M = (560.0, -90.0)  # east and north of the line's middle, for a reach along it
SPARE_S = 4.0  # with this much left to burn, the boat hardens up for the line
EASED_PACE = 0.5  # with the sheets eased, so as not to be early
LAPS = 99
LOOPBACK = ("127.0.0.1", "::1", "localhost")
SWING_DEG, SWING_PERIOD_S = 9.0, 250.0  # the first header comes just after the gun


class _SeaBreeze(ShiftyWind):
    """Swings slowly about its mean, with small random shifts on top."""

    def __call__(self, t_s: float, east_m: float, north_m: float) -> tuple[float, float]:
        twd_deg, tws_kn = super().__call__(t_s, east_m, north_m)
        swung_s = t_s - (GUN_S - HEAD_START_S)
        return (twd_deg + SWING_DEG * math.sin(math.tau * swung_s / SWING_PERIOD_S)) % 360, tws_kn


class _Listener:
    """An outlet that hands each message straight to a function."""

    def __init__(self, hear: Callable[[Message], None]) -> None:
        self._hear = hear

    def offer(self, message: Message) -> None:
        self._hear(message)

    async def run(self, inbox: Inbox) -> None:
        return


def run_demo(
    *,
    seed: int,
    speed: float,
    duration_s: float,
    mqtt: str,
    http: str | None,
    state_dir: Path,
    training: bool = False,
) -> None:
    wind, book = _SeaBreeze(seed, twd_deg=0.0, shift_deg=3.0), Logbook()
    boat = SimulatedBoat(seed, wind=wind, leg_m=LEG_M, start=APPROACH_M)
    boat.hold_heading(270.0)
    day = TrainingDay(seed, HEAD_START_S) if training else None
    boat = day.boat if day else boat
    marks = [boat.origin.shifted(*mark) for mark in boat.helm.marks]
    with socket.create_server(("127.0.0.1", 0)) as gateway:
        config = with_flags(
            day.config if day else _race_config(boat),
            sources=[f"tcp://127.0.0.1:{gateway.getsockname()[1]}"],
            mqtt=mqtt,
            http=http or f"127.0.0.1:{free_port()}",
            state_dir=state_dir,
        )
        listeners = [_Listener(day.hear if day else boat.hear), _Listener(book.hear)]
        daemon = Daemon(config, listeners, clock=lambda: boat.t_s)
        with readout(book, marks, _hints(config, daemon, speed)) as show:
            crew = partial(day.step, daemon.hub) if day else partial(_start, boat, book, daemon)
            sailing = _sail(boat, crew, gateway, daemon, speed, HEAD_START_S + duration_s, show)
            loop.run(loop.first_to_end([daemon.run(), sailing]))


def _race_config(boat: SimulatedBoat) -> Config:
    config = boat.config()
    ends = (boat.origin.shifted(side * LINE_M / 2, 0.0) for side in (-1, 1))
    pin, committee = (Place(lat=end.lat, lon=end.lon) for end in ends)
    raced = {"laps": LAPS, "start": LineConfig(pin=pin, boat=committee)}
    return config.model_copy(update={"course": config.course.model_copy(update=raced)})


def _start(boat: SimulatedBoat, book: Logbook, daemon: Daemon) -> None:
    """The crew sets the timer, reaches along below the line, and goes when the time is burnt."""
    if boat.t_s == HEAD_START_S - 1:
        daemon.hub.command("timer", json.dumps({"minutes": (GUN_S - boat.t_s) / 60}))
    burn_s = book.start["time_to_burn_s"] if book.start else None
    burnt = burn_s is not None and burn_s <= SPARE_S and boat.hull.east_m < LINE_M
    if boat.t_s == GUN_S or (boat.t_s < GUN_S and burnt):
        boat.hold_heading(None)
    early = boat.helm.fixed_heading_deg is None and burn_s is not None and burn_s > -SPARE_S / 2
    boat.hull.pace = EASED_PACE if early else 1.0


def _hints(config: Config, daemon: Daemon, speed: float) -> list[str]:
    hints = [f"A simulated boat follows the advice, at {speed:g} times real time. Ctrl-C stops."]
    for cockpit in (outlet for outlet in daemon.hub.outlets if isinstance(outlet, Cockpit)):
        on_network = cockpit.address.host not in LOOPBACK
        hints.append(f"Cockpit{', also from a phone on this Wi-Fi' * on_network}: {cockpit.link()}")
        if not on_network:
            hints.append('For a phone on this Wi-Fi: make demo ARGS="--http 0.0.0.0:8080"')
    if config.mqtt.url != OFF:
        broker = parse_broker(config.mqtt.url)
        topic = f"{config.mqtt.prefix}/#"
        hints.append(f"MQTT: mosquitto_sub -h {broker.host} -p {broker.port} -v -t '{topic}'")
    return hints


async def _sail(
    boat: SimulatedBoat,
    crew: Callable[[], None],
    gateway: socket.socket,
    daemon: Daemon,
    speed: float,
    until_s: float,
    show: Callable[[], None],
) -> None:
    events, source = asyncio.get_running_loop(), daemon.sources[0]
    gateway.setblocking(False)
    connection, _ = await events.sock_accept(gateway)
    with connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sent, due_s = 0, time.monotonic()
        while boat.t_s < until_s:
            lines = boat.step()
            await events.sock_sendall(connection, "".join(f"{x}\r\n" for x in lines).encode())
            sent += len(lines)
            while source.lines + source.dropped.total() < sent:  # noqa: ASYNC110
                await asyncio.sleep(0.001)  # time stands still until the service has caught up
            crew()
            if boat.t_s >= HEAD_START_S:
                show()
                due_s = max(due_s + 1 / speed, time.monotonic())
                await asyncio.sleep(due_s - time.monotonic())
        daemon.stop()
        await asyncio.Future()  # the connection stays open until the service has gone
