"""Everything that the boat's network has said lately, by quantity, and what was refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from advisor.instruments import readings as r
from advisor.instruments.sensors import agreement
from advisor.instruments.sensors.sources import Channel, R, Verdict
from advisor.messages import number
from advisor.messages.instruments import QuantityHealth

MAX_TALLY_NAMES = 60  # bit errors invent new sentence names without end
MAX_SOURCE_CHARS = 60
_CAUSES = {Verdict.SPIKE: "spike", Verdict.CROWDED: "too many sources"}


class Tally(Counter[str]):
    def add(self, name: str) -> None:
        self[name if name in self or len(self) < MAX_TALLY_NAMES else "other"] += 1


class Bus:
    def __init__(self, preferred: Mapping[str, str]) -> None:
        """`preferred` names the source to use for a quantity whenever it is heard."""
        self._preferred = preferred
        self._channels: dict[str, Channel[Any]] = {}
        self.refused = Tally()
        self.unused = Tally()
        self.apparent_wind = self._channel(r.ApparentWind, agreement.vane_less)
        self.true_wind_angle = self._channel(r.TrueWindAngle)
        self.true_wind_direction = self._channel(r.TrueWindDirection)
        self.water_speed = self._channel(r.WaterSpeed, agreement.log_less)
        self.heading = self._channel(r.Heading, agreement.heading_less)
        self.variation = self._channel(r.Variation)
        self.position = self._channel(r.Fix)
        self.ground_track = self._channel(r.GroundTrack)
        self.utc = self._channel(r.Utc)
        self.time_of_day = self._channel(r.TimeOfDay)
        self.heel = self._channel(r.Heel)
        self.engine_speed = self._channel(r.EngineSpeed)
        self.waypoint = self._channel(r.ActiveWaypoint)
        self.mast_rotation = self._channel(r.MastRotation)
        self.leeway = self._channel(r.MeasuredLeeway)
        self.current = self._channel(r.MeasuredCurrent)
        self.compasses = agreement.Compasses(self.heading)
        self.agreements: dict[str, agreement.Agreement[Any]] = {
            "vane": agreement.Agreement(self.apparent_wind, agreement.vane_gap),
            "log": agreement.Agreement(self.water_speed, agreement.log_gap),
            "compass": self.compasses,
        }

    @property
    def variation_is_known(self) -> bool:
        return self.compasses.variation_deg is not None

    def offer(self, reading: r.Reading, t_s: float, source: str) -> r.Reading | None:
        """The reading to go by, if this one is sound and comes from the source in use."""
        if not reading.possible():
            self.refused.add("out of range")
            return None
        channel = self._channels.get(reading.quantity)
        if channel is None:
            return reading
        verdict = channel.offer(reading, t_s, source[:MAX_SOURCE_CHARS])
        if verdict is Verdict.USED:
            return channel.get(t_s)
        if verdict in _CAUSES:
            self.refused.add(_CAUSES[verdict])
        return None

    def engine_rpm(self, t_s: float) -> float | None:
        """That of the fastest engine: each is a source of its own."""
        engines = self.engine_speed.sources.values()
        return max((engine.reading.rpm for engine in engines if engine.fresh(t_s)), default=None)

    def quantities(self, t_s: float) -> dict[str, QuantityHealth]:
        return {name: _describe(channel, t_s) for name, channel in self._channels.items()}

    def warnings(self, t_s: float) -> Iterator[str]:
        """Where the sources of one quantity disagree, and which is believed."""
        if self.compasses.why_chosen:
            yield self.compasses.why_chosen
        channels: dict[str, tuple[Channel[Any], str, str]] = {
            "vane": (self.apparent_wind, "wind vane", "°"),
            "log": (self.water_speed, "log", " %"),
            "compass": (self.heading, "compass", "°"),
        }
        for sensor, (channel, name, unit) in channels.items():
            if (chosen := channel.chosen) is None or len(channel.sources) < 2:
                continue
            for source in channel.sources.values():
                if source.is_faulty and source is not chosen:
                    yield f"the {name} {source.name} has gone wrong: {chosen.name} stands in"
            for other, gap in self.agreements[sensor].disagreements(t_s):
                yield (
                    f"two sources disagree: the {name} {other} reads {abs(gap):.0f}{unit} from "
                    f"{chosen.name}, which is used. To choose, set instruments.prefer"
                )

    def _channel(
        self, kind: type[R], less: Callable[[R, float], R] = lambda reading, offset: reading
    ) -> Channel[R]:
        channel: Channel[R] = Channel(self._rank, self._preferred.get(kind.quantity), less)
        self._channels[kind.quantity] = channel
        return channel

    def _rank(self, reading: r.Reading) -> int:
        """Lower is better: first hand before relayed, and true before magnetic."""
        match reading:
            case r.Heading(magnetic=True) if not self.variation_is_known:
                return 4
            case r.Heading():
                return 2 * reading.relayed + reading.magnetic
            case r.Variation():
                return 2 * (reading.variation_deg == 0.0) + (not reading.from_compass)
            case r.TrueWindAngle():
                return int(reading.over_ground)
            case r.TrueWindDirection():
                return 2 * reading.over_ground + reading.magnetic
            case r.GroundTrack():
                return int(reading.magnetic)
        return 0


def _describe(channel: Channel[Any], t_s: float) -> QuantityHealth:
    fresh, source = channel.get(t_s) is not None, channel.chosen
    if source is None:
        return {"source": None, "age_s": None, "fresh": False, "every_s": None, "standby": []}
    return {
        "source": source.name,
        "age_s": number(t_s - source.t_s),
        "fresh": fresh,
        "every_s": number(source.beat_s()),
        "standby": [spare.name for spare in channel.spares(t_s)],
    }
