"""Compares the sources of one quantity: to bridge a change of source, and to choose a compass.

Two sensors never read alike. While one is in use, each spare's difference from it is noted. When
the spare has to stand in, that difference is taken out, so the change is no shift and the
calibration still holds. The first source comes back into use as soon as it is heard again.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import exp, inf, log
from statistics import median
from typing import Generic

from advisor.common.units import wrap180, wrap360
from advisor.instruments.readings import ApparentWind, Heading, WaterSpeed
from advisor.instruments.sensors.sources import Channel, R, Source

KEPT_S, LEAST_S, RENEWED_S, LATELY_S = 180, 3, 4, 3
SAME, APART = 1.0, 8.0  # in degrees, or per cent of a speed: no matter, and worth a warning
WARNED_AFTER_S = 30
FIRM_KN = 2.0  # of wind or boat speed: in less, two sensors cannot be compared

COURSE_KN, COURSE_LEAST_S, COURSE_LAG_S = 2.5, 15, 600
NEARER_DEG = 10.0  # a cross tide alone could favour a compass that is less wrong than this
LEAST_HOP_DEG, HOP_SLACK, HOPS, HOPS_WITHIN_S = 2.0, 0.15, 4, 180.0


class Agreement(Generic[R]):
    """`gap` is how much higher one reading is than another, and None if they cannot be compared."""

    def __init__(self, channel: Channel[R], gap: Callable[[R, R], float | None]) -> None:
        self._channel, self._gap = channel, gap
        self._gaps: dict[str, deque[tuple[float, float]]] = {}

    def update(self, t_s: float) -> None:
        channel = self._channel
        if len(channel.sources) < 2 or (in_use := channel.get(t_s)) is None:
            return
        for source in channel.spares(t_s):
            if (gap := self._gap(source.reading, in_use)) is None:
                continue
            if source.name not in self._gaps:
                self._gaps = {n: g for n, g in self._gaps.items() if n in channel.sources}
            gaps = self._gaps.setdefault(source.name, deque(maxlen=KEPT_S))
            gaps.append((t_s, gap))
            if len(gaps) == LEAST_S or round(t_s) % RENEWED_S == 0:
                self._bridge(source, inf)

    def disagreements(self, t_s: float) -> Iterator[tuple[str, float]]:
        """Each spare that has long read otherwise than the source in use, and by how much."""
        chosen = self._channel.chosen
        for source in self._channel.spares(t_s):
            gaps = self._gaps.get(source.name, ())
            if chosen is not None and not source.is_faulty and len(gaps) >= WARNED_AFTER_S:
                gap = median(gap for _, gap in list(gaps)[-WARNED_AFTER_S:]) - chosen.offset
                if abs(gap) >= APART:
                    yield source.name, gap

    def replace_faulty(self, since_s: float, t_s: float) -> bool:
        """Puts a spare in place of the source in use, if one has not gone wrong with it."""
        for source in self._channel.spares(t_s):
            self._bridge(source, since_s)
            lately = [gap for _, gap in list(self._gaps.get(source.name, ()))[-LATELY_S:]]
            if lately and not source.is_faulty and abs(median(lately) - source.offset) > APART:
                self._channel.use(source, bridged=True)
                self._gaps.clear()
                return True
        return False

    def adopt(self, source: Source[R]) -> None:
        self._channel.use(source, bridged=False)
        self._gaps.clear()

    def _bridge(self, source: Source[R], before_s: float) -> None:
        gaps = [gap for t_s, gap in self._gaps.get(source.name, ()) if t_s < before_s]
        if len(gaps) >= LEAST_S and source is not self._channel.home:
            gap = gaps[0] + median(wrap180(gap - gaps[0]) for gap in gaps)
            source.offset = gap if abs(gap) > SAME else 0.0


def vane_gap(wind: ApparentWind, other: ApparentWind) -> float | None:
    is_firm = min(wind.aws_kn, other.aws_kn) > FIRM_KN
    return wrap180(wind.awa_deg - other.awa_deg) if is_firm else None


def vane_less(wind: ApparentWind, gap: float) -> ApparentWind:
    return replace(wind, awa_deg=wrap180(wind.awa_deg - gap))


def log_gap(speed: WaterSpeed, other: WaterSpeed) -> float | None:
    if max(speed.stw_kn, other.stw_kn) < FIRM_KN or min(speed.stw_kn, other.stw_kn) <= 0:
        return None
    return min(max(100 * log(speed.stw_kn / other.stw_kn), -90.0), 90.0)


def log_less(speed: WaterSpeed, gap: float) -> WaterSpeed:
    return WaterSpeed(speed.stw_kn * exp(-gap / 100))


def heading_less(heading: Heading, gap: float) -> Heading:
    return replace(heading, heading_deg=wrap360(heading.heading_deg - gap))


class Compasses(Agreement[Heading]):
    """Also picks the compass that agrees with the GPS, and drops one that hops by the variation."""

    def __init__(self, channel: Channel[Heading]) -> None:
        super().__init__(channel, self._heading_gap)
        self.variation_deg: float | None = None
        self.why_chosen: str | None = None
        self._off_course: dict[str, tuple[float, int]] = {}  # the mean in degrees, and its seconds
        self._last_gap: tuple[str, float, float] | None = None
        self._hops: deque[tuple[float, float]] = deque(maxlen=HOPS)

    def choose(self, t_s: float, sog_kn: float | None, cog_deg: float | None) -> bool:
        """True if it has changed to a better compass, so that earlier headings were wrong."""
        channel, chosen = self._channel, self._channel.chosen
        spares = channel.spares(t_s) if len(channel.sources) > 1 else []
        spares = [s for s in spares if not s.is_faulty and self._true_deg(s.reading) is not None]
        if not spares or chosen is None or not chosen.fresh(t_s) or channel.is_preferred(chosen):
            return False
        if steady := self._steadier(t_s, chosen, spares):
            better, why = steady, "hops by the variation"
        elif cog_deg is not None and (sog_kn or 0.0) > COURSE_KN:
            nearer = self._nearer(cog_deg, chosen, spares)
            if nearer is None:
                return False
            better, why = nearer, "is further from the GPS course"
        else:
            return False
        self.why_chosen = f"the compass {chosen.name} {why}: {better.name} is used instead"
        self.adopt(better)
        self._hops.clear()
        return True

    def _nearer(
        self, cog_deg: float, chosen: Source[Heading], spares: list[Source[Heading]]
    ) -> Source[Heading] | None:
        known, self._off_course = self._off_course, {}
        for source in (chosen, *spares):
            if (true_deg := self._true_deg(source.reading)) is None:
                return None
            mean_deg, seconds = known.get(source.name, (0.0, 0))
            seconds = min(seconds + 1, COURSE_LAG_S)
            mean_deg += (abs(wrap180(true_deg - cog_deg)) - mean_deg) / seconds
            self._off_course[source.name] = mean_deg, seconds
        best = min(spares, key=lambda source: self._off_course[source.name])
        best_deg, seconds = self._off_course[best.name]
        is_nearer = self._off_course[chosen.name][0] - best_deg > NEARER_DEG
        return best if is_nearer and seconds >= COURSE_LEAST_S else None

    def _steadier(
        self, t_s: float, chosen: Source[Heading], spares: list[Source[Heading]]
    ) -> Source[Heading] | None:
        """A true heading that hops is one to which something adds the variation now and then."""
        size_deg = abs(self.variation_deg or 0.0)
        spare = min(spares, key=lambda source: (source.reading.relayed, source.name))
        if chosen.reading.magnetic or size_deg < LEAST_HOP_DEG:
            return None
        now = spare.name, chosen.reading.heading_deg, spare.reading.heading_deg
        last, self._last_gap = self._last_gap, now
        if last is None or last[0] != spare.name:
            return None
        own_deg = wrap180(now[1] - last[1])
        hop_deg = own_deg - wrap180(now[2] - last[2])
        is_hop = abs(abs(hop_deg) - size_deg) < max(HOP_SLACK * size_deg, SAME / 2)
        is_back = not self._hops or hop_deg * self._hops[-1][1] < 0
        if is_hop and is_back and abs(own_deg) > size_deg / 2:
            self._hops.append((t_s, hop_deg))
        return spare if len(self._hops) == HOPS and t_s - self._hops[0][0] < HOPS_WITHIN_S else None

    def _true_deg(self, heading: Heading) -> float | None:
        if not heading.magnetic:
            return heading.heading_deg
        return None if self.variation_deg is None else heading.heading_deg + self.variation_deg

    def _heading_gap(self, heading: Heading, other: Heading) -> float | None:
        if heading.magnetic == other.magnetic:
            return wrap180(heading.heading_deg - other.heading_deg)
        one_deg, other_deg = self._true_deg(heading), self._true_deg(other)
        return None if one_deg is None or other_deg is None else wrap180(one_deg - other_deg)
