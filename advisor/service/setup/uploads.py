"""Files from a phone. Each is read by the worker and shown, and counts only once it is accepted."""

from __future__ import annotations

import asyncio
import shutil
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from advisor.errors import UserError
from advisor.messages.polar import PolarPayload
from advisor.service.folder import StateFolder, room_bytes
from advisor.service.hub import Hub
from advisor.service.notices import printable
from advisor.service.setup.changes import Changes
from advisor.service.setup.fields import UPLOADS
from advisor.service.setup.settings import MAX_LABEL_CHARS, FileKind, StoredFile
from advisor.service.worker import Worker

READ_S = 300.0  # a Pi reads the largest file in a fraction of this
WRITE_BYTES = 1 << 20


class Preview(TypedDict):
    """What the worker found in a file."""

    summary: str
    warnings: list[str]
    curves: NotRequired[list[PolarPayload]]
    error_pct: NotRequired[float]  # of a predicted polar


class Here(TypedDict):
    """Where and when the boat is, to crop a forecast and to tell whether it is of use."""

    position: tuple[float, float] | None
    time_s: float | None


class Checked(Preview):
    digest: str  # what `accept` takes


@dataclass(frozen=True, slots=True)
class Body:
    """A request's body, which has not been read yet."""

    size_bytes: int
    chunks: AsyncIterator[bytes]


@dataclass(frozen=True, slots=True)
class _Offer:
    file: StoredFile
    draft: Path
    polar_keys: Mapping[str, Any]


@asynccontextmanager
async def scratch(folder: StateFolder, *, keep: bool = False) -> AsyncIterator[Path]:
    """A folder for the length of the block; with `keep`, for longer unless the block fails."""
    path, failed = await asyncio.to_thread(folder.new_scratch), True
    try:
        yield path
        failed = False
    finally:
        if failed or not keep:
            await asyncio.to_thread(shutil.rmtree, path, ignore_errors=True)


async def receive(body: Body, path: Path, max_bytes: float) -> None:
    """Raises UserError before reading, if it is too large for its limit or for the disk."""
    if body.size_bytes > max_bytes:
        raise UserError(f"such a file may be {max_bytes / 1e6:g} MB at most")
    if not body.size_bytes:
        raise UserError("the file is empty")
    if body.size_bytes > await asyncio.to_thread(room_bytes, path.parent):
        raise UserError("there is no room for it on the disk. Delete some outings")
    with await asyncio.to_thread(path.open, "xb") as file:
        held = bytearray()
        async for chunk in body.chunks:
            held += chunk
            if len(held) >= WRITE_BYTES:
                await asyncio.to_thread(file.write, held)
                held = bytearray()
        await asyncio.to_thread(file.write, held)
        await asyncio.to_thread(file.flush)


class Uploads:
    def __init__(self, folder: StateFolder, worker: Worker, changes: Changes, hub: Hub) -> None:
        self._hub = hub
        self._folder, self._worker, self._changes = folder, worker, changes
        self._offers: dict[str, _Offer] = {}  # the latest of each name

    async def check(self, name: str, body: Body, label: str, units: str | None) -> Checked:
        """Raises UserError."""
        if name not in UPLOADS:
            raise UserError("that is no kind of file that the advisor takes")
        upload, label = UPLOADS[name], printable(label)[:MAX_LABEL_CHARS] or name
        async with scratch(self._folder, keep=True) as folder:
            draft = folder / "upload"
            await receive(body, draft, upload.max_bytes)
            args = {"name": name, "path": draft, "label": label, "units": units}
            preview: Preview = await self._worker.urgently(
                "check", {**args, "here": self._here()}, READ_S
            )
            digest = await self._offer(name, upload.kind, label, draft, {"units": units})
        return {**preview, "digest": digest}

    async def predict(self, boat: Mapping[str, object]) -> Checked:
        """Like `check`, for a polar from the tables of a BOAT.toml."""
        async with scratch(self._folder, keep=True) as folder:
            draft = folder / "upload"
            preview: Preview = await self._worker.urgently(
                "predict", {"boat": boat, "path": draft}, READ_S
            )
            keys, label = {"error_pct": preview.get("error_pct")}, "predicted from dimensions"
            digest = await self._offer("polar", "predicted-polar", label, draft, keys)
        return {**preview, "digest": digest}

    async def accept(self, name: str, digest: str) -> None:
        if name not in self._offers or self._offers[name].file.digest != digest:
            raise UserError("that file is no longer here. Send it again")
        offer = self._offers.pop(name)
        try:
            await self._changes.set_file(name, offer.file, offer.draft, offer.polar_keys)
        finally:
            await _discard(offer)

    def _here(self) -> Here:
        boat = self._hub.advisor.boat
        near = self._changes.config.weather.area or boat.position
        return {
            "position": (near.lat, near.lon) if near else None,
            "time_s": boat.utc.timestamp() if boat.utc else None,
        }

    async def _offer(
        self, name: str, kind: FileKind, label: str, draft: Path, polar_keys: Mapping[str, Any]
    ) -> str:
        file = await asyncio.to_thread(StoredFile.of, draft, kind, label)
        before, self._offers[name] = self._offers.get(name), _Offer(file, draft, polar_keys)
        if before is not None:
            await _discard(before)
        return file.digest


async def _discard(offer: _Offer) -> None:
    await asyncio.to_thread(shutil.rmtree, offer.draft.parent, ignore_errors=True)
