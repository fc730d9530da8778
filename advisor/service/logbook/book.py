"""The running service's logbook: it tallies the sailing, lists outings and has them debriefed."""

from __future__ import annotations

import asyncio
import shutil
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from advisor.errors import UserError
from advisor.messages import Message
from advisor.service.folder import StateFolder, room_bytes
from advisor.service.logbook import outings
from advisor.service.logbook.debriefs import DEBRIEFS, Made, read_made, shelve
from advisor.service.logbook.outings import Outing, list_outings, zone_named
from advisor.service.logbook.tally import TALLY, Tally, Totals, read_tally, totals, write_tally
from advisor.service.notices import cause_of
from advisor.service.outlets import Inbox
from advisor.service.recording.parts import Number, PartFile
from advisor.service.setup.uploads import scratch
from advisor.service.worker import Worker

DEBRIEF_ROOM_BYTES = 50_000_000
SAVE_S = 60.0


class Entry(TypedDict):
    name: str
    totals: Totals | None  # None until its recordings have been read
    size_mb: float
    kept: bool
    recording: bool
    debrief: dict[str, object] | None  # a `Made`
    stale: bool
    progress: float | None  # while its debrief is waiting or being made
    problem: str | None


class Page(TypedDict):
    outings: list[Entry]
    more: bool


@dataclass(slots=True)
class _Order:
    zone: str | None
    progress: float = 0.0


class Logbook:
    """An outlet, so that the outing being sailed is tallied as it goes and needs no replay."""

    def __init__(
        self, folder: StateFolder, worker: Worker, being_written: Callable[[], Number | None]
    ) -> None:
        self._folder, self._worker, self._being_written = folder, worker, being_written
        self._tally, self._number = Tally(), being_written()
        self._unsaved: dict[Number, Tally] = {}
        self._untallied: dict[Number, PartFile] = {}
        self._orders: dict[str, _Order] = {}
        self._problems: dict[str, str] = {}
        self._work = asyncio.Event()

    def offer(self, message: Message) -> None:
        if (number := self._being_written()) != self._number:
            if self._number is not None:
                self._tally = Tally(race=self._tally.race)
            self._number = number
        self._tally.add(message)
        if number is not None:
            self._unsaved[number] = self._tally

    async def run(self, inbox: Inbox) -> None:
        while await self._work.wait():
            if self._orders:
                await self._debrief(next(iter(self._orders)))
            elif self._untallied:
                await self._read(next(iter(self._untallied.values())))
            else:
                self._work.clear()

    async def keep_saving(self) -> None:
        while True:
            await asyncio.sleep(SAVE_S)
            await self.save()

    async def save(self) -> None:
        with suppress(OSError):  # the recorder and the state report a bad disk
            for number, tally in deepcopy(self._unsaved).items():
                if tally != await asyncio.to_thread(read_tally, self._folder.path, number):
                    await asyncio.to_thread(write_tally, self._folder.path, number, tally)
                if number != self._number:
                    self._unsaved.pop(number, None)

    async def page(self, zone: str | None, count: int) -> Page:
        """The newest outings. Those in which nothing was heard are left out."""
        entries: list[Entry] = []
        for outing in await self._outings(zone):
            if len(entries) >= count:
                return {"outings": entries, "more": True}
            entry = await self._entry(outing)
            if entry["totals"] is None or entry["totals"]["heard_s"] or outing.kept:
                entries.append(entry)
        return {"outings": entries, "more": False}

    async def outing(self, name: str, zone: str | None) -> Outing:
        for outing in await self._outings(zone):
            if outing.name == name:
                return outing
        raise UserError("that outing is not in the logbook")

    def debrief_folder(self, outing: Outing) -> Path:
        return self._folder.path / DEBRIEFS / outing.name

    def order_debrief(self, outing: Outing, zone: str | None) -> None:
        self._problems.pop(outing.name, None)
        self._orders.setdefault(outing.name, _Order(zone))
        self._work.set()

    async def keep(self, outing: Outing, kept: bool) -> None:
        await asyncio.to_thread(outings.set_kept, self._folder.path, outing, kept)

    async def delete(self, outing: Outing) -> None:
        if outing.kept:
            raise UserError("this outing is kept. Tap Keep to let it go first")
        if self._is_being_recorded(outing) or outing.name in self._orders:
            raise UserError("this outing is still being recorded or debriefed")
        await asyncio.to_thread(outings.delete, self._folder.path, outing)
        await asyncio.to_thread(shutil.rmtree, self.debrief_folder(outing), ignore_errors=True)

    async def _outings(self, zone: str | None) -> list[Outing]:
        return await asyncio.to_thread(lambda: list_outings(self._folder.path, zone_named(zone)))

    def _is_being_recorded(self, outing: Outing) -> bool:
        return any(part.number == self._being_written() for part in outing.parts)

    async def _entry(self, outing: Outing) -> Entry:
        def from_disk() -> tuple[list[Tally | None], Made | None]:
            saved = [read_tally(self._folder.path, part.number) for part in outing.parts]
            return saved, read_made(self.debrief_folder(outing))

        saved, made = await asyncio.to_thread(from_disk)
        tallies = []
        for part, tally in zip(outing.parts, saved, strict=True):
            if part.number == self._being_written():
                tallies.append(self._unsaved.get(part.number) or Tally())
            elif tally := self._unsaved.get(part.number, tally):
                tallies.append(tally)
            else:
                self._untallied[part.number] = part
                self._work.set()
        total = totals(tallies) if len(tallies) == len(outing.parts) else None
        if made and not {(run, n) for run, n in made.parts} <= {p.number for p in outing.parts}:
            made = None  # of other recordings, as the day falls in another time zone
        order = self._orders.get(outing.name)
        return {
            "name": outing.name,
            "totals": total,
            "size_mb": round(sum(part.size_bytes for part in outing.parts) / 1e6, 1),
            "kept": outing.kept,
            "recording": self._is_being_recorded(outing),
            "debrief": made.model_dump() if made else None,
            "stale": bool(made and total and made.lacks(total["sailed_s"], len(outing.parts))),
            "progress": None if order is None else order.progress,
            "problem": self._problems.get(outing.name),
        }

    async def _debrief(self, name: str) -> None:
        order = self._orders[name]
        try:
            outing = await self.outing(name, order.zone)
            total = (await self._entry(outing))["totals"]
            async with scratch(self._folder) as folder:
                if await asyncio.to_thread(room_bytes, folder) < DEBRIEF_ROOM_BYTES:
                    raise UserError("there is no room for it on the disk. Delete some outings")
                numbers = [part.number for part in outing.parts]
                args = {"parts": numbers, "zone": order.zone, "out": folder / "out"}
                races = await self._worker.in_background(
                    "debrief",
                    {"state_dir": self._folder.path, **args},
                    lambda share: setattr(order, "progress", share),
                )
                made = Made(
                    parts=numbers,
                    sailed_s=total["sailed_s"] if total else None,
                    last_time=total["last_time"] if total else None,
                    races=races,
                )
                await asyncio.to_thread(shelve, folder / "out", made, self.debrief_folder(outing))
        except (UserError, OSError) as error:
            self._problems[name] = str(error) if isinstance(error, UserError) else cause_of(error)
        finally:
            del self._orders[name]

    async def _read(self, part: PartFile) -> None:
        """Tallies a part that an earlier release recorded, or whose tally a power cut took."""
        args = {"state_dir": self._folder.path, "parts": [part.number]}
        try:
            tally = TALLY.validate_python(await self._worker.in_background("tally", args, _ignore))
        except (UserError, OSError):
            tally = Tally(heard_s=1)  # so that it is listed, and can be fetched or deleted
        self._unsaved[part.number] = tally
        del self._untallied[part.number]
        await self.save()


def _ignore(share: float) -> None:
    pass
