"""Changes the settings of a running service: all of a change happens, or none of it."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from advisor.config import Config
from advisor.config.addresses import parse_source
from advisor.config.boat import SHIPPED
from advisor.errors import UserError
from advisor.service.folder import StateFolder
from advisor.service.hub import Hub
from advisor.service.notices import cause_of, log
from advisor.service.recording import Start
from advisor.service.setup.fields import BOW, FIGURES, POLAR, UPLOADS, WITH_POLAR
from advisor.service.setup.inputs import Inputs
from advisor.service.setup.settings import (
    SOURCES,
    Settings,
    SettingsStore,
    StoredFile,
    changed_keys,
    files_in,
)

Origin = Literal["command line", "phone", "config file", "default"]


class InForce(TypedDict):
    value: Any
    origin: Origin


class Changes:
    def __init__(
        self,
        base: Config,
        pinned: Collection[str],
        store: SettingsStore,
        folder: StateFolder,
        hub: Hub,
        inputs: Inputs,
    ) -> None:
        """`base` is the config file with the flags, and `pinned` the keys that flags gave."""
        self.base, self.store, self._pinned = base, store, pinned
        self._folder, self._hub, self._inputs = folder, hub, inputs
        self._changing = asyncio.Lock()

    @property
    def config(self) -> Config:
        return self._hub.advisor.config

    @property
    def first_run(self) -> Literal["wanted", "done"]:
        """A config file that names a polar was set up by hand."""
        return "done" if self.store.current.done or self.base.boat.polar else "wanted"

    def in_force(self) -> dict[str, InForce]:
        """Each key that the page shows, or that a phone or a backup has set."""
        shown = (SOURCES, *FIGURES, *(upload.key for upload in UPLOADS.values()))
        keys = dict.fromkeys((*shown, *self.store.current.values))
        return {key: self._in_force(key) for key in keys if key not in WITH_POLAR[1:]}

    async def set_figures(self, figures: Mapping[str, object]) -> None:
        """None gives a key back to the config file."""
        for key, value in figures.items():
            if key not in FIGURES:
                raise UserError("that is not a setting that can be typed here")
            if value is not None and type(value) not in (int, float):
                raise UserError(f"{FIGURES[key]}: type a number")
        given = {key: value for key, value in figures.items() if value is not None}
        await self._change(lambda now: now.changed(given, without=figures))
        if BOW in figures:
            self._outrank_the_start_view()

    async def set_polar(
        self, polar: Any, units: str | None = None, error_pct: float | None = None
    ) -> None:
        """`polar` is a built-in boat's name, a stored file, or None for the generic keelboat."""
        await self._change(lambda now: self._with_polar(now, polar, units, error_pct))

    async def set_file(
        self, name: str, file: StoredFile, draft: Path, polar_keys: Mapping[str, Any]
    ) -> None:
        """Takes in an upload that has been checked."""
        upload, value = UPLOADS[name], file.model_dump()

        def edit(now: Settings) -> Settings:
            if upload.key == POLAR:
                return self._with_polar(now, value, **polar_keys)
            return now.changed({upload.key: [value] if upload.is_list else value})

        await self._change(edit, lambda: file.take_in(draft, self._folder.path))

    async def use_source(self, url: str, used: bool) -> None:
        if SOURCES in self._pinned:
            raise UserError("the sources were given with --source, so they cannot change here")
        address = parse_source(url)
        configured = str(address) in {str(parse_source(u)) for u in self.base.service.sources}
        if used and not (configured or self.base.setup.may_open(url)):
            raise UserError("that is not one of this computer's serial ports")

        def edit(now: Settings) -> Settings:
            urls = [u for u in self.config.service.sources if str(parse_source(u)) != str(address)]
            if not (used or urls):
                raise UserError("this is the only source. Use another first")
            return now.changed({SOURCES: [*urls, url.strip()] if used else urls})

        await self._change(edit)

    async def give_back(self, key: str) -> None:
        """The config file's value counts again."""
        await self._change(lambda now: now.changed({}, WITH_POLAR if key == POLAR else [key]))
        if key == BOW:
            self._outrank_the_start_view()

    async def undo(self) -> None:
        def edit(now: Settings) -> Settings:
            if self.store.previous is None:
                raise UserError("there are no earlier settings")
            return now.model_copy(update={"values": self.store.previous.values})

        await self._change(edit)

    async def finish_first_run(self) -> None:
        await self._change(lambda now: now.model_copy(update={"done": True}))

    def _with_polar(
        self, now: Settings, polar: Any, units: str | None = None, error_pct: float | None = None
    ) -> Settings:
        values = dict(zip(WITH_POLAR, (polar, units, error_pct, None), strict=True))
        own_table = self.base.boat.tack_table
        if own_table and own_table.parent != SHIPPED and not isinstance(polar, str):
            del values["boat.tack_table"]  # the same boat, with a better polar
        return now.changed(values, without=WITH_POLAR)

    async def _change(
        self, edit: Callable[[Settings], Settings], first: Callable[[], None] = lambda: None
    ) -> None:
        async with self._changing:
            settings = edit(self.store.current)
            try:
                await asyncio.to_thread(self._folder.claim)
                await asyncio.to_thread(first)
                await self._apply(settings)
            except UserError as error:
                raise UserError(_in_the_page_s_words(str(error), settings, self._folder)) from None
            except OSError as error:
                raise UserError(f"the settings cannot be saved ({cause_of(error)})") from error
            finally:
                await asyncio.to_thread(self.store.remove_unused_files)

    async def _apply(self, settings: Settings) -> None:
        config = settings.over(self.base, self._folder.path, self._pinned)
        changed = changed_keys(self.config, config)
        sources = self._inputs.open(config.service.sources)
        built = await asyncio.to_thread(self._hub.advisor.rebuilt_for, config, changed)
        start = await asyncio.to_thread(Start.of, config, None)
        await asyncio.to_thread(self.store.save, settings)
        if changed:  # nothing can fail from here on, and nothing waits
            self._hub.reconfigure(changed, start, built)
            self._inputs.use(sources)
            log.info("changed from a phone: %s", ", ".join(changed))
        if BOW in changed:
            self._outrank_the_start_view()

    def _outrank_the_start_view(self) -> None:
        """The crew can set the bow's offset there too. Whichever was set last counts."""
        bow_m = self.config.start.antenna_to_bow_m
        if self._hub.advisor.course.start.antenna_to_bow_m != bow_m:
            self._hub.command("bow", json.dumps({"antenna_to_bow_m": bow_m}))

    def _in_force(self, key: str) -> InForce:
        table, _, name = key.partition(".")
        value, given = getattr(getattr(self.config, table), name, None), self.store.current.values
        origin: Origin = "default"
        if key in self._pinned:
            origin = "command line"
        elif key in given:
            origin = "phone"
        elif name in getattr(self.base, table).model_fields_set:
            origin = "config file"
        if key == BOW and (bow_m := self._hub.advisor.course.start.antenna_to_bow_m) != value:
            return {"value": bow_m, "origin": "phone"}
        if key == SOURCES:
            return {"value": [str(parse_source(url)) for url in value or ()], "origin": origin}
        labels = [file.label for file in files_in(given.get(key))]
        return {"value": ", ".join(labels) or _shown(value), "origin": origin}


def _shown(value: object) -> object:
    if isinstance(value, Path):
        return value.stem if value.parent == SHIPPED else value.name
    if isinstance(value, Sequence) and all(isinstance(item, Path) for item in value):
        return ", ".join(item.name for item in value) or None
    return value if isinstance(value, str | int | float | None) else "set"


def _in_the_page_s_words(text: str, settings: Settings, folder: StateFolder) -> str:
    for file in settings.files():
        text = text.replace(str(file.path(folder.path)), file.label)
    key, _, cause = text.partition(": ")
    return f"{FIGURES[key]}: {cause}" if key in FIGURES else text
