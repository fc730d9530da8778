"""What this boat's turns lose: from the config, as measured, as modelled, or a default."""

from __future__ import annotations

from collections.abc import Callable

from advisor.config.boat import BoatConfig
from advisor.manoeuvres.losses import DEFAULT_LOSS_S, Losses
from advisor.manoeuvres.side import Kind
from advisor.polar.learning.saved import KEPT_LOSSES
from advisor.polar.reference_tacks import tack_table

DatedLoss = tuple[float, float, float]  # wind speed, seconds lost, and when by the outings' clock


class TurnLosses:
    def __init__(self, boat: BoatConfig) -> None:
        """Reads the config's tack table, and raises UserError if it is bad."""
        self._fixed_s = {"tack": boat.tack_loss_s, "gybe": boat.gybe_loss_s}
        self._table = tack_table(boat)
        self.measured: dict[Kind, list[DatedLoss]] = {}
        self._losses: dict[Kind, Losses] = {}
        for kind in DEFAULT_LOSS_S:
            self.keep(kind, [])

    def loss_s(self, kind: Kind, tws_kn: float) -> float:
        fixed_s = self._fixed_s[kind]
        return self._losses[kind].loss_s(tws_kn) if fixed_s is None else fixed_s

    def is_known(self, kind: Kind) -> bool:
        return self._fixed_s[kind] is not None or self._losses[kind].is_known

    def add(self, kind: Kind, turn: DatedLoss) -> None:
        self.keep(kind, [*self.measured[kind], turn])

    def forget(self, from_s: float, to_s: float) -> None:
        for kind, turns in self.measured.items():
            self.keep(kind, [turn for turn in turns if not from_s <= turn[2] <= to_s])

    def keep(self, kind: Kind, turns: list[DatedLoss]) -> None:
        """These take the place of all that were measured."""
        starting_s: float | Callable[[float], float] = DEFAULT_LOSS_S[kind]
        if self._table is not None:
            starting_s = self._table.loss_s if kind == "tack" else self._table.gybe_loss_s
        self.measured[kind] = turns[-KEPT_LOSSES:]
        self._losses[kind] = Losses(starting_s, (t[:2] for t in turns))
