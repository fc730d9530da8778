"""Where lines come from. Every source reconnects for ever."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable

from advisor.config.addresses import SerialAddress, parse_source
from advisor.config.service import SignalKConfig
from advisor.errors import UserError
from advisor.service import loop
from advisor.service.hub import stopwatch
from advisor.service.sources.base import Source
from advisor.service.sources.serial_port import SerialSource
from advisor.service.sources.tcp import TcpSource
from advisor.service.sources.udp import UdpSource

__all__ = ["Source", "listen", "open_source"]


def open_source(url: str, signalk: SignalKConfig | None = None) -> Source:
    """Raises UserError for a bad address. Nothing is connected until it is run."""
    try:
        address = parse_source(url)
    except UserError as error:
        raise UserError(f"--source: {error}.") from error
    if isinstance(address, SerialAddress):
        return SerialSource(address)
    if address.scheme == "udp":
        return UdpSource(address)
    if address.scheme in ("tcp", "gpsd"):
        return TcpSource(address)
    from advisor.service.sources.signalk import SignalKSource  # aiohttp is slow to load

    return SignalKSource(address, signalk or SignalKConfig())


def listen(
    urls: Iterable[str],
    deliver: Callable[[str, float], object],
    duration_s: float,
    signalk: SignalKConfig | None = None,
) -> list[Source]:
    """Delivers each line with its time for a while, or until Ctrl-C. Returns how each fared."""
    sources = [open_source(url, signalk) for url in urls]
    clock = stopwatch()

    async def main() -> None:
        readers = [source.run(lambda line: deliver(line, clock())) for source in sources]
        await loop.first_to_end([*readers, asyncio.sleep(duration_s)])

    loop.run(main())
    return sources
