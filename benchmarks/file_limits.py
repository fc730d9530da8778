"""Time and memory on files made to be as costly as their size allows, each in a process of its own.

    python benchmarks/file_limits.py

The baseline is a process that only imports the readers.
"""

import gzip
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np

READ = """
import sys
from pathlib import Path
import netCDF4
from advisor import Advisor
from advisor.common.geo import Position
from advisor.errors import UserError
from advisor.wind.fields import read_aboard
from replay.logs import Logs
advisor, path = Advisor(), Path(sys.argv[1])
try:
    if path.suffix == ".nc":
        print("held", read_aboard(path, "wind", Position(43, 6)).area)
    elif path.suffix:
        print("read", sum(1 for _ in Logs([path])), "records")
except UserError as error:
    print("refused:", str(error).partition(": ")[2][:50])
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""
SOUND = b"$IIHDT,20.0,T\n" * 3


def weather(path: Path, times: int, *, curved: bool) -> None:
    lats, lons = np.linspace(-90, 90, 721), np.arange(1440) / 4
    if curved:
        lons, lats = np.meshgrid(lons / 18 - 5, lats / 9 + 43)
        lats, lons = lats + 0.1 * lons, lons - 0.1 * (lats - 43)
    with netCDF4.Dataset(path, "w") as dataset:
        for name, size in (("time", times), ("y", 721), ("x", 1440)):
            dataset.createDimension(name, size)
        dataset.createVariable("lat", "f4", ("y", "x") if curved else "y")[:] = lats
        dataset.createVariable("lon", "f4", ("y", "x") if curved else "x")[:] = lons
        time = dataset.createVariable("time", "f8", "time")
        time[:], time.units = np.arange(times), "hours since 2026-06-01"
        for name in ("x_wind", "y_wind"):
            chunks = (1, 721, 1440)
            wind = dataset.createVariable(name, "i1", ("time", "y", "x"), "zlib", chunksizes=chunks)
            for hour in range(times):
                wind[hour] = 5


FILES = {
    "baseline": lambda path: None,
    "nested.gpx.gz": lambda path: path.write_bytes(gzip.compress(b"<gpx>" + b"<a>" * 3_400_000)),
    "returns.log": lambda path: path.write_bytes(SOUND + b"\r" * 200_000 + SOUND),
    "one_line.gz": lambda path: path.write_bytes(gzip.compress(SOUND + b"A" * 10**8)),
    "one_line.log": lambda path: path.write_bytes(SOUND + b"1," * 5 * 10**7),
    "global_48h.nc": lambda path: weather(path, 48, curved=False),
    "projected_48h.nc": lambda path: weather(path, 48, curved=True),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, write in FILES.items():
            write(path := Path(folder, name))
            before = os.times()
            done = subprocess.run(
                [sys.executable, "-c", READ, path], capture_output=True, text=True
            )
            cpu_s = sum(os.times()[2:4]) - sum(before[2:4])
            *said, peak_kb = done.stdout.splitlines() or [done.stderr, "0"]
            print(f"{name:17} {cpu_s:5.1f} CPU s {int(peak_kb) / 1000:5.0f} MB  {' '.join(said)}")


if __name__ == "__main__":
    main()
