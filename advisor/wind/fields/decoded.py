"""Charts that have been decoded and cropped, in a file that needs only numpy to read.

The service keeps an uploaded forecast so, since the GRIB and NetCDF libraries would stay in its
memory. After MAGIC come `.npy` arrays: the number of charts, then for each its time and height,
the two axes of its grid (empty for the grid of the chart before), and its values. All is gzipped.
"""

from __future__ import annotations

import gzip
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from advisor.errors import UserError
from advisor.wind.fields.gridded import Chart, Kind
from advisor.wind.fields.grids import CurvedGrid, Grid, RegularGrid, check_nodes

MAGIC = b"#sailing-advisor-charts 1 "


def write_decoded(charts: Sequence[Chart], kind: Kind, path: Path) -> None:
    with path.open("wb") as raw, gzip.GzipFile("", "wb", 1, raw, mtime=0) as file:
        file.write(MAGIC + f"{kind}\n".encode())
        np.save(file, np.array(len(charts)))
        grid = None
        for chart in charts:
            axes = (np.empty(0), np.empty(0)) if chart.grid is grid else chart.grid.axes()
            for array in (np.array([chart.time_s, chart.height_m]), *axes, chart.values):
                np.save(file, array)
            grid = chart.grid


def read_decoded(path: Path, kind: Kind, most_nodes: int) -> Iterator[Chart]:
    grid: Grid | None = None
    with path.open("rb") as file:
        if file.readline(100) != MAGIC + f"{kind}\n".encode():
            raise UserError(f"it holds no {kind}.")
        for _ in range(int(np.load(file))):
            (time_s, height_m), lat, lon, values = (np.load(file) for _ in range(4))
            check_nodes(values.size, most_nodes)
            if lat.size:
                grid = RegularGrid(lat, lon) if lat.ndim == 1 else CurvedGrid(lat, lon)
                shape = (lat.size, lon.size) if lat.ndim == 1 else lat.shape
            if grid is None or values.shape != shape or min(shape) < 2:
                raise ValueError("a chart does not fit its grid")
            yield Chart(
                float(time_s), grid, values.astype(np.complex64, copy=False), float(height_m)
            )
