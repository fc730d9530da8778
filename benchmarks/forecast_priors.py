"""Fits the typical size of each wind component, for advisor/wind/priors.py.

python benchmarks/forecast_priors.py WIND_FOLDER
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from advisor.common.units import Array
from advisor.wind.forecast import priors
from advisor.wind.forecast.spectrum import BACKGROUND, Spectrum, fit
from advisor.wind.records import WindRecord, read_wind_record

WINDOW_S, WINDOWS = 1800, 4  # cut from each record, so that a long one counts no more
AVERAGES_S = (60, 120, 240, 360, 600)
ROUNDS, STEPS = 25, 20


def read_days(folder: Path) -> dict[str, list[WindRecord]]:
    """Records by day: each file's name starts with its date."""
    days: dict[str, list[WindRecord]] = {}
    for path in sorted(folder.rglob("*.csv")):
        days.setdefault(path.stem[:10], []).append(read_wind_record(path))
    if not days:
        sys.exit(f"no wind records under {folder}")
    return days


def averaged(series: Array, span_s: int) -> Array:
    return np.convolve(series, np.full(span_s, 1 / span_s), "valid")


def typical_sizes(serieses: list[Array], spread: float, noises: tuple[float, float]) -> list[float]:
    """By expectation-maximisation, over windows that are given sensor noise of many sizes."""
    dice = np.random.default_rng(0)
    spectra = []
    for series in serieses:
        for start in np.linspace(0, max(0, len(series) - WINDOW_S), WINDOWS).astype(int):
            window = series[start : start + WINDOW_S]
            noise = np.exp(dice.uniform(*np.log(noises)))
            spectra.append(Spectrum.of(window + dice.normal(0, noise, len(window))))
    shapes = [spectrum.shapes(BACKGROUND) for spectrum in spectra]
    logs = np.zeros((len(spectra), len(BACKGROUND)))
    for widening in np.geomspace(4, 1, ROUNDS):  # a wide prior first, to leave the start behind
        prior = priors.prior_about(logs.mean(axis=0), spread * widening)
        for at, spectrum in enumerate(spectra):
            logs[at] = fit(spectrum, shapes[at], prior, logs[at], STEPS).log_variances
    return [float(f"{size:.2g}") for size in np.exp(logs.mean(axis=0) / 2)]


def direction_sizes(records: list[WindRecord]) -> tuple[list[float], list[float]]:
    """For wind as it blows, and for a feed that is a mean over minutes."""
    raw = [record.twd_deg for record in records]
    means = [averaged(twd, AVERAGES_S[at % len(AVERAGES_S)]) for at, twd in enumerate(raw)]
    return (
        typical_sizes(raw, priors.ORDINARY_SPREAD, (0.03, 3.0)),
        typical_sizes(means, priors.LOOSE_SPREAD, (0.03, 0.3)),
    )


def speed_sizes(records: list[WindRecord]) -> list[float]:
    return typical_sizes([r.tws_kn for r in records], priors.ORDINARY_SPREAD, (0.02, 0.6))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    records = [record for day in read_days(Path(sys.argv[1])).values() for record in day]
    raw, means = direction_sizes(records)
    print(f"DIRECTION_DEG = {tuple(raw)}")
    print(f"AVERAGED_DEG = {tuple(means)}")
    print(f"SPEED_KN = {tuple(speed_sizes(records))}")


if __name__ == "__main__":
    main()
