"""Tells systemd that the service is ready, alive or stopping. Without systemd it does nothing."""

from __future__ import annotations

import asyncio
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def notify(state: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        abstract = address.startswith("@")
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel, suppress(OSError):
            channel.setblocking(False)
            channel.sendto(state.encode(), f"\0{address[1:]}" if abstract else address)


def shutdown_request() -> Path | None:
    """The file that `advisor-shutdown.path` watches for. Making it needs no privilege."""
    path = os.environ.get("ADVISOR_SHUTDOWN_REQUEST")
    return Path(path) if path else None


async def feed_watchdog(working: Callable[[], bool]) -> None:
    """Runs on the core's own loop: a hang restarts the service, and silent instruments do not."""
    period_us = os.environ.get("WATCHDOG_USEC", "")
    ours = os.environ.get("WATCHDOG_PID") in (None, str(os.getpid()))
    if not (ours and period_us.isdecimal() and int(period_us) > 0):
        await asyncio.Future()
    while True:
        if working():
            notify("WATCHDOG=1")
        await asyncio.sleep(int(period_us) / 1e6 / 3)
