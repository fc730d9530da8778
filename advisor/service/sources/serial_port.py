"""Lines from a serial port. The path is opened afresh each time, so a by-id link is followed."""

from __future__ import annotations

import asyncio
import errno
import os
import re
import termios
import time
from contextlib import suppress
from pathlib import Path

import serial

from advisor.config.addresses import SerialAddress
from advisor.messages.service import SourceReport
from advisor.service.sources.base import READ_BYTES, Source
from advisor.service.sources.framing import Framer

BAUD_RATES = (4800, 38400, 115200, 9600, 19200, 57600, 230400, 460800)  # commonest first
TRIAL_S = 1.5  # instruments send at least once a second
PROVEN_TRIAL_S = 10.0  # a rate that has worked is not given up for a burst of interference
LINK_CHECK_S = 1.0
GATHER_S = 0.02  # a slow port gives a byte at a time; waking for each would cost more than parsing

# At a wrong rate about one byte in three is printable, so a run like this does not occur.
_TEXT = re.compile(r"[ -~]{12}$")


class BaudFinder:
    """Moves on to the next rate while bytes arrive that are not text. Silence proves nothing."""

    def __init__(self) -> None:
        self.baud = BAUD_RATES[0]
        self.proven = False
        self._noise_since_s: float | None = None

    def heard(self, lines: list[str], t_s: float) -> None:
        """Takes the lines that some bytes completed, if any."""
        if any(_TEXT.search(line) for line in lines):
            self.proven, self._noise_since_s = True, None
        elif self._noise_since_s is None:
            self._noise_since_s = t_s
        elif t_s - self._noise_since_s > (PROVEN_TRIAL_S if self.proven else TRIAL_S):
            self.baud = BAUD_RATES[(BAUD_RATES.index(self.baud) + 1) % len(BAUD_RATES)]
            self.proven, self._noise_since_s = False, None

    def fell_silent(self) -> None:
        """The start of a line after a long pause is not the end of a long noise."""
        if self.proven:
            self._noise_since_s = None


class SerialSource(Source):
    def __init__(self, address: SerialAddress) -> None:
        super().__init__(str(address))
        self._device = Path(address.device)
        self._given_baud = address.baud
        self._finder = BaudFinder()

    @property
    def baud(self) -> int:
        return self._given_baud or self._finder.baud

    @property
    def _is_set(self) -> bool:
        return self._given_baud is not None or self._finder.proven

    def report(self) -> SourceReport:
        return {**super().report(), "baud": self.baud}

    async def _read(self) -> None:
        framer = Framer()
        try:
            with await asyncio.to_thread(self._open) as port:
                if self._given_baud:
                    self._condition.works(f"open at {self.baud} baud")
                else:
                    self._condition.failed("open, and waiting for data to find the baud rate")
                await self._follow(port, framer)
        except (termios.error, ValueError) as error:  # pyserial's, for a rate or a vanished port
            raise OSError(f"the port cannot be set to {self.baud} baud") from error
        finally:
            self._abandon(framer)

    def _open(self) -> serial.Serial:
        # Exclusive, because two readers would each get half of every line.
        return serial.Serial(str(self._device), self.baud, timeout=0, exclusive=True)

    async def _follow(self, port: serial.Serial, framer: Framer) -> None:
        target = self._device.resolve()
        while True:
            if not await _readable(port, LINK_CHECK_S):
                self._finder.fell_silent()
                if self._device.resolve() != target:
                    return
                continue
            try:
                data = port.read(READ_BYTES)
            except serial.SerialException as error:
                raise OSError("unplugged") from error
            lines = framer.split(data)
            if self._given_baud is None:
                self._find_baud(port, framer, lines)
            if (lines := self._answer(lines, lambda reply: _send(port, reply))) and self._is_set:
                self._condition.works(
                    f"{'open at' if self._given_baud else 'found'} {self.baud} baud"
                )
            self._take(lines)
            await asyncio.sleep(GATHER_S)

    def _find_baud(self, port: serial.Serial, framer: Framer, lines: list[str]) -> None:
        self._finder.heard(lines, time.monotonic())
        if port.baudrate != self.baud:
            if self.baud == BAUD_RATES[0]:
                self._condition.failed("no baud rate gives text. Try swapping the two data wires")
            port.baudrate = self.baud
            port.reset_input_buffer()
            framer.discard()

    def _cure(self, error: OSError) -> str:
        if error.errno == errno.EACCES:
            return "Add this user to the dialout group"
        if error.errno in (errno.EBUSY, errno.EAGAIN):
            return "Stop the other program that has the port, such as gpsd or another advisor"
        return "Check the cable, and the device's name in /dev/serial/by-id"


def _send(port: serial.Serial, data: bytes) -> None:
    with suppress(BlockingIOError):  # the gateway will ask again
        os.write(port.fileno(), data)


async def _readable(port: serial.Serial, patience_s: float) -> bool:
    loop = asyncio.get_running_loop()
    ready = asyncio.Event()
    loop.add_reader(port.fileno(), ready.set)
    try:
        async with asyncio.timeout(patience_s):
            return await ready.wait()
    except TimeoutError:
        return False
    finally:
        loop.remove_reader(port.fileno())
