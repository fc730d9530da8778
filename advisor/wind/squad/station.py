"""One wind station: its messages, when each was measured, and whether they can be used."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import copysign, inf

from advisor.common.units import wrap180
from advisor.messages import Payload
from advisor.wind.squad.blocks import Log
from advisor.wind.squad.trust import Trust

MOST_KN = 100.0
RESET_S = 60.0  # a clock that goes back further than this has been set; less is an old message
DRIFT = 0.01  # a station's clock may lose this share of the time without seeming late

STALE_S = 45.0  # longer than a tack and a dropout together
# Real wind moves even a damped, whole-degree vane within a minute, and vane or cups much sooner.
STUCK_VANE_S, STUCK_SENSOR_S = 60.0, 20.0
LEAST_REPEATS = 4
# Wind does not turn this far between two readings and stay there; a knocked or reset sensor does.
KNOCK_DEG, KNOCK_READINGS, KNOCK_WITHIN_S = 18.0, 4, 20.0


class UnusableError(Exception):
    """Why a message cannot be used, in a few plain words."""


@dataclass(frozen=True, slots=True)
class Report:
    lat: float
    lon: float
    twd_deg: float
    tws_kn: float | None
    side: float  # 1 on starboard tack, -1 on port, 0 for a station that does not sail
    wind_age_s: float
    stamp_s: float | None  # by the station's clock, which may be wrong by any amount

    @classmethod
    def of(cls, payload: Payload) -> Report:
        """Checks a message from outside, whose fields may hold anything. Raises UnusableError."""
        lat, lon = _number(payload, "lat", -90, 90), _number(payload, "lon", -180, 180)
        twd_deg = _number(payload, "twd_deg", 0, 360)
        if lat is None or lon is None or lat == lon == 0:  # as some receivers send with no fix
            raise UnusableError("no lat and lon")
        if twd_deg is None:
            raise UnusableError("no twd_deg")
        if payload.get("turning") is True:
            raise UnusableError("turning")
        if payload.get("wind_from_tacks") is True:
            raise UnusableError("no wind sensor")
        twa_deg = _number(payload, "twa_deg", -180, 180)
        return cls(
            lat,
            lon,
            twd_deg,
            tws_kn=_number(payload, "tws_kn", 0, MOST_KN),
            side=copysign(1.0, twa_deg) if twa_deg else 0.0,
            wind_age_s=_number(payload, "wind_age_s", 0, 1e9) or 0.0,
            stamp_s=_stamp_s(payload.get("time")),
        )


def _number(payload: Payload, key: str, low: float, high: float) -> float | None:
    value = payload.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise UnusableError(f"{key} is not a number from {low:g} to {high:g}")
    return float(value)


def _stamp_s(time: object) -> float | None:
    if time is None:
        return None
    try:
        stamp = datetime.fromisoformat(time if isinstance(time, str) else "")
        return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        raise UnusableError("time is not ISO 8601") from None


class Delay:
    """How much longer a message took than the station's quickest.

    Only the steps of the station's clock are used, so it need not be right.
    """

    def __init__(self) -> None:
        self._stamp_s: float | None = None
        self._heard_s = self._least_gap_s = 0.0

    def late_s(self, stamp_s: float | None, t_s: float) -> float:
        """This message's extra delay. Raises UnusableError if it is no newer than the last."""
        if stamp_s is None:
            return 0.0
        gap_s = t_s - stamp_s
        if self._stamp_s is None or stamp_s < self._stamp_s - RESET_S:
            self._least_gap_s = gap_s
        elif stamp_s <= self._stamp_s:
            raise UnusableError("its time does not advance")
        else:
            self._least_gap_s = min(gap_s, self._least_gap_s + DRIFT * (t_s - self._heard_s))
        self._stamp_s, self._heard_s = stamp_s, t_s
        return gap_s - self._least_gap_s


@dataclass(slots=True)
class _Repeats:
    """How long a value has been the same."""

    limit_s: float
    value: object = None
    since_s: float = inf
    count: int = 0

    def is_stuck(self, value: object, t_s: float) -> bool:
        if value != self.value:
            self.value, self.since_s, self.count = value, t_s, 0
        self.count += 1
        return self.count > LEAST_REPEATS and t_s - self.since_s >= self.limit_s


class _Knocks:
    """Finds a lasting step in direction, as from a knocked or reset sensor."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque(maxlen=2 * KNOCK_READINGS)

    def has_had_one(self, twd_deg: float, t_s: float) -> bool:
        recent = self._recent
        recent.append((t_s, twd_deg))
        if len(recent) != recent.maxlen or t_s - recent[0][0] > KNOCK_WITHIN_S:
            return False
        last_before_deg = recent[KNOCK_READINGS - 1][1]
        if abs(wrap180(recent[KNOCK_READINGS][1] - last_before_deg)) < KNOCK_DEG:
            return False
        turns_deg = [wrap180(deg - last_before_deg) for _, deg in recent]
        before, after = turns_deg[:KNOCK_READINGS], turns_deg[KNOCK_READINGS:]
        return max(min(after) - max(before), min(before) - max(after)) >= KNOCK_DEG


@dataclass(slots=True, eq=False)
class Station:
    name: str
    heard_s: float
    log: Log = field(default_factory=Log)
    trust: Trust = field(default_factory=Trust)
    last: Report | None = None
    measured_s: float = -inf  # of its newest usable wind
    _refusal: str | None = None  # of its last message
    _frozen: bool = False
    _delay: Delay = field(default_factory=Delay)
    _knocks: _Knocks = field(default_factory=_Knocks)
    _vane: _Repeats = field(default_factory=lambda: _Repeats(STUCK_VANE_S))
    _sensor: _Repeats = field(default_factory=lambda: _Repeats(STUCK_SENSOR_S))

    def hear(self, payload: Payload, t_s: float) -> None:
        self.heard_s = t_s
        try:
            report = Report.of(payload)
            age_s = self._delay.late_s(report.stamp_s, t_s) + report.wind_age_s
            if age_s > STALE_S:
                raise UnusableError("its wind arrives too late")
        except UnusableError as why:
            self._refusal = str(why)
            return
        self._refusal = None
        self._take(report, t_s - age_s)

    def _take(self, report: Report, t_s: float) -> None:
        watches = [(self._vane, report.twd_deg), (self._sensor, (report.twd_deg, report.tws_kn))]
        if report.tws_kn is None:
            del watches[1]
        stuck_s = [watch.since_s for watch, value in watches if watch.is_stuck(value, t_s)]
        self.last, self._frozen = report, bool(stuck_s)
        self.measured_s = max(self.measured_s, t_s)
        if self._knocks.has_had_one(report.twd_deg, t_s):
            self.log = Log()  # its bias is learnt afresh
        if stuck_s:
            self.log.forget_since(min(stuck_s))
        else:
            self.log.add(t_s, report.lat, report.lon, report.twd_deg, report.tws_kn, report.side)

    def problem(self, t_s: float) -> str | None:
        """Why the station cannot be used, going by its own messages alone."""
        if t_s - self.heard_s > STALE_S:
            return "not heard"
        if t_s - self.measured_s > STALE_S:
            return self._refusal or "not heard"
        return "frozen" if self._frozen else None
