"""Streams logs as timed records, in constant memory. Formats are told by content."""

from replay.logs.race import race_events
from replay.logs.reader import Logs
from replay.logs.records import Moment, Record

__all__ = ["Logs", "Moment", "Record", "race_events"]
