"""The current that the boat has measured, by place: it corrects a table, or stands in for one.

What the boat measures beyond the table is a Gaussian process, the sum of:

- a stream that is the same everywhere, and changes over hours;
- a factor on the table, which may be too strong, too weak or a little turned;
- the instruments' errors, which turn with the boat, differ by tack and point of sail, and wander;
- a part that belongs to the place.

On a beat, place and tack go together, and a badly calibrated log draws a convincing map. So the
last part is used only while the marginal likelihood is decisively better with it than without.
"""

from __future__ import annotations

from collections import deque
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from advisor.common.geo import Position, Vectors, flat_offsets_m, vector
from advisor.common.units import KNOT_MS, Array
from advisor.instruments import BoatState
from advisor.wind.fields.field import Field

SAMPLE_S = 50  # of straight sailing
SHORTEST_SAMPLE_S = 10
FASTEST_MS = 12 * KNOT_MS  # a faster current is an instrument's fault
KEPT, KEPT_S = 90, 3 * 3600.0  # two laps or so, and no longer than a tide runs one way
# The prior: each part's standard deviation, and how far it stays alike.
STREAM_MS, STREAM_S = 0.5, 2 * 3600.0
TABLE_FACTOR = 0.3
SENSORS_MS, BY_TACK_MS = 0.2, 0.12
WANDER_MS, WANDER_S, NOISE_MS = 0.08, 300.0, 0.04
NOISE_SCALES = (0.2, 0.5, 1.2)  # of wander and noise: boats differ, so the likeliest is taken
PLACE_MS, PLACE_M = 0.25, 400.0
# The log of the Bayes factor at which the map is taken up, and at which it is dropped again.
TAKEN_UP, DROPPED = 10.0, 4.0
LEAST_SPREAD_MS = 0.15 * KNOT_MS  # a current more even than this is not worth a map


class Sample(NamedTuple):
    time_s: float  # Unix time
    lat: float
    lon: float
    east_ms: float
    north_ms: float
    heading_deg: float
    point_of_sail: int  # 0 to 3: upwind and downwind, on each tack


class Sampler:
    """Gathers the seconds of straight sailing into samples."""

    def __init__(self) -> None:
        self.samples: deque[Sample] = deque(maxlen=KEPT)
        self._seconds: list[Sample] = []

    def observe(self, boat: BoatState, time_s: float) -> None:
        second, seconds = _second(boat, time_s), self._seconds
        if second is not None and (
            not seconds
            or (
                second.point_of_sail == seconds[0].point_of_sail
                and time_s - seconds[0].time_s < SAMPLE_S
            )
        ):
            seconds.append(second)
            return
        self._seconds = [] if second is None else [second]
        if len(seconds) < SHORTEST_SAMPLE_S:
            return
        east_ms, north_ms = np.median([(s.east_ms, s.north_ms) for s in seconds], axis=0).tolist()
        self.samples.append(seconds[len(seconds) // 2]._replace(east_ms=east_ms, north_ms=north_ms))

    def forget_old(self, time_s: float) -> None:
        self.samples = deque((s for s in self.samples if 0 <= time_s - s.time_s < KEPT_S), KEPT)


def _second(boat: BoatState, time_s: float) -> Sample | None:
    if boat.turning or boat.stw_from_gps or boat.heading_from_gps or boat.activity != "sailing":
        return None
    if boat.position is None or boat.sog_kn is None or boat.cog_deg is None:
        return None
    if boat.stw_kn is None or boat.heading_deg is None or boat.twa_deg is None:
        return None
    way_kn = vector(boat.heading_deg + boat.leeway_deg, boat.stw_kn)
    seen_ms = (vector(boat.cog_deg, boat.sog_kn) - way_kn) * KNOT_MS
    if not abs(seen_ms) < FASTEST_MS / 2**0.5:  # so that a median of each axis is under it too
        return None
    point = 2 * (abs(boat.twa_deg) > 90) + (boat.twa_deg < 0)
    here = boat.position
    return Sample(time_s, here.lat, here.lon, seen_ms.real, seen_ms.imag, boat.heading_deg, point)


class CorrectedCurrent(Field):
    """A model of the current, or none, and the posterior mean of what the samples add to it."""

    def __init__(
        self, model: Field | None, samples: list[Sample], now_s: float, least_evidence: float
    ) -> None:
        """The map by place is used if its log Bayes factor is above `least_evidence`."""
        self.name, self._model = model.name if model else "the measured current", model
        self._origin = Position(samples[-1].lat, samples[-1].lon)
        times_s, lat, lon, east_ms, north_ms, heading_deg, point = np.array(samples).T
        modelled_ms = model.velocity_ms(lat, lon, times_s) if model else np.zeros(len(lat), complex)
        known = ~np.isnan(modelled_ms)
        times_s, modelled_ms, point = times_s[known], modelled_ms[known], point[known]
        excess_ms = (east_ms + 1j * north_ms)[known] - modelled_ms
        self._places_m = flat_offsets_m(self._origin, lat[known], lon[known])

        apart_s, bow = np.abs(times_s - times_s[:, None]), vector(heading_deg[known])
        lasting = _gaussian(apart_s / STREAM_S)
        sensors = SENSORS_MS**2 + BY_TACK_MS**2 * (point == point[:, None])
        turning = np.outer(bow, bow.conj())
        even = STREAM_MS**2 + TABLE_FACTOR**2 * np.outer(modelled_ms, modelled_ms.conj())
        even = lasting * even + sensors * turning
        placed = even + PLACE_MS**2 * lasting * self._nearness(self._places_m)
        noise = WANDER_MS**2 * np.exp(-apart_s / WANDER_S) * (1 + turning)
        noise += NOISE_MS**2 * np.eye(len(bow))
        (without, even), (with_map, placed) = (
            _likeliest(k, noise, excess_ms) for k in (even, placed)
        )
        self.evidence = with_map - without
        self.by_place = self.evidence > least_evidence
        weights = np.linalg.solve(placed if self.by_place else even, excess_ms)
        weights *= _gaussian((now_s - times_s) / STREAM_S)
        self._stream_ms = STREAM_MS**2 * weights.sum()
        self._factor = 1 + TABLE_FACTOR**2 * (modelled_ms.conj() @ weights)
        weights *= PLACE_MS**2
        self._by_place_ms = np.column_stack([weights.real, weights.imag]).astype(np.float32)

    def is_surveyed(self, lat: Array, lon: Array) -> np.typing.NDArray[np.bool_]:
        """Whether the boat has been near enough to know."""
        places_m = flat_offsets_m(self._origin, lat, lon)
        return np.asarray((np.abs(places_m[:, None] - self._places_m) < PLACE_M).any(axis=1))

    def _velocities(self, lat: Array, lon: Array, time_s: Array) -> Vectors:
        current_ms = np.full(len(lat), self._stream_ms)
        if self._model:
            current_ms += self._factor * self._model.velocity_ms(lat, lon, time_s)
        if self.by_place:
            nearness = self._nearness(flat_offsets_m(self._origin, lat, lon), np.float32)
            current_ms += (nearness @ self._by_place_ms).astype(float).view(complex)[:, 0]
        return current_ms

    def _nearness(self, places_m: Vectors, precision: type[np.floating] = np.float64) -> Array:
        """The Gaussian kernel between those places and the samples'."""
        ours, theirs = (
            np.column_stack([p.real, p.imag]).astype(precision) / PLACE_M
            for p in (self._places_m, places_m)
        )
        exponent = theirs @ ours.T
        exponent -= (ours**2).sum(axis=1) / 2
        exponent -= (theirs**2).sum(axis=1)[:, None] / 2
        return np.asarray(np.exp(np.maximum(exponent, -30, out=exponent), out=exponent))


def is_uneven(samples: list[Sample]) -> bool:
    return float(np.std([complex(s.east_ms, s.north_ms) for s in samples])) > LEAST_SPREAD_MS


def _gaussian(apart: Array) -> Array:
    return np.exp(-0.5 * apart**2)


def _likeliest(kernel: Vectors, noise: Vectors, values: Vectors) -> tuple[float, Vectors]:
    """The best log marginal likelihood over the noise's scale, and the covariance that gives it.

    Bordered with the values, one Cholesky factor holds both the determinant and the misfit.
    """
    bordered, found = np.empty((len(values) + 1,) * 2, complex), []
    bordered[:-1, -1], bordered[-1, :-1] = values, values.conj()
    bordered[-1, -1] = 1 + 2 * (np.abs(values) ** 2).sum() / (min(NOISE_SCALES) * NOISE_MS) ** 2
    for scale in NOISE_SCALES:
        bordered[:-1, :-1] = covariance = kernel + scale**2 * noise
        factor = np.linalg.cholesky(bordered)
        misfit, sizes = np.abs(factor[-1, :-1]) ** 2, factor.diagonal()[:-1].real
        found.append((float(-misfit.sum() / 2 - 2 * np.log(sizes).sum()), covariance))
    return max(found, key=itemgetter(0))
