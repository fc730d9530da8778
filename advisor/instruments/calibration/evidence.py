"""The few numbers that calibration keeps of each turn, and the kept turns as arrays to fit.

The hard part is the wind that really shifted during the turn. The masthead's mean over half a
minute each side misses by about 6 degrees. A helm who holds a steady angle to the wind does better:
the heading just before and just after the turn measures the wind only seconds apart. That is
trusted only as far as the heading is seen to follow the wind, and to settle at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from advisor.common.geo import Vectors, bearing_deg, vector
from advisor.common.units import Array, wrap180
from advisor.instruments.corrections import Corrections, Raw, add_headwind
from advisor.instruments.outings import Stamp
from advisor.instruments.truewind.raw_sample import RawSample

HALF_LIFE_TURNS = 50  # paddle wheels foul and rigs are retuned

MIN_SPEED_KN = 1.5  # slower, a paddle wheel sticks and the boat is not sailing
RECOVERY_S = 12  # after a turn the speed builds and damped sensors catch up
MASTHEAD_S, HEADING_S, GROOVE_S = 35, 3, 10
SWING_DEG = 3.0  # a heading that moves more than this in a second is still turning
# Standard deviations of the step in direction, found on recorded wind and real race logs.
MASTHEAD_STEP_DEG, HEADING_STEP_DEG = 4.0, 2.8
HELM_WANDER_GAIN = 6.0
SETTLING_BINS, SETTLING_BIN_S = 4, 3

Angle = Annotated[float, Field(ge=-360, le=360)]
Speed = Annotated[float, Field(ge=-500, le=500)]


@dataclass(frozen=True, slots=True, eq=False)
class Estimate:
    """Corrections, and the standard deviation of each that was free to move, by its name."""

    corrections: Corrections
    sigmas: dict[str, float] = field(default_factory=dict)
    learnt: frozenset[str] = frozenset()  # the rest are fixed, or have met no evidence


class Evidence:
    """Turns as arrays, a column each. Two rows are the boards before and after."""

    def __init__(self, turns: Sequence[TurnSides]) -> None:
        self.turns = turns
        self.weights: Array = 0.5 ** (np.arange(len(turns))[::-1] / HALF_LIFE_TURNS)
        self.heading_deg, self.speed_kn = self.sides("heading_deg"), self.sides("speed_kn")
        self.awa_deg, self.aws_kn = self.sides("awa_deg"), self.sides("aws_kn")
        flags = (0.0, self.each("by_compass"), self.each("by_log"), 1.0)
        self.raw = Raw(self.awa_deg, self.aws_kn, self.speed_kn, self.heading_deg, *flags)
        self.heel_deg = self.sides("heel_deg")
        self.ground_kn: Vectors = self.sides("ground_east_kn") + 1j * self.sides("ground_north_kn")

    def way_kn(self, by: Corrections) -> Vectors:
        """The velocity through the water on each board."""
        awa_deg = wrap180(self.awa_deg - by.vane_offset_deg)
        stw_kn = np.asarray(by.speed_kn(self.speed_kn, 1.0, awa_deg))
        slip_deg = by.slip_deg(awa_deg, stw_kn, self.heel_deg)
        return vector(np.asarray(by.heading_deg(self.heading_deg, 0.0, 1.0) + slip_deg), stw_kn)

    def sides(self, name: str) -> Array:
        """One field of both boards of every turn. Unknown is NaN."""
        pairs = [(getattr(turn.before, name), getattr(turn.after, name)) for turn in self.turns]
        return np.array(pairs, dtype=float).reshape(-1, 2).T

    def each(self, name: str) -> Array:
        return np.array([getattr(turn, name) for turn in self.turns], dtype=float)


class Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, frozen=True, extra="forbid")


class Side(Record):
    """Means of the raw readings on one board."""

    heading_deg: Angle
    speed_kn: Speed
    awa_deg: Angle
    aws_kn: Speed
    ground_north_kn: Speed | None
    ground_east_kn: Speed | None
    heel_deg: Angle | None


class TurnSides(Record):
    """One turn: the boards either side of it, and how far their wind can be compared."""

    before: Side
    after: Side
    by_log: bool
    by_compass: bool
    shift_deg: Angle  # how far the wind really moved between the two means, as best seen
    step_sigma_deg: float = Field(ge=1, le=1000)
    wander_deg: float = Field(ge=0, le=1000)  # of the helm about its angle to the wind
    gust_kn: float = Field(ge=0, le=1000)  # the spread of wind speed on the two boards
    # The wind read after the turn less the wind once settled, positive the way the bow swung.
    settling_deg: tuple[Angle, ...] = Field(min_length=SETTLING_BINS, max_length=SETTLING_BINS)
    at_s: Stamp = 0.0


class _Board(NamedTuple):
    heading_deg: Array  # both angles unwrapped
    twa_deg: Array
    tws_kn: Array

    @property
    def twd_deg(self) -> Array:
        return self.heading_deg + self.twa_deg


def summarise(before: Array, after: Array, at_s: float = 0.0) -> TurnSides | None:
    """A turn, from the rows of `RawSample` either side. None if the boat was hardly moving."""
    skip = min(RECOVERY_S, len(after) // 2)
    old_side, new_side = _side(before), _side(after[skip:])
    if min(old_side.speed_kn, new_side.speed_kn) < MIN_SPEED_KN:
        return None
    old, new = _board(before), _board(after)
    swing = float(np.sign(wrap180(new_side.heading_deg - old_side.heading_deg)))
    wander_deg = _wander_deg(old, _Board(*(column[skip:] for column in new)))
    step_deg, sigma_deg = _step(old, new, skip, swing, wander_deg)
    first = RawSample(*before[0])
    return TurnSides(
        before=old_side,
        after=new_side,
        by_log=bool(first.by_log),
        by_compass=bool(first.by_compass),
        shift_deg=wrap180(_twd_deg(new_side) - _twd_deg(old_side) - step_deg),
        step_sigma_deg=min(sigma_deg, 180.0),
        wander_deg=wander_deg,
        gust_kn=float(np.sqrt((old.tws_kn.var() + new.tws_kn[skip:].var()) / 2)),
        settling_deg=_settling_deg(new.twd_deg, skip, swing),
        at_s=at_s,
    )


def _columns(rows: Array) -> dict[str, Array]:
    return dict(zip(RawSample._fields, rows.T, strict=True))


def _side(rows: Array) -> Side:
    said = _columns(rows)
    way = complex(vector(said["heading_deg"], said["speed_kn"]).mean())
    wind = complex(vector(said["awa_deg"], said["aws_kn"]).mean())
    is_held = (said["ground_north_kn"] == 0) & (said["ground_east_kn"] == 0)
    unknown = np.where(is_held, np.nan, 0.0)  # many receivers read exactly 0 under a knot or two
    return Side(
        heading_deg=wrap180(bearing_deg(way)),
        speed_kn=float(abs(way)),
        awa_deg=wrap180(bearing_deg(wind)),
        aws_kn=float(abs(wind)),
        ground_north_kn=_mean_if_known(said["ground_north_kn"] + unknown),
        ground_east_kn=_mean_if_known(said["ground_east_kn"] + unknown),
        heel_deg=_mean_if_known(said["heel_deg"]),
    )


def _mean_if_known(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) >= 0.9 * len(values) else None


def _twd_deg(side: Side) -> float:
    return side.heading_deg + float(add_headwind(side.awa_deg, side.aws_kn, -side.speed_kn)[0])


def _board(rows: Array) -> _Board:
    said = _columns(rows)
    twa_deg, tws_kn = map(
        np.asarray, add_headwind(said["awa_deg"], said["aws_kn"], -said["speed_kn"])
    )
    return _Board(_unwrapped(said["heading_deg"]), _unwrapped(twa_deg), tws_kn)


def _unwrapped(angles_deg: Array) -> Array:
    middle_deg = wrap180(bearing_deg(complex(vector(angles_deg).sum())))
    return middle_deg + wrap180(angles_deg - middle_deg)


def _wander_deg(*boards: _Board) -> float:
    """A heading that wanders moves the wind angle the other way; one that follows it does not."""
    products = [_changes(board.heading_deg) * _changes(board.twa_deg) for board in boards]
    return float(np.sqrt(max(-np.concatenate(products).mean(), 0.0)))


def _changes(angles_deg: Array) -> Array:
    lag = min(GROOVE_S, len(angles_deg) // 2)
    return angles_deg[lag:] - angles_deg[:-lag]


def _step(
    old: _Board, new: _Board, skip: int, swing: float, wander_deg: float
) -> tuple[float, float]:
    """The false step in wind direction across the turn, and its standard deviation."""
    old_twd, new_twd = old.twd_deg[-MASTHEAD_S:], new.twd_deg[skip : skip + MASTHEAD_S]
    by_masthead_deg = wrap180(float(new_twd.mean() - old_twd.mean()))
    masthead_var = MASTHEAD_STEP_DEG**2 + (old.twd_deg.var() + new.twd_deg[skip:].var()) / 3

    leading = old.heading_deg[:-1] if _swings(old.heading_deg[-2:], swing) else old.heading_deg
    trailing = new.heading_deg[1:] if _swings(new.heading_deg[:2], swing) else new.heading_deg
    turned_deg = trailing[:HEADING_S].mean() - leading[-HEADING_S:].mean()
    by_heading_deg = wrap180(float(turned_deg + new.twa_deg[skip:].mean() - old.twa_deg.mean()))
    unsettled_var = trailing[:GROOVE_S].var() + leading[-GROOVE_S:].var()
    heading_var = HEADING_STEP_DEG**2 + unsettled_var + HELM_WANDER_GAIN * wander_deg**2

    # Squared weights: a helm's habits after a tack are a bias, which more tacks do not average out.
    share = masthead_var**2 / (masthead_var**2 + heading_var**2)
    step_deg = by_masthead_deg + share * wrap180(by_heading_deg - by_masthead_deg)
    return float(step_deg), float(np.sqrt(min(masthead_var, heading_var)))


def _swings(two_headings_deg: Array, swing: float) -> bool:
    return bool(swing * (two_headings_deg[1] - two_headings_deg[0]) > SWING_DEG)


def _settling_deg(twd_deg: Array, skip: int, swing: float) -> tuple[float, ...]:
    early_deg = twd_deg[: SETTLING_BINS * SETTLING_BIN_S].reshape(SETTLING_BINS, -1).mean(axis=1)
    return tuple(swing * wrap180(early_deg - twd_deg[skip : skip + GROOVE_S].mean()))
