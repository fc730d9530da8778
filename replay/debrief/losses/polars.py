"""The polar learnt from the logs, beside the one that was given, and the targets that it sets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from advisor.common.units import Array
from advisor.messages import number
from advisor.polar import Performance, Polar, generic_polar
from advisor.polar.learning.fit import THIN, confidence
from replay.debrief import series
from replay.debrief.sailed.legs import Kind
from replay.debrief.schema import PolarFigures, TargetFigures

_WINDS_KN = np.arange(0.5, 60.0, 0.5)
LEAST_TARGET_KN = 0.5  # a share of less means nothing
WINDS_KN = np.array([4.0, 6, 8, 10, 12, 14, 16, 20, 25, 30])
LEAST_WINDOWS = 12  # two minutes of steady sailing near a wind speed, for it to be shown
MOST_SHOWN = 4


@dataclass(frozen=True, slots=True)
class Target:
    twa_deg: Array
    speed_kn: Array

    @property
    def vmg_kn(self) -> Array:
        return np.asarray(self.speed_kn * np.abs(np.cos(np.radians(self.twa_deg))))


def vmg_target(polar: Polar, kind: Kind, tws_kn: Array) -> Target:
    best = polar.beat if kind == "beat" else polar.run
    twa_deg = np.interp(tws_kn, _WINDS_KN, [best(kn).twa_deg for kn in _WINDS_KN.tolist()])
    return Target(twa_deg, polar.speed_kn(tws_kn, twa_deg))


def share(achieved_kn: Array, target_kn: Array) -> Array:
    return series.ratio(achieved_kn, target_kn, LEAST_TARGET_KN)


@dataclass(frozen=True, slots=True)
class Polars:
    best: Polar
    typical: Polar
    given: Polar | None
    windows: Array  # wind speed, signed angle and boat speed; none if too few to learn from

    @classmethod
    def learnt_by(cls, performance: Performance) -> Self:
        fit, given = performance.fit(), performance.given
        if fit is None:
            return cls(given or generic_polar(), given or generic_polar(), given, np.empty((0, 3)))
        return cls(fit.best, fit.typical, given, performance.windows())

    def nearest_wind_kn(self) -> Array:
        """The listed wind speed nearest to each window's."""
        return np.asarray(WINDS_KN[np.abs(self.windows[:, :1] - WINDS_KN).argmin(axis=1)])

    def winds_kn(self) -> list[float]:
        """The wind speeds that were sailed in most."""
        winds_kn, counts = np.unique(self.nearest_wind_kn(), return_counts=True)
        most = np.argsort(-counts)[:MOST_SHOWN]
        return sorted(winds_kn[most[counts[most] >= LEAST_WINDOWS]].tolist())

    def sailed(self, tws_kn: float, twa_deg: Array) -> Array:
        """Whether the boat's own sailing speaks for each of these angles."""
        return np.asarray(confidence(self.windows, np.array([tws_kn]), twa_deg)[:, 0] > THIN)

    def figures(self) -> PolarFigures:
        return {
            "given": self.given is not None,
            "steady_windows": len(self.windows),
            "of_given_pct": self._of_given_pct(),
            "targets": [
                self._target(tws_kn, kind) for kind in ("beat", "run") for tws_kn in self.winds_kn()
            ],
        }

    def _of_given_pct(self) -> float | None:
        """The learnt best over the given, where the boat sailed."""
        if self.given is None or not len(self.windows):
            return None
        tws_kn, twa_deg, _ = self.windows.T
        best_kn, given_kn = (p.speed_kn(tws_kn, twa_deg).sum() for p in (self.best, self.given))
        return number(100 * best_kn / given_kn) if given_kn > 0 else None

    def _target(self, tws_kn: float, kind: str) -> TargetFigures:
        target = Polar.beat if kind == "beat" else Polar.run
        learnt = target(self.best, tws_kn)
        given = None if self.given is None else target(self.given, tws_kn)
        return {
            "kind": kind,
            "tws_kn": tws_kn,
            "sailed": bool(self.sailed(tws_kn, learnt.twa_deg + np.array([-5.0, 0, 5])).any()),
            "twa_deg": number(learnt.twa_deg),
            "speed_kn": number(learnt.speed_kn, 2),
            "vmg_kn": number(learnt.vmg_kn, 2),
            "given_twa_deg": number(given.twa_deg) if given else None,
            "given_speed_kn": number(given.speed_kn, 2) if given else None,
            "given_vmg_kn": number(given.vmg_kn, 2) if given else None,
        }
