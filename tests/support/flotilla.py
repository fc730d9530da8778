"""Two boats and a coach, each a whole service on her own Mosquitto, bridged through a hub.

The services run on the boats' clock, which waits for them, so a loaded machine only slows them.
"""

import asyncio
import socket
import threading
import tomllib
from contextlib import ExitStack, contextmanager, suppress

from advisor.config import Config
from advisor.messages import topics
from advisor.service.broker import free_port
from advisor.service.daemon import Daemon
from advisor.service.loop import alongside
from advisor.service.web import Cockpit
from advisor.service.wiring import with_flags
from replay.simulator import Faults, ShiftyWind, SimulatedBoat
from replay.simulator.partners import Partners
from tests.support.bridges import EXAMPLES, boat_settings, broker_in, hub_settings
from tests.support.service import PATIENCE_S, as_bytes, until, wait_for

WIND = ShiftyWind(1, shift_deg=3, travels=True)
SECOND_S = 0.4  # of the clock, for each second of sailing while a page is being used
BRIDGE_S = 0.5  # a boat waits this long for the others' positions, and then sails on


class Member:
    def __init__(self, name, folder, broker, **boat):
        self.prefix, self.folder, self.latest = f"squad/{name}", folder / "state", {}
        self.boat = SimulatedBoat(len(name), wind=WIND, marks=(), faults=Faults(noise=1), **boat)
        tables = tomllib.loads((EXAMPLES / "boat.toml").read_text().replace("alpha", name))
        tables["practice"]["coach"] = name == "coach"
        tables |= {"router": {"interval_s": 30}, "boat": {"labels": ["J1", "J2"]}}
        self.port = free_port(socket.SOCK_DGRAM)
        config = with_flags(
            Config.model_validate(tables),
            sources=[f"udp://127.0.0.1:{self.port}"],
            mqtt=broker.url,
            http="127.0.0.1:0",
            state_dir=self.folder,
        )
        self.daemon = Daemon(config, [self], clock=lambda: self.boat.t_s)
        self.cockpit = next(o for o in self.daemon.hub.outlets if isinstance(o, Cockpit))

    @property
    def is_ready(self):
        return self.cockpit.address.port and self.daemon.report()["problems"]["mqtt"] is None

    def offer(self, message):
        self.latest[message.name] = message.payload
        trial = topics.TRIAL.read(message)
        if trial and trial["kind"] == "tacks" and trial["countdown_s"] == 0:
            self.boat.helm.call(self.boat.t_s)

    async def run(self, inbox):
        return

    async def step(self, udp):
        source = self.daemon.sources[0]
        lines, before = self.boat.step(), source.lines
        udp.sendto(as_bytes(lines), ("127.0.0.1", self.port))
        await until(lambda: source.lines >= before + len(lines))

    def has_heard(self, other):
        contact = self.daemon.hub.advisor.instruments.contacts.get(other.prefix)
        return other is self or (contact and contact.t_s > self.boat.t_s - 1.5)


class Flotilla:
    def __init__(self, members, udp):
        self.alpha, self.bravo, self.coach = self.members = members
        self._udp, self._hurry = udp, False
        Partners(self.alpha.boat, self.bravo.boat)

    def sail_until(self, condition):
        self._hurry = True
        wait_for(condition, patience_s=2 * PATIENCE_S)
        self._hurry = False

    async def sail(self):
        await until(lambda: all(member.is_ready for member in self.members))
        while True:
            await self._step()
            await asyncio.sleep(0 if self._hurry else SECOND_S)

    async def _step(self):
        for member in self.members:
            await member.step(self._udp)
        with suppress(TimeoutError):
            async with asyncio.timeout(BRIDGE_S):
                await until(lambda: all(a.has_heard(b) for a in self.members for b in self.members))


@contextmanager
def flotilla(folder):
    """Afterwards each member's recordings are closed, in its `folder`."""
    with ExitStack() as stack:
        hub = stack.enter_context(broker_in(folder / "hub", hub_settings(folder)))
        members = []
        for name, north_m in (("alpha", 0), ("bravo", 0), ("coach", -120)):
            broker = stack.enter_context(broker_in(folder / name, boat_settings(name, hub)))
            members.append(Member(name, folder / name, broker, start=(0, north_m)))

        day = Flotilla(members, stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)))

        async def serve():
            async with alongside([day.sail()]):
                await asyncio.gather(*(member.daemon.run() for member in members))

        loop = asyncio.new_event_loop()
        thread = threading.Thread(target=loop.run_until_complete, args=(serve(),))
        thread.start()
        try:
            yield day
        finally:
            for member in members:
                loop.call_soon_threadsafe(member.daemon.stop)
            thread.join(PATIENCE_S)
            loop.close()
