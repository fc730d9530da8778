"""A service that a phone may set up, on this event loop and a simulated boat's clock."""

import asyncio
import socket
from contextlib import asynccontextmanager
from types import SimpleNamespace

import aiohttp

from advisor.config import load_config
from advisor.service import loop
from advisor.service.broker import free_port
from advisor.service.daemon import Daemon
from replay.simulator import Crew, SimulatedBoat, steady_wind
from tests.support.service import until

TOKEN = "hush-hush-hush"
POLAR = b"TWA\\TWS;6;12;20\n40;3.6;5.0;5.3\n60;4.4;5.9;6.3\n90;4.8;6.3;7.0\n150;3.5;5.6;7.2\n"
MARKS = b"name,lat,lon\n3D,50.77,-1.30\n3H,50.78,-1.28\n"


def config_text(folder, more="", sources=None, addresses=()):
    """Discovery is pointed at the folder's `ports` and the given addresses, and at nothing else."""
    sources = sources or [f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"]
    return (
        f"[service]\nsources = {sources}\nhttp = '127.0.0.1:{free_port()}'\nstate_dir = 'state'\n"
        f"[mqtt]\nurl = 'off'\n[cockpit]\ntoken = '{TOKEN}'\n"
        f"[setup]\nserial_ports = ['{folder}/ports/*']\naddresses = {list(addresses)}\n{more}"
    )


class Phone:
    def __init__(self, client, url):
        self.client, self.url = client, url

    async def request(self, method, name, token=TOKEN, headers=(), **keys):
        headers = {**({"Authorization": f"Bearer {token}"} if token else {}), **dict(headers)}
        async with self.client.request(
            method, f"{self.url}/api/{name}", headers=headers, **keys
        ) as answer:
            return answer.status, await answer.json()

    async def _done(self, method, name, **keys):
        while (answer := await self.request(method, name, **keys))[0] == 429:  # noqa: ASYNC110
            await asyncio.sleep(0.1)
        assert answer[0] == 200, answer
        return answer[1]

    async def get(self, name, /, **query):
        return await self._done("GET", name, params=query)

    async def post(self, name, /, **args):
        return await self._done("POST", name, json=args)

    async def put(self, name, data, /, **query):
        return await self._done("PUT", name, data=data, params=query)

    async def refused(self, name, data=None, /, **args):
        """The reason."""
        keys = {"json": args} if data is None else {"data": data, "params": args}
        status, answer = await self.request("POST" if data is None else "PUT", name, **keys)
        assert status == 400, answer
        return answer["message"]

    async def send_file(self, name, data, label="file"):
        checked = await self.put("upload", data, name=name, label=label)
        await self.post("accept", name=name, digest=checked["digest"])
        return checked

    async def download(self, name, /, **args):
        async with self.client.get(self.url + (await self.post(name, **args))["url"]) as answer:
            assert answer.status == 200
            return await answer.read()

    async def in_force(self, key):
        found = (await self.get("settings"))["in_force"][key]
        return found["value"], found["origin"]

    async def until(self, name, wanted, /, **query):
        async with asyncio.timeout(120):
            while not wanted(answer := await self.get(name, **query)):  # noqa: ASYNC110
                await asyncio.sleep(0.1)
        return answer


class Witness:
    """An outlet that keeps every message."""

    def __init__(self):
        self.messages = []

    def offer(self, message):
        self.messages.append(message)

    async def run(self, inbox):
        pass

    def latest(self, name):
        return next(m.payload for m in reversed(self.messages) if m.name == name)


@asynccontextmanager
async def service(folder, more="", pinned=(), **keys):
    folder.mkdir(exist_ok=True)
    (folder / "boat.toml").write_text(config_text(folder, more, **keys))
    config, said = load_config(folder / "boat.toml"), Witness()
    boat = SimulatedBoat(wind=steady_wind(0, 12), marks=(), crew=Crew(obeys=False))
    daemon = Daemon(config, [said], clock=lambda: boat.t_s, pinned=pinned)

    def sail(seconds):
        for _ in range(seconds):
            for line in boat.step():
                daemon.hub.feed(line)

    running = asyncio.create_task(daemon.run())
    try:
        await until(lambda: daemon.hub.outlets[0].condition.problem is None)
        await until(lambda: daemon.report()["recording"]["on"])
        async with aiohttp.ClientSession() as client:
            yield SimpleNamespace(
                phone=Phone(client, f"http://{config.service.http}"),
                daemon=daemon,
                boat=boat,
                sail=sail,
                said=said,
                running=running,
                state_dir=folder / "state",
            )
        daemon.stop()
        await running
        assert daemon.hub.faults == 0
    finally:
        await loop.cancel([running])
