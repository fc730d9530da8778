"""The settings made from a phone: how they lie over the config file, and how they are kept.

    settings.json            {"version": 1, "done": true, "values": {"crew.reaction_s": 8, ...}}
    settings.previous.json   the last good ones before them
    files/DIGEST/KIND        each file that either names

A value of null leaves its key unset, whatever the config file says. A file is named by what it
holds, so it is never overwritten, and the name that it had on the phone is only a label.
"""

from __future__ import annotations

import json
import re
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from advisor.common.faults import fault_words
from advisor.common.textfile import read_text
from advisor.config import Config
from advisor.config.boat import SHIPPED
from advisor.errors import UserError
from advisor.service.folder import put, sync, write_safely
from advisor.service.limits import MAX_SETTINGS_BYTES
from advisor.service.notices import cause_of, log
from advisor.service.recording.start import SHELL_TABLES, digest_of, paths_in

T = TypeVar("T")

CURRENT, PREVIOUS, DAMAGED = "settings.json", "settings.previous.json", "settings.damaged.json"
FILES = "files"
SOURCES = "service.sources"  # the one key outside the core's tables that a phone may set
DIGEST_CHARS = 24
MAX_LABEL_CHARS = 80
_DIGEST = f"[0-9a-f]{{{DIGEST_CHARS}}}"

FileKind = Literal[
    "uploaded-polar", "predicted-polar", "marks", "wind", "current", "tide", "shallows", "file"
]


class StoredFile(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    digest: str = Field(pattern=f"^{_DIGEST}$")
    kind: FileKind
    label: str = Field(max_length=MAX_LABEL_CHARS)

    @classmethod
    def of(cls, path: Path, kind: FileKind, label: str) -> StoredFile:
        """Reads the whole file. Raises OSError."""
        if (digest := digest_of(path)) is None:
            raise OSError(f"{label} cannot be read")
        return cls(digest=digest[:DIGEST_CHARS], kind=kind, label=label[:MAX_LABEL_CHARS])

    def path(self, state_dir: Path) -> Path:
        return state_dir / FILES / self.digest / self.kind

    def take_in(self, draft: Path, state_dir: Path) -> None:
        put(draft, self.path(state_dir))
        sync(state_dir / FILES)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True)

    version: Literal[1] = 1
    done: bool = False  # the first run's steps have been gone through
    values: dict[Annotated[str, Field(pattern=r"^[a-z_]{1,40}\.\w{1,40}$")], Any] = {}

    def changed(self, values: Mapping[str, Any], without: Collection[str] = ()) -> Settings:
        rest = {key: value for key, value in self.values.items() if key not in without}
        return self.model_copy(update={"values": rest | dict(values)})

    def files(self) -> list[StoredFile]:
        return list(files_in(self.values))

    def over(self, base: Config, state_dir: Path, pinned: Collection[str] = ()) -> Config:
        """The config in force. `pinned` keys stay as in `base`. Raises UserError."""
        tables: dict[str, dict[str, Any]] = {}
        for key, value in self.values.items():
            table, _, name = key.partition(".")
            if table not in Config.model_fields or (table in SHELL_TABLES and key != SOURCES):
                raise UserError(f"{key} cannot be set from a phone")
            if key not in pinned:
                tables.setdefault(table, {})[name] = value
        return base.model_copy(
            update={
                table: _table_over(table, getattr(base, table), values, state_dir)
                for table, values in tables.items()
            }
        )


def files_in(value: Any) -> Iterator[StoredFile]:
    if isinstance(value, dict) and value.keys() == StoredFile.model_fields.keys():
        yield StoredFile.model_validate(value)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from files_in(item)


def _with_paths(value: Any, state_dir: Path) -> Any:
    if isinstance(value, list):
        return [_with_paths(item, state_dir) for item in value]
    if isinstance(value, dict) and value.keys() == StoredFile.model_fields.keys():
        return str(StoredFile.model_validate(value).path(state_dir))
    return value


def _table_over(table: str, base: BaseModel, values: dict[str, Any], state_dir: Path) -> BaseModel:
    try:
        data = base.model_dump(exclude_unset=True, by_alias=True, round_trip=True)
        data |= {name: _with_paths(value, state_dir) for name, value in values.items()}
        merged = type(base).model_validate({k: v for k, v in data.items() if v is not None})
        own = {file.path(state_dir) for file in files_in(values)}
    except ValidationError as error:
        raise UserError(first_fault(error, table)) from None
    for name in values:
        for path in paths_in(getattr(merged, name, None)):
            if path not in own and not (path.parent == SHIPPED and path.is_file()):
                raise UserError(f"{table}.{name} may name only a file that was uploaded")
    return merged


def first_fault(error: ValidationError, *within: str) -> str:
    """The first fault, as "table.key: the cause"."""
    fault = error.errors()[0]
    cause = "it is needed" if fault["type"] == "missing" else fault_words(fault)
    place = ".".join((*within, *map(str, fault["loc"]))[:2])
    return f"{place[:80]}: {cause.rstrip('.')}"


def changed_keys(old: Config, new: Config) -> list[str]:
    return [
        f"{table}.{name}"
        for table, values in new
        for name, value in values
        if getattr(getattr(old, table), name) != value
    ]


def read_settings(path: Path) -> Settings:
    """Raises UserError."""
    text = read_text(path, "file of settings", MAX_SETTINGS_BYTES)
    try:
        settings = Settings.model_validate(json.loads(text))
        settings.files()
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path.name} is damaged, or from a newer release") from error
    return settings


class SettingsStore:
    def __init__(self, state_dir: Path) -> None:
        self.current = Settings()
        self.previous: Settings | None = None
        self.set_aside: list[str] = []
        self._state_dir = state_dir

    def load(self, start_with: Callable[[Settings], T]) -> T:
        """Starts with the newest settings that work, or with none. Raises what that last raises."""
        faults = []
        with suppress(UserError):
            self.previous = read_settings(self._state_dir / PREVIOUS)
        if (self._state_dir / CURRENT).exists():
            try:
                return self._start(read_settings(self._state_dir / CURRENT), start_with)
            except UserError as error:
                faults.append(str(error))
        previous, self.previous = self.previous, None
        try:
            started = self._start(previous or Settings(), start_with)
        except UserError:
            previous, started = None, self._start(Settings(), start_with)
        if faults:
            instead = "the ones before them are" if previous else "the config file alone is"
            self._set_aside(f"the phone's settings failed ({faults[0]}), so {instead} in force")
        return started

    def save(self, settings: Settings) -> None:
        """Blocks on the disk. Raises OSError, and the settings in force are then as they were."""
        if settings.values != self.current.values:
            write_safely(self._state_dir / PREVIOUS, self.current.model_dump_json().encode())
            self.previous = self.current
        write_safely(self._state_dir / CURRENT, settings.model_dump_json().encode())
        self.current = settings

    def remove_unused_files(self) -> None:
        files = (*self.current.files(), *(self.previous.files() if self.previous else ()))
        used = {file.digest for file in files}
        for folder in (self._state_dir / FILES).glob("*"):
            if re.fullmatch(_DIGEST, folder.name) and folder.name not in used:
                shutil.rmtree(folder, ignore_errors=True)

    def _start(self, settings: Settings, start_with: Callable[[Settings], T]) -> T:
        started, self.current = start_with(settings), settings
        return started

    def _set_aside(self, words: str) -> None:
        self.set_aside.append(words)
        log.warning("%s", words)
        try:
            (self._state_dir / CURRENT).replace(self._state_dir / DAMAGED)
        except OSError as error:
            log.warning("%s: %s", self._state_dir / CURRENT, cause_of(error))
