"""The tacks and gybes of an outing: where each belongs, and the best against the typical."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from advisor.common.units import Array
from advisor.manoeuvres.losses import DEFAULT_LOSS_S
from advisor.manoeuvres.side import Kind as TurnKind
from advisor.messages import Payload, number
from replay.debrief import series
from replay.debrief.legs import Leg
from replay.debrief.series import Mask
from replay.debrief.track import Track

TURN_OF: dict[str, TurnKind] = {"beat": "tack", "run": "gybe"}
BEFORE_S, AFTER_S = 3, 40  # around a turn's start: the seconds that its measured loss covers
AT_MARK_S = 12  # a turn this near the end of a leg is part of the rounding
CURVE_S = np.arange(-10.0, 41.0)
LEAST_LOSS_S = 2.0  # turns that measure as free were helped by gusts
LEAST_FOR_BEST = 3  # with fewer there is no typical to set the best against
GUST_GAIN = 1.08  # a turn that comes out this much faster is no example to follow
_SCALED = ("loss_m", "entry_speed_kn", "min_speed_kn", "exit_speed_kn")


@dataclass(frozen=True, slots=True)
class SailedTurn:
    at: int  # the second of the track at which it starts
    payload: Payload  # as on the topic, but for speeds, which have the final calibration

    @property
    def kind(self) -> str:
        return str(self.payload["kind"])

    @property
    def loss_s(self) -> float | None:
        """None unless it went from one settled course to the next."""
        loss_s = self.payload["loss_s"]
        return float(loss_s) if self.payload["clean"] and loss_s is not None else None

    @property
    def had_a_gust(self) -> bool:
        return bool(self.payload["exit_speed_kn"] > GUST_GAIN * self.payload["entry_speed_kn"])

    def is_on(self, leg: Leg) -> bool:
        return leg.first + AT_MARK_S <= self.at < leg.last - AT_MARK_S

    def curve_pct(self) -> Array:
        """Speed as a share of that going in, at each of CURVE_S."""
        speeds_kn = np.array(self.payload["speed_curve_kn"], dtype=float)
        t_s = self.payload["speed_curve_from_s"] + np.arange(len(speeds_kn), dtype=float)
        entry_kn = max(self.payload["entry_speed_kn"], 0.1)
        return np.asarray(100 * series.resample(t_s, speeds_kn, CURVE_S, 2) / entry_kn)


def place_turns(track: Track, manoeuvres: list[Payload]) -> list[SailedTurn]:
    turns = []
    for payload in manoeuvres:
        at = min(round(payload["start_s"] - track.start_s), len(track) - 1)
        scale = float(track.log_scale[at])
        scaled: Payload = {
            key: number(payload[key] * scale, 2) for key in _SCALED if payload[key] is not None
        }
        scaled["speed_curve_kn"] = [number(kn * scale, 2) for kn in payload["speed_curve_kn"]]
        turns.append(SailedTurn(at, payload | scaled))
    return turns


def in_turns(length: int, turns: list[SailedTurn]) -> Mask:
    mask = np.zeros(length, dtype=bool)
    for turn in turns:
        mask[max(turn.at - BEFORE_S, 0) : turn.at + AFTER_S] = True
    return mask


def usual_loss_s(kind: TurnKind, turns: list[SailedTurn]) -> float:
    losses_s = [turn.loss_s for turn in turns if turn.kind == kind and turn.loss_s is not None]
    return max(float(np.median(losses_s)), LEAST_LOSS_S) if losses_s else DEFAULT_LOSS_S[kind]


def compare(turns: list[SailedTurn]) -> Payload:
    """Turns of one kind. The best are the quarter that lost least; typical is the median."""
    clean = sorted((t for t in turns if t.loss_s is not None), key=lambda t: t.loss_s or 0.0)
    level = [turn for turn in clean if not turn.had_a_gust] or clean
    best = level[: max(round(len(clean) / 4), 1)] if len(clean) >= LEAST_FOR_BEST else []
    onto = {side: [t for t in clean if t.payload["onto"] == side] for side in ("port", "starboard")}
    return {
        "count": len(turns),
        "measured": len(clean),
        "typical": _middle(clean),
        "best": _middle(best),
        "onto_port": _middle(onto["port"]),
        "onto_starboard": _middle(onto["starboard"]),
    }


def _middle(turns: list[SailedTurn]) -> Payload | None:
    if not turns:
        return None
    keys = ("loss_s", *_SCALED, "turn_deg", "turn_rate_deg_s")
    figures = {key: number(float(np.median([t.payload[key] for t in turns])), 2) for key in keys}
    curves = np.array([turn.curve_pct() for turn in turns])
    return {
        "count": len(turns),
        **figures,
        "speed_curve_from_s": int(CURVE_S[0]),
        "speed_curve_pct": [number(series.median(column)) for column in curves.T],
    }
