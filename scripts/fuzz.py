"""Fuzzes the parsers with atheris. Not part of CI: `pip install atheris` first.

    python scripts/fuzz.py lines|logs|polars|stations [-max_total_time=60]

A parser may read its input or refuse it with UserError. Anything else is a find: keep it as a
test beside that reader's others. The seeds are the tests' own samples.
"""

import sys
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["advisor", "replay"]):
    from advisor.config import Config
    from advisor.errors import UserError
    from advisor.instruments import Instruments
    from advisor.polar import read_polar
    from advisor.wind.fields import read_stations
    from replay.logs import Logs

FOLDER = Path(tempfile.mkdtemp(prefix="fuzz-"))
INPUT = FOLDER / "input.csv"
INSTRUMENTS, SECONDS = Instruments(Config()), count()


def lines(data: bytes) -> None:
    for line in data.decode("latin-1").split("\n"):
        INSTRUMENTS.feed(line, next(SECONDS))


def logs(data: bytes) -> None:
    INPUT.write_bytes(data)
    with suppress(UserError):
        list(Logs([INPUT]))


def polars(data: bytes) -> None:
    INPUT.write_bytes(data)
    with suppress(UserError):
        read_polar(INPUT)


def stations(data: bytes) -> None:
    INPUT.write_bytes(data)
    with suppress(UserError):
        read_stations(FOLDER)


def samples(target: str) -> list[str | bytes]:
    from tests.instruments.test_sentences import GOOD
    from tests.polar.test_files import SAME
    from tests.replay import test_n2k, test_signalk, test_tables, test_tracks
    from tests.wind.fields.test_misreads import STATIONS

    wire = [*(f"${body}" for body in GOOD), *test_n2k.FORMS, *test_n2k.JSON_FORMS]
    wire += [test_n2k.plain(pgn, bytes(range(1, 60))) for pgn in test_n2k.PGNS]
    wire.append(test_signalk.delta(test_signalk.HERE | test_signalk.ANGLE | test_signalk.SPEED))
    tables = [test_tables.with_cells(form, header)[:500] for header, form in test_tables.LAYOUTS]
    return {
        "lines": wire,
        "logs": [*wire[::4], *tables, *test_tracks.TRACKS.values(), test_tracks.VKX],
        "polars": list(SAME.values()),
        "stations": STATIONS,
    }[target]


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))
    target, *options = sys.argv[1:]
    (seeds := FOLDER / "seeds").mkdir()
    for number, sample in enumerate(samples(target)):
        (seeds / str(number)).write_bytes(sample.encode() if isinstance(sample, str) else sample)
    run = {"lines": lines, "logs": logs, "polars": polars, "stations": stations}[target]
    atheris.Setup([sys.argv[0], "-max_len=2000", "-timeout=10", *options, str(seeds)], run)
    atheris.Fuzz()
