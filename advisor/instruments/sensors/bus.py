"""Everything that the boat's network has said lately, by quantity, and what was refused."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from advisor.instruments import readings as r
from advisor.instruments.sensors.sources import Channel, R, Verdict
from advisor.messages import number
from advisor.messages.instruments import QuantityHealth

MAX_TALLY_NAMES = 60  # bit errors invent new sentence names without end
MAX_SOURCE_CHARS = 60
PREFERRED_RANK = -1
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
        self.variation_is_known = False
        self.apparent_wind = self._channel(r.ApparentWind)
        self.true_wind_angle = self._channel(r.TrueWindAngle)
        self.true_wind_direction = self._channel(r.TrueWindDirection)
        self.water_speed = self._channel(r.WaterSpeed)
        self.heading = self._channel(r.Heading)
        self.variation = self._channel(r.Variation)
        self.position = self._channel(r.Fix)
        self.ground_track = self._channel(r.GroundTrack)
        self.utc = self._channel(r.Utc)
        self.time_of_day = self._channel(r.TimeOfDay)
        self.heel = self._channel(r.Heel)
        self.engine_speed = self._channel(r.EngineSpeed)
        self.waypoint = self._channel(r.ActiveWaypoint)

    def offer(self, reading: r.Reading, t_s: float, source: str) -> bool:
        """True if the reading is sound and comes from the source in use."""
        if not reading.possible():
            self.refused.add("out of range")
            return False
        channel = self._channels.get(reading.quantity)
        if channel is None:
            return True
        verdict = channel.offer(reading, t_s, source[:MAX_SOURCE_CHARS])
        if verdict is Verdict.USED:
            return True
        if verdict in _CAUSES:
            self.refused.add(_CAUSES[verdict])
        return False

    def engine_rpm(self, t_s: float) -> float | None:
        """That of the fastest engine: each is a source of its own."""
        engines = self.engine_speed.sources.values()
        return max((engine.reading.rpm for engine in engines if engine.fresh(t_s)), default=None)

    def quantities(self, t_s: float) -> dict[str, QuantityHealth]:
        return {name: _describe(channel, t_s) for name, channel in self._channels.items()}

    def _channel(self, kind: type[R]) -> Channel[R]:
        preferred = self._preferred.get(kind.quantity)

        def rank(name: str, reading: r.Reading) -> int:
            return PREFERRED_RANK if name == preferred else self._rank(reading)

        channel: Channel[R] = Channel(rank)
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
            case r.TrueWindDirection() | r.GroundTrack():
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
        "standby": [s.name for s in channel.sources.values() if s is not source and s.fresh(t_s)],
    }
