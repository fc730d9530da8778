"""What a recording starts from: the config, the small files that it names, and the saved state."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from advisor.config import Config
from advisor.config.service import ServiceTables
from advisor.core import Advisor
from advisor.errors import UserError

MAX_FILE_BYTES = 2_000_000  # polars and marks fit; a weather file is only named
# These tables do not reach the core, and may hold secrets.
SHELL_TABLES = set(ServiceTables.model_fields)


class Start(BaseModel):
    model_config = ConfigDict(frozen=True)

    config: dict[str, Any]
    files: dict[str, str]  # base64, by the path that the config gives
    state: dict[str, Any] | None
    digests: dict[str, str] = {}  # SHA-256 of each file that is too large to hold

    @classmethod
    def of(cls, config: Config, state: dict[str, Any] | None) -> Start:
        """`state` is what the advisor was given to restore."""
        data = core_tables(config) | {"mqtt": {"prefix": config.mqtt.prefix}}
        paths = named_files(config)
        files = {str(path): text for path in paths if (text := _encoded(path)) is not None}
        large = {str(path): digest_of(path) for path in paths if str(path) not in files}
        digests = {name: digest for name, digest in large.items() if digest}
        return cls(config=data, files=files, state=state, digests=digests)

    def advisor(self, where: object = "the recording") -> Advisor:
        """The advisor as it was then, though the files have changed since. Raises UserError."""
        with self.unpacked(where) as config:
            advisor = Advisor(config)
            if self.state is not None:
                advisor.restore(self.state)
        return advisor

    @contextmanager
    def unpacked(self, where: object = "the recording") -> Iterator[Config]:
        """The config, whose files last as long as the block. Raises UserError."""
        with TemporaryDirectory() as folder:
            try:
                moved: dict[str, Any] = {
                    name: _unpack(name, text, Path(folder, str(number)))
                    for number, (name, text) in enumerate(self.files.items())
                    if _encoded(Path(name)) != text
                }
                gone = dict.fromkeys(name for name in self._only_named() if not _is_there(name))
                yield Config.model_validate(renamed(self.config, moved | gone))
            except (ValueError, OSError) as error:
                cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
                raise UserError(
                    f"{where}: cannot start from the settings in this recording ({cause}). "
                    "Give --config, or use the release that made it."
                ) from error

    def keys_unlike(self, other: Start) -> tuple[str, ...]:
        """Those of the config, as table.key, that differ in their value or in the file named."""
        own, others = (flat(renamed(each.config, each.files)) for each in (self, other))
        return tuple(key for key in own | others if own.get(key) != others.get(key))

    def doubts(self) -> Iterator[str]:
        """Why a replay may differ, for each file that the recording names and does not hold."""
        for name in self._only_named():
            if not _is_there(name):
                yield f"{name} is gone, so the replay does without it and is not exact"
            elif name not in self.digests:
                yield f"if {name} has changed since, the replay is not exact"
            elif digest_of(Path(name)) != self.digests[name]:
                yield f"{name} has changed since it was recorded, so the replay is not exact"

    def _only_named(self) -> list[str]:
        try:
            paths = named_files(Config.model_validate(self.config))
        except ValidationError:
            return []  # `unpacked` says why
        return [str(path) for path in paths if str(path) not in self.files]


def core_tables(config: Config) -> dict[str, Any]:
    """The keys that are set and reach the core, as JSON data. They hold no secret."""
    return config.model_dump(
        mode="json", exclude=SHELL_TABLES, exclude_unset=True, by_alias=True, round_trip=True
    )


def flat(tables: dict[str, Any]) -> dict[str, Any]:
    """By table.key."""
    whole = ((table, keys) for table, keys in tables.items() if isinstance(keys, dict))
    return {f"{table}.{key}": value for table, keys in whole for key, value in keys.items()}


def named_files(config: Config) -> list[Path]:
    return list(dict.fromkeys(paths_in([v for name, v in config if name not in SHELL_TABLES])))


def paths_in(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | dict):
        yield from paths_in(list(dict(value).values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from paths_in(item)


def digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def renamed(value: Any, names: dict[str, Any]) -> Any:
    """JSON data with each of `names` replaced. One replaced by None leaves its list."""
    if isinstance(value, dict):
        return {key: renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        items = ((item, renamed(item, names)) for item in value)
        return [new for old, new in items if new is not None or old is None]
    return names.get(value, value)


def _is_there(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False


def _encoded(path: Path) -> str | None:
    try:
        if path.is_file() and path.stat().st_size <= MAX_FILE_BYTES:
            return base64.b64encode(path.read_bytes()).decode()
    except OSError:
        pass
    return None


def _unpack(name: str, text: str, folder: Path) -> str:
    folder.mkdir()
    path = folder / Path(name).name
    path.write_bytes(base64.b64decode(text))
    return str(path)
