"""Reading a log down to its readings, without the rest of the advisor."""

from collections import defaultdict

from advisor.config.logs import LogsConfig
from advisor.instruments.formats.decoded import Heard
from advisor.instruments.formats.decoder import Decoder
from replay.logs import Logs, Moment


def heard(*lines, step_s=0.0):
    """The possible readings that one decoder makes of these lines."""
    decoder = Decoder()
    decoded = [out for i, line in enumerate(lines) for out in decoder.decode(line, i * step_s)]
    return [r for out in decoded if isinstance(out, Heard) for r in out.readings if r.possible()]


def readings_in(path, **config):
    """Lists of readings by their type, and the log's notes."""
    logs, decoder, found = Logs([path], LogsConfig(**config)), Decoder(), defaultdict(list)
    for record in logs:
        if isinstance(record, Moment):
            readings = record.readings
        else:
            decoded = decoder.decode(record.text, record.t_s)
            readings = [r for out in decoded if isinstance(out, Heard) for r in out.readings]
        for reading in readings:
            found[type(reading)].append(reading)
    return found, logs.notes
