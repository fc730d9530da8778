"""Opens a weather file by what it holds, not by its name, packed with bzip2 or gzip or not."""

from __future__ import annotations

import bz2
import gzip
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.wind.fields import decoded
from advisor.wind.fields.cropping import within
from advisor.wind.fields.gridded import Chart, Gridded, Kind
from advisor.wind.fields.grids import TOO_LARGE

STANDARD_HEIGHT_M = 10.0  # of forecasts, and of most polars
SHEAR_EXPONENT = 1 / 7  # speed grows with height to this power
# Values held, of 8 bytes each, and the nodes of one chart.
MOST_VALUES, MOST_NODES = 50_000_000, 25_000_000
MOST_VALUES_ABOARD, MOST_NODES_ABOARD = 4_000_000, 1_100_000  # a global model at 0.25°
MOST_UNPACKED_BYTES = 1_000_000_000
FASTEST_MS = {"wind": 150.0, "current": 15.0}  # anything more is a fill value left unmarked
HEAD_BYTES = 4096  # a bulletin or a mail header may come before the first GRIB message
NEEDS_EXTRA = "In the project's folder, run: pip install '.[weather]'"
NEEDS_AREA = (
    "it is too large to hold aboard. Ask for a smaller area, or have it cropped: under [weather], "
    'write where you sail, as near = "50.77, -1.30".'
)
# What the decoders raise for a damaged file.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, LookupError, AttributeError, zlib.error)


def read_wind(
    path: Path, height_m: float = STANDARD_HEIGHT_M, shear_exponent: float = SHEAR_EXPONENT
) -> Gridded:
    """The wind at that height; of an ensemble, its first member. Raises UserError."""
    return read_ensemble([path], height_m, shear_exponent)[0]


def read_ensemble(
    paths: Sequence[Path],
    height_m: float = STANDARD_HEIGHT_M,
    shear_exponent: float = SHEAR_EXPONENT,
) -> list[Gridded]:
    """One field for each file, or member in a file. Files of one time each are one forecast."""
    fields = []
    for path in paths:
        charts = _charts(path, "wind")
        _to_height(charts, height_m, shear_exponent)
        members = sorted({chart.member for chart in charts})
        for member in members:
            name = path.name + (f" member {member}" if len(members) > 1 else "")
            fields.append(Gridded(name, (chart for chart in charts if chart.member == member)))
    single = {field.start_s for field in fields if field.start_s == field.end_s}
    if len(single) == len(fields) > 1:
        name = f"{fields[0].name} and {len(fields) - 1} more"
        return [Gridded(name, (field.charts[0] for field in fields))]
    return fields


def read_current(path: Path) -> Gridded:
    """The surface current. Raises UserError."""
    return Gridded(path.name, _first_member(_charts(path, "current")))


def read_aboard(
    path: Path,
    kind: Kind,
    near: Position | None = None,
    height_m: float = STANDARD_HEIGHT_M,
    shear_exponent: float = SHEAR_EXPONENT,
) -> Gridded:
    """Within the service's memory: a large file is cropped round `near`. Raises UserError."""
    charts = _first_member(_charts(path, kind, aboard=True, near=near))
    if kind == "wind":
        _to_height(charts, height_m, shear_exponent)
    return Gridded(path.name, charts)


def _to_height(charts: list[Chart], height_m: float, shear_exponent: float) -> None:
    for chart in charts:
        chart.values[:] *= (height_m / chart.height_m) ** shear_exponent


def _first_member(charts: list[Chart]) -> list[Chart]:
    first = min(chart.member for chart in charts)
    return [chart for chart in charts if chart.member == first]


def _slack_ashore(chart: Chart) -> Chart:
    """Dry nodes beside wet ones become zero, so that the current fades out towards the shore."""
    dry = np.isnan(chart.values)
    near = np.pad(~dry, 1)
    near = near[:-2] | near[1:-1] | near[2:]
    near = near[:, :-2] | near[:, 1:-1] | near[:, 2:]
    return replace(chart, values=np.where(dry & near, np.complex64(0), chart.values))


def _cleaned(charts: Iterable[Chart], kind: Kind, *, one_member: bool) -> Iterator[Chart]:
    lowest = inf
    for chart in charts:
        if (lowest := min(lowest, chart.member)) == chart.member or not one_member:
            chart.values[~(np.abs(chart.values) <= FASTEST_MS[kind])] = np.nan
            yield _slack_ashore(chart) if kind == "current" else chart


def _charts(
    path: Path, kind: Kind, *, aboard: bool = False, near: Position | None = None
) -> list[Chart]:
    values, nodes = (MOST_VALUES_ABOARD, MOST_NODES_ABOARD) if aboard else (MOST_VALUES, MOST_NODES)
    cure = NEEDS_AREA if aboard and near is None else TOO_LARGE
    try:
        with _unpacked(path) as plain:
            read = _reader(plain)(plain, kind, nodes)
            charts = within(_cleaned(read, kind, one_member=aboard), values, near, cure)
    except UserError as error:
        raise UserError(f"{path}: {error}") from error
    except ModuleNotFoundError as error:
        raise UserError(f"{path}: reading it needs {error.name}. {NEEDS_EXTRA}") from error
    except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError) as error:
        raise UserError(
            f"{path}: cannot read this weather file ({error.strerror}). Check the path."
        ) from error
    except _DAMAGE as error:
        raise UserError(f"{path}: it cannot be decoded ({error}). Fetch it again.") from error
    if not charts or all(np.isnan(chart.values).all() for chart in charts):
        raise UserError(f"{path}: its {kind} has no values. Ask for an area that the model covers.")
    return charts


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    head = _head(path)
    if not head.startswith((b"BZh", b"\x1f\x8b")):
        yield path
        return
    with TemporaryDirectory() as folder:
        plain = Path(folder) / "unpacked"
        packed = bz2.open(path) if head.startswith(b"BZh") else gzip.open(path)  # noqa: SIM115
        with packed, plain.open("wb") as out:
            while block := packed.read(1 << 20):
                if out.write(block) and out.tell() > MOST_UNPACKED_BYTES:
                    raise UserError("it unpacks to over 1 GB. Ask for a smaller area.")
        yield plain


def _reader(path: Path) -> Callable[[Path, Kind, int], Iterator[Chart]]:
    head = _head(path)
    if head.startswith((b"CDF", b"\x89HDF")):
        from advisor.wind.fields.netcdf import read_netcdf

        return read_netcdf
    if head.startswith(decoded.MAGIC):
        return decoded.read_decoded
    if head.startswith(b"PK"):
        raise UserError("it is a zip archive. Unzip it, and give the file inside.")
    if b"GRIB" in head:
        from advisor.wind.fields.grib import read_grib

        return read_grib
    raise UserError("it is neither GRIB nor NetCDF. Check that it is the right file, and whole.")
