"""The real-time polar of Corbetta, Boniolo, Savaresi and others (2010): the best speeds yet seen.

A steady window joins the set if its wind lies outside the set's domain, or if its speed is above
the plane of the triangle that holds it. One point is kept for each cell (discretising), and a
local least-squares plane makes the table (smoothing). A gust or a noisy log raises this surface
for good, so it is here to compare against, and `fit.py` is the default.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay, QhullError

from advisor.common.units import Array
from advisor.polar.learning.fit import LEAST_PRIOR_KN, TABLE_TWA_DEG, table_winds_kn
from advisor.polar.table import Polar

CELL = np.array([1.0, 5.0])  # knots and degrees; distances are measured in cells
SMOOTHING_CELLS = 1.5
FLATNESS = 0.05  # a penalty on the plane's slope, for where the points lie in a line


class Envelope:
    def __init__(self) -> None:
        self._cells: dict[tuple[int, ...], tuple[float, float, float]] = {}
        self._mesh: Delaunay | None = None
        self.points = np.empty((0, 3))  # wind speed, unsigned angle, boat speed

    def offer(self, tws_kn: float, twa_deg: float, stw_kn: float) -> bool:
        """Whether the window was kept."""
        place = np.array([tws_kn, abs(twa_deg)]) / CELL
        cell = tuple(np.rint(place).astype(int).tolist())
        held_kn = self._cells.get(cell, (0.0, 0.0, 0.0))[2]
        if stw_kn <= max(self._plane_kn(place), held_kn):
            return False
        self._cells[cell] = tws_kn, abs(twa_deg), stw_kn
        self.points = np.array(list(self._cells.values()))
        try:
            self._mesh = Delaunay(self.points[:, :2] / CELL)
        except QhullError:  # too few points, or all in a line: there is no domain yet
            self._mesh = None
        return True

    def polar(self, prior: Polar) -> Polar:
        """Smooths the ratio to `prior`, which so gives the shape beyond the domain."""
        prior_kn = prior.speed_kn(self.points[:, 0], self.points[:, 1])
        ratios = np.log(self.points[:, 2] / np.maximum(prior_kn, LEAST_PRIOR_KN))
        winds = table_winds_kn(prior)
        smooth = [[self._smooth(ratios, w, a) for w in winds] for a in TABLE_TWA_DEG]
        table = prior.speed_kn(winds, TABLE_TWA_DEG[:, None]) * np.exp(smooth)
        return Polar(winds, TABLE_TWA_DEG, table)

    def _plane_kn(self, place: Array) -> float:
        """The surface's speed there, or 0 outside its domain."""
        if self._mesh is None or (triangle := int(self._mesh.find_simplex(place))) < 0:
            return 0.0
        transform = self._mesh.transform[triangle]
        shares = transform[:2] @ (place - transform[2])
        corners_kn = self.points[self._mesh.simplices[triangle], 2]
        return float(np.append(shares, 1 - shares.sum()) @ corners_kn)

    def _smooth(self, values: Array, tws_kn: float, twa_deg: float) -> float:
        offsets = (self.points[:, :2] - (tws_kn, twa_deg)) / CELL
        weights = (1 + (offsets**2).sum(axis=1) / SMOOTHING_CELLS**2) ** -3
        terms = np.column_stack([np.ones(len(values)), offsets])
        pull = terms.T * weights / weights.sum()
        height = np.linalg.solve(pull @ terms + np.diag([0, FLATNESS, FLATNESS]), pull @ values)[0]
        return float(np.clip(height, values.min(), values.max()))


def envelope_polar(windows: Array, prior: Polar) -> Polar:
    """`windows` are rows of wind speed, angle and boat speed."""
    envelope = Envelope()
    for window in windows.tolist():
        envelope.offer(*window)
    return envelope.polar(prior)
