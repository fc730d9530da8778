"""The tacks and gybes of an outing: where each belongs, and the best against the typical."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from advisor.common.units import Array, wrap180
from advisor.instruments import BoatState
from advisor.manoeuvres.losses import DEFAULT_LOSS_S, Losses
from advisor.manoeuvres.side import Kind as TurnKind
from advisor.manoeuvres.watch import ManoeuvreWatch
from advisor.messages import number
from advisor.messages.tactics import ManoeuvrePayload
from replay.debrief import series
from replay.debrief.sailed.legs import Leg
from replay.debrief.sailed.track import Track
from replay.debrief.schema import MedianTurn, TurnsCompared
from replay.debrief.series import Mask

TURN_OF: dict[str, TurnKind] = {"beat": "tack", "run": "gybe"}
BEFORE_S, AFTER_S = 3, 40  # around a turn's start: the seconds that its measured loss covers
AT_MARK_S = 12  # a turn this near the end of a leg is part of the rounding
CURVE_S = np.arange(-10.0, 41.0)
LEAST_FOR_BEST = 3  # with fewer there is no typical to set the best against
ANY_WIND_KN = 10.0  # a day's turns are pooled, whatever their wind
TURNING_DEG = 12.0  # in three seconds
GUST_GAIN = 1.08  # a turn that comes out this much faster is no example to follow


@dataclass(frozen=True, slots=True)
class SailedTurn:
    at: int  # the second of the track at which it starts
    measured: ManoeuvrePayload  # as the core measured it, but with speeds in the final calibration

    @property
    def kind(self) -> TurnKind:
        return self.measured["kind"]

    @property
    def loss_s(self) -> float | None:
        """The time lost. None unless it went from one settled course to the next."""
        return self.measured["loss_s"] if self.measured["clean"] else None

    @property
    def entry_kn(self) -> float:
        return self.measured["entry_speed_kn"] or 0.0

    @property
    def had_a_gust(self) -> bool:
        return (self.measured["exit_speed_kn"] or 0.0) > GUST_GAIN * self.entry_kn

    def is_on(self, leg: Leg) -> bool:
        return leg.first + AT_MARK_S <= self.at < leg.last - AT_MARK_S

    def is_circle_on(self, leg: Leg) -> bool:
        """A gybe on a beat, or a tack on a run: the core measures it the wrong way."""
        return self.kind != TURN_OF.get(leg.kind, self.kind)

    def curve_pct(self) -> Array:
        """Speed as a share of that going in, at each of CURVE_S."""
        speeds_kn = np.array(self.measured["speed_curve_kn"], dtype=float)
        t_s = self.measured["speed_curve_from_s"] + np.arange(len(speeds_kn), dtype=float)
        return np.asarray(
            100 * series.resample(t_s, speeds_kn, CURVE_S, 2) / max(self.entry_kn, 0.1)
        )


def place_turns(track: Track, manoeuvres: list[ManoeuvrePayload]) -> list[SailedTurn]:
    """The core's tacks and gybes, each at its second of the track."""
    turns = []
    for measured in manoeuvres:
        at = min(round((measured["start_s"] or 0.0) - track.start_s), len(track) - 1)
        turns.append(SailedTurn(at, _rescaled(measured, float(track.log_scale[at]))))
    return turns


def find_turns(track: Track) -> list[SailedTurn]:
    """Runs the core's watch over a track whose wind was not known at the time."""
    watch, turns = ManoeuvreWatch(), []
    turning = np.abs(wrap180(track.heading_deg - np.roll(track.heading_deg, 3))) > TURNING_DEG
    rows = np.column_stack(
        [np.arange(len(track)), track.twa_deg, track.stw_kn, track.heading_deg, turning]
    )
    for second, twa_deg, stw_kn, heading_deg, swings in rows[
        np.isfinite(rows).all(axis=1)
    ].tolist():
        boat = BoatState(
            track.start_s + second,
            heading_deg=heading_deg,
            stw_kn=stw_kn,
            twa_deg=twa_deg,
            turning=bool(swings),
        )
        if turn := watch.observe(boat, np.nan, lambda tws_kn, _: tws_kn):
            turns.append(SailedTurn(round(turn.start_s - track.start_s), turn.payload()))
    return turns


def _rescaled(measured: ManoeuvrePayload, scale: float) -> ManoeuvrePayload:
    def scaled(value: float | None) -> float | None:
        return None if value is None else number(value * scale, 2)

    return {
        **measured,
        "loss_m": scaled(measured["loss_m"]),
        "entry_speed_kn": scaled(measured["entry_speed_kn"]),
        "min_speed_kn": scaled(measured["min_speed_kn"]),
        "exit_speed_kn": scaled(measured["exit_speed_kn"]),
        "speed_curve_kn": [scaled(kn) for kn in measured["speed_curve_kn"]],
    }


def in_turns(length: int, turns: list[SailedTurn]) -> Mask:
    mask = np.zeros(length, dtype=bool)
    for turn in turns:
        mask[max(turn.at - BEFORE_S, 0) : turn.at + AFTER_S] = True
    return mask


def usual_loss_s(kind: TurnKind, turns: list[SailedTurn]) -> float:
    """As the advisor reckons it aboard: one or two turns leave it near a default."""
    own = (turn.loss_s for turn in turns if turn.kind == kind and turn.loss_s is not None)
    return Losses(DEFAULT_LOSS_S[kind], ((ANY_WIND_KN, loss_s) for loss_s in own)).loss_s(
        ANY_WIND_KN
    )


def compare(turns: list[SailedTurn]) -> TurnsCompared:
    """Compares turns of one kind: the median, and that of the quarter that lost least."""
    clean = sorted((t for t in turns if t.loss_s is not None), key=lambda t: t.loss_s or 0.0)
    level = [turn for turn in clean if not turn.had_a_gust] or clean
    quarter = max(round(len(clean) / 4), 1) if len(clean) >= LEAST_FOR_BEST else 0
    better = [turn for turn in level[:quarter] if turn in clean[: len(clean) // 2]]
    best = better or clean[:quarter]
    onto = {
        side: [t for t in clean if t.measured["onto"] == side] for side in ("port", "starboard")
    }
    return {
        "count": len(turns),
        "measured": len(clean),
        "typical": _middle(clean),
        "best": _middle(best),
        "onto_port": _middle(onto["port"]),
        "onto_starboard": _middle(onto["starboard"]),
    }


def _middle(turns: list[SailedTurn]) -> MedianTurn | None:
    if not turns:
        return None

    def median(values: Iterable[float | None]) -> float | None:
        return number(series.median(np.array(list(values), dtype=float)), 2)

    each = [turn.measured for turn in turns]
    curves = np.array([turn.curve_pct() for turn in turns])
    return {
        "count": len(turns),
        "loss_s": median(turn["loss_s"] for turn in each),
        "loss_m": median(turn["loss_m"] for turn in each),
        "entry_speed_kn": median(turn["entry_speed_kn"] for turn in each),
        "min_speed_kn": median(turn["min_speed_kn"] for turn in each),
        "exit_speed_kn": median(turn["exit_speed_kn"] for turn in each),
        "turn_deg": median(turn["turn_deg"] for turn in each),
        "turn_rate_deg_s": median(turn["turn_rate_deg_s"] for turn in each),
        "speed_curve_from_s": int(CURVE_S[0]),
        "speed_curve_pct": [number(series.median(column)) for column in curves.T],
    }
