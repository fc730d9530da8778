"""The cockpit's server on a thread, with a simulated boat behind it, and a page that is watched."""

import asyncio
import threading
from contextlib import contextmanager, suppress

from advisor import Advisor
from advisor.messages import Message
from advisor.service.hub import Hub
from advisor.service.web import Cockpit
from advisor.service.wiring import with_flags
from replay.simulator import SimulatedBoat, steady_wind
from tests.support.payloads import made_up
from tests.support.service import PATIENCE_S, wait_for

PHONE, TABLET, E_READER = (390, 750), (1130, 780), (600, 760)
SMALL_PHONE = (320, 568)
SECOND_S = 0.2  # of the clock, for each second of sailing


class Stage:
    """Sails on starboard in 12 kn from north."""

    def __init__(self, state_dir=None, **tables):
        self.boat = SimulatedBoat(wind=steady_wind(0.0, 12.0), leg_m=20_000, variation_deg=10.0)
        no_land = {"shore": {"shoreline": False}}  # so long a leg ends ashore
        config = self.boat.config(router={"interval_s": 1}, **no_land | tables)
        self.config = with_flags(config, mqtt="off", http="127.0.0.1:0", state_dir=state_dir)
        self.cockpit = Cockpit(self.config)
        self.hub = Hub(Advisor(self.config), [self.cockpit], clock=lambda: self.boat.t_s)
        self.edits, self.latest, self.commands = {}, {}, []
        self.each_second = None  # a function, called on the server's thread
        self.hub.witnesses.append(self.commands.append)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._run)

    @property
    def edits(self):
        """Keys to lay over each topic's payloads. A topic that the core does not send is made up.

        They are held to the topic's type when set, and what they leave out is filled in blank.
        """
        return self._edits

    @edits.setter
    def edits(self, edits):
        whole = {name: made_up(name, **keys) for name, keys in edits.items()}
        self._edits = {name: {key: whole[name][key] for key in edits[name]} for name in edits}

    def __enter__(self):
        for _ in range(40):
            self._step()
        self._task = self._loop.create_task(self._serve())
        self._thread.start()
        wait_for(lambda: self.cockpit.address.port, "the cockpit's port")
        self.url = str(self.cockpit.address)
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._task.cancel)
        self._thread.join(PATIENCE_S)

    def _run(self):
        with suppress(asyncio.CancelledError):
            self._loop.run_until_complete(self._task)
        self._loop.close()

    async def _serve(self):
        async with self.hub.serving():
            while True:
                await asyncio.sleep(SECOND_S)
                self._step()

    def _step(self):
        if (also := self.each_second) is not None:
            also()
        for line in self.boat.step():
            for message in self.hub.advisor.feed(line, self.boat.t_s):
                self.latest[message.name] = message.payload
        edits = self.edits
        unsent = {name: made_up(name) for name in edits if name not in self.latest}
        for name, payload in (self.latest | unsent).items():
            self.hub.publish([Message(f"advisor/{name}", payload | edits.get(name, {}))])


@contextmanager
def watched_page(chromium, url, size=PHONE, tolerated=(), clock_runs=False):
    """Fails afterwards on any console error, and on any request to another address.

    Unless `clock_runs`, the page's clock moves only by `page.clock.run_for`, so that a loaded
    machine cannot time the link out.
    """
    context = chromium.new_context(viewport={"width": size[0], "height": size[1]}, has_touch=True)
    context.set_default_timeout(1000 * PATIENCE_S)
    page, errors, asked = context.new_page(), [], []
    page.on("console", lambda said: said.type == "error" and errors.append(said.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url))
    if not clock_runs:
        page.clock.install(time=0)
        page.clock.pause_at(10 * PATIENCE_S)
    try:
        page.goto(url)
        yield page
    finally:
        context.close()
    authority = url.split("/")[2]
    assert [error for error in errors if not any(words in error for words in tolerated)] == []
    assert {request.split("/")[2] for request in asked} == {authority}
