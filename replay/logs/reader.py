"""Several logs as one stream of records on one clock."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from advisor.config.logs import LogsConfig
from advisor.errors import UserError
from advisor.service.events import Line, NewSettings
from advisor.service.recording import Start, is_recording
from advisor.service.recording.parts import PART_NAME
from replay.logs.clock import BREAK_S, LogClock
from replay.logs.file import LogFile
from replay.logs.lines import line_reader
from replay.logs.race import RaceEvent, race_events
from replay.logs.recording import read_part, recorded_events
from replay.logs.records import Item, Moment, Reader, Record
from replay.logs.tables import table_reader
from replay.logs.tracks import track_reader

GUESS_WORTH_NOTING_S = 30.0
MOSTLY = 0.5  # a stray cell may look like a sentence, and a stray comment like a header
MAX_RACE_EVENTS = 10_000


class Logs:
    """Checks every file at once, raising UserError, and reads them in order when iterated."""

    def __init__(self, paths: Iterable[str | Path], config: LogsConfig | None = None) -> None:
        self.notes: list[str] = []  # what was assumed or passed over; complete once all is read
        self.start: Start | None = None  # the advisor's, if the first log is its own recording
        self.has_ticks = False  # the time up to the latest record is all accounted for
        self.race_events: list[tuple[float, RaceEvent]] = []  # with their times, as they are read
        self.follows_settings = False  # whether a recording's changes of settings are passed on
        self._files: list[LogFile] = []
        self._readers: dict[LogFile, Reader] = {}
        damaged = []
        for path in map(Path, paths):
            try:
                self._open(path, config or LogsConfig())
            except UserError as error:
                if not (PART_NAME.fullmatch(path.name) and path.is_file()):
                    raise
                damaged.append(error)
                self.note(f"{path.name}: this part cannot be read, and was left out")
        if damaged and not self._files:
            raise damaged[0]

    def _open(self, path: Path, config: LogsConfig) -> None:
        file = LogFile(path, self.note)
        if not (is_recording(file.head) or PART_NAME.fullmatch(path.name)):
            self._readers[file] = _reader(file, config)
        elif (header := read_part(file).header) and not self._files:
            self.start = header.start
        self._files.append(file)

    @property
    def share_read(self) -> float:
        size_bytes = sum(file.size_bytes for file in self._files)
        return sum(file.read_bytes for file in self._files) / max(size_bytes, 1)

    @property
    def boat_names(self) -> list[str]:
        """Those that the first file gives: the boat being read, then any others that it holds."""
        return [name for file in self._files[:1] for name in file.boats if name]

    @property
    def boat_name(self) -> str | None:
        return next(iter(self.boat_names), None)

    def __iter__(self) -> Iterator[Record]:
        for file in self._files:
            file.read_bytes = 0
        from_s = 0.0
        self.race_events = []
        for needs_clock, files in groupby(self._files, self._readers.__contains__):
            record = None
            for record in (self._timed if needs_clock else self._recorded)(files, from_s):
                if (events := race_events(record)) and len(self.race_events) < MAX_RACE_EVENTS:
                    self.race_events += [(record.t_s, event) for event in events]
                yield record
            from_s = from_s if record is None else record.t_s + BREAK_S

    def _timed(self, files: Iterable[LogFile], from_s: float) -> Iterator[Record]:
        self.has_ticks = False
        clock: LogClock[Item] = LogClock()
        for t_s, item in clock.timed(entry for file in files for entry in self._readers[file]()):
            yield Line(from_s + t_s, item) if isinstance(item, str) else Moment(from_s + t_s, *item)
        if clock.guessed_s > GUESS_WORTH_NOTING_S:
            self.note(
                f"{clock.guessed_s / 60:.0f} min of the log carry no time, "
                "so it was judged from how often its lines repeat"
            )

    def _recorded(self, files: Iterable[LogFile], from_s: float) -> Iterator[Record]:
        for count, (event, whole) in enumerate(recorded_events(files, from_s)):
            self.has_ticks = whole and count > 0
            if not isinstance(event, NewSettings):
                yield event
            elif self.follows_settings:
                for doubt in event.start.doubts():
                    self.note(doubt)
                yield event

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def _reader(file: LogFile, config: LogsConfig) -> Reader:
    reader = track_reader(file, config.boat) or line_reader(file, MOSTLY)
    reader = reader or table_reader(file, config) or line_reader(file)
    if reader is None:
        raise UserError(
            f"{file.path}: no instrument data found. Check it is a log; if it is a table, name "
            "its columns in the config, under [logs.columns]."
        )
    return reader
