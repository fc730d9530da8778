"""The best tack, as either the point mass or the turning model finds it.

As in Wierer's paper, x points at the wind and y across it, and angles turn from x towards y. The
boat starts with y rising, so its leeway, the bow's angle from the track, starts negative.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import KNOT_MS, Array
from advisor.planning.payloads import TackPayload


@dataclass(frozen=True, slots=True)
class CloseHauled:
    vx_ms: float
    vy_ms: float
    sail_deg: float  # angle of attack, from that of no lift
    leeway_deg: float


@dataclass(frozen=True, slots=True)
class BestTack:
    """An optimal tack. Its curves come from integrating the solution again at a finer step."""

    name: str
    tws_kn: float
    close_hauled: CloseHauled
    intervals: int
    loss_s: float  # against sailing on close-hauled
    miss: float  # the worst broken constraint, as a share of its quantity's usual size
    t_s: Array
    speed_ms: Array
    track_deg: Array
    heading_deg: Array
    controls: dict[str, Array]  # the unit ends each name
    gybe_loss_s: float | None = None  # in the same wind, for a described boat

    @property
    def loss_m(self) -> float:
        return self.loss_s * self.close_hauled.vx_ms

    @property
    def vmg_ms(self) -> float:
        return float(self.close_hauled.vx_ms - self.loss_m / self.t_s[-1])

    def payload(self) -> TackPayload:
        every = np.unique(np.linspace(0, len(self.t_s) - 1, 4 * self.intervals + 1).round())
        curves = {
            "t_s": self.t_s,
            "speed_ms": self.speed_ms,
            "track_deg": self.track_deg,
            "heading_deg": self.heading_deg,
            **self.controls,
        }
        steady = self.close_hauled
        return {
            "boat": self.name,
            "tws_kn": round(self.tws_kn, 3),
            "close_hauled": {
                "vx_ms": _rounded(steady.vx_ms),
                "vy_ms": _rounded(steady.vy_ms),
                "sail_deg": _rounded(steady.sail_deg),
                "leeway_deg": _rounded(steady.leeway_deg),
            },
            "tack": {
                "intervals": self.intervals,
                "vmg_ms": _rounded(self.vmg_ms),
                "loss_s": _rounded(self.loss_s),
                "loss_m": _rounded(self.loss_m),
                "duration_s": _rounded(self.t_s[-1]),
                "min_speed_kn": _rounded(self.speed_ms.min() / KNOT_MS),
                "constraint_miss": _rounded(self.miss),
            },
            "gybe_loss_s": None if self.gybe_loss_s is None else _rounded(self.gybe_loss_s),
            "path": {
                name: values[every.astype(int)].round(4).tolist() for name, values in curves.items()
            },
        }


def _rounded(value: float) -> float:
    return round(float(value), 6)
