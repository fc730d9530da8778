"""Reads only the times and positions of a log, at a fraction of the cost of a replay."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from advisor.config.logs import LogsConfig
from advisor.instruments.formats.decoded import Heard
from advisor.instruments.formats.decoder import Decoder
from advisor.instruments.readings import Reading, TimeOfDay, Utc
from advisor.instruments.sensors.gps_clock import GpsClock
from advisor.service.events import Line
from replay.logs import Logs, Moment

DATED_WITHIN = 20_000  # readings: a log with no date by then is taken to have none


def dated_readings(logs: Logs) -> Iterator[tuple[float, float | None, Reading]]:
    """Each possible reading but the time, with its `t_s` and its Unix time if that is known."""
    decoder, clock = Decoder(), GpsClock()
    for record in logs:
        readings: Sequence[Reading] = ()
        if isinstance(record, Moment):
            readings = record.readings
        elif isinstance(record, Line):
            decoded = decoder.decode(record.text, record.t_s)
            readings = [r for heard in decoded if isinstance(heard, Heard) for r in heard.readings]
        readings = [reading for reading in readings if reading.possible()]
        for reading in readings:
            if isinstance(reading, Utc):
                clock.set_date_and_time(reading.utc, record.t_s)
        utc = clock.utc(record.t_s) if readings else None
        for reading in readings:
            if not isinstance(reading, Utc | TimeOfDay):
                yield record.t_s, utc.timestamp() if utc else None, reading


def in_time_order(paths: Sequence[Path], config: LogsConfig) -> list[Path]:
    """The logs, oldest first. If any has no date they stay as given. Raises UserError."""
    began_s: dict[Path, float] = {}
    for path in paths if len(paths) > 1 else ():
        readings = islice(dated_readings(Logs([path], config)), DATED_WITHIN)
        first_s = next((unix_s for _, unix_s, _ in readings if unix_s is not None), None)
        if first_s is None:
            return list(paths)
        began_s[path] = first_s
    return sorted(paths, key=lambda path: began_s.get(path, 0.0))
