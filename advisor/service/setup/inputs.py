"""The sources being read, which can be changed while the service runs."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable

from advisor.config import Config
from advisor.config.addresses import NetworkAddress, parse_source
from advisor.config.service import SignalKConfig, is_loopback
from advisor.service.loop import cancel
from advisor.service.sources import Source, open_source


class Inputs:
    def __init__(self, base: Config, urls: Iterable[str]) -> None:
        """`base` is the config without a phone's settings. Raises UserError."""
        self._base = base
        self._sources: dict[str, Source] = {}
        self._sources = self.open(urls)
        self._changed = asyncio.Event()
        self.tap: Callable[[Source, str], None] | None = None  # is shown each line too

    @property
    def sources(self) -> list[Source]:
        return list(self._sources.values())

    def open(self, urls: Iterable[str]) -> dict[str, Source]:
        """What `use` takes. Those being read stay connected. Raises UserError."""
        return {url: self._sources.get(url) or open_source(url, self._login(url)) for url in urls}

    def use(self, sources: dict[str, Source]) -> None:
        self._sources = sources
        self._changed.set()

    async def run(self, deliver: Callable[[str], None]) -> None:
        """Reads until cancelled. Raises what a source raises."""
        tasks: dict[Source, asyncio.Task[None]] = {}
        try:
            while True:
                self._changed.clear()
                await cancel([tasks.pop(old) for old in list(tasks) if old not in self.sources])
                for source in self.sources:
                    if source not in tasks:
                        tasks[source] = asyncio.create_task(self._read(source, deliver))
                        tasks[source].add_done_callback(lambda _: self._changed.set())
                    elif tasks[source].done():
                        return tasks[source].result()
                await self._changed.wait()
        finally:
            await cancel(tasks.values())

    async def _read(self, source: Source, deliver: Callable[[str], None]) -> None:
        def take(line: str) -> None:
            deliver(line)
            if self.tap is not None:
                self.tap(source, line)

        await source.run(take)

    def _login(self, url: str) -> SignalKConfig:
        """The config's Signal K token is not sent to a server that only a phone has named."""
        address, base = parse_source(url), self._base
        local = isinstance(address, NetworkAddress) and is_loopback(address.host)
        if local or url in base.service.sources:
            return base.signalk
        return SignalKConfig(ca_file=base.signalk.ca_file)
