"""Jobs on an outing's recordings: its debrief, and its line in the logbook."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from advisor.errors import UserError
from advisor.service.folder import SCRATCH
from advisor.service.logbook import debriefs
from advisor.service.logbook.outings import zone_named
from advisor.service.logbook.tally import TALLY, Tally
from advisor.service.recording.parts import RECORDINGS, list_parts, open_part
from advisor.service.worker import Progress
from replay import play, prepare


def debrief(
    progress: Progress, state_dir: str, parts: list[list[int]], zone: str | None, out: str
) -> int:
    """Writes the page and the tracks into `out`. Returns the number of races."""
    from replay.debrief import debrief as make_report
    from replay.debrief import exports

    if find_spec("jinja2") is None:
        raise UserError("the debrief is not installed. Run the installer again")
    from replay.debrief.page import render

    with _held(Path(state_dir), parts) as paths:
        try:
            names = [path.name for path in paths]
            report = make_report(*prepare(paths), names, zone=zone_named(zone), progress=progress)
        except UserError as error:
            raise UserError(str(error).replace(f"{paths[0].parent}/", "")) from error
    Path(out).mkdir(exist_ok=True)
    makers = {
        debriefs.PAGE: render,
        debriefs.GPX: exports.track_gpx,
        debriefs.CSV: exports.track_csv,
    }
    for name, make in makers.items():
        Path(out, name).write_bytes(make(report).encode(errors="replace"))
    return sum(outing["races"] for outing in report.figures["outings"])


def tally(progress: Progress, state_dir: str, parts: list[list[int]]) -> object:
    total = Tally()
    with _held(Path(state_dir), parts) as paths:
        for _, message in play(*prepare(paths)):
            total.add(message)
    return TALLY.dump_python(total, mode="json")


@contextmanager
def _held(state_dir: Path, numbers: list[list[int]]) -> Iterator[list[Path]]:
    """The parts under names of our own, since the recorder may rename or compress its own."""
    parts = {part.number: part for part in list_parts(state_dir / RECORDINGS)}
    wanted = [parts[run, n] for run, n in numbers if (run, n) in parts]
    if not wanted:
        raise UserError("its recordings are gone")
    (state_dir / SCRATCH).mkdir(exist_ok=True)
    with TemporaryDirectory(dir=state_dir / SCRATCH) as folder:
        paths = []
        for part in wanted:
            with open_part(part) as file:
                paths.append(Path(folder, Path(file.name).name))
                try:
                    os.link(file.name, paths[-1])
                except OSError:  # FAT has no links
                    with paths[-1].open("wb") as copy:
                        shutil.copyfileobj(file, copy)
        yield paths
