"""Makes readings of values that come one at a time, as in Signal K and in a table's cells."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from math import atan2, degrees, inf, nan

from advisor.common.units import wrap180
from advisor.instruments import readings as r

PAIRED_WITHIN_S = 3.0  # an angle is not put with a speed older than this
ALONE_AFTER = 3  # values; a whole unit sends its other half sooner
STEERAGE_KN = 1.0  # any slower, and leeway is no steady angle

Wind = r.ApparentWind | r.TrueWindAngle | r.TrueWindDirection


@dataclass(frozen=True, slots=True)
class WindAngleAlone(r.Reading):
    """From a vane that is a device of its own. It never leaves the decoder."""

    wind: Wind  # its speed is yet to be filled in


@dataclass(frozen=True, slots=True)
class WindSpeedAlone(r.Reading):
    kind: type[Wind]
    speed_kn: float


def wind_or_half(
    kind: type[Wind], angle_deg: float | None, speed_kn: float | None, **flags: bool
) -> Iterator[r.Reading]:
    if angle_deg is not None:
        wind = kind(angle_deg, speed_kn or 0.0, **flags)
        yield WindAngleAlone(wind) if speed_kn is None else wind
    elif speed_kn is not None:
        yield WindSpeedAlone(kind, speed_kn)


class WindHalves:
    """Joins an angle and a speed that come in separate messages, when the angle comes."""

    def __init__(self) -> None:
        self._speeds: dict[type[Wind], tuple[float, float]] = {}
        self._angles_s: dict[type[Wind], float] = {}

    def join(self, half: WindAngleAlone | WindSpeedAlone, t_s: float) -> tuple[Wind, ...] | None:
        """None while the other half is missing."""
        if isinstance(half, WindSpeedAlone):
            self._speeds[half.kind] = half.speed_kn, t_s
            return () if t_s - self._angles_s.get(half.kind, -inf) <= PAIRED_WITHIN_S else None
        self._angles_s[type(half.wind)] = t_s
        speed_kn, heard_s = self._speeds.get(type(half.wind), (0.0, -inf))
        if t_s - heard_s > PAIRED_WITHIN_S:
            return None
        if isinstance(half.wind, r.ApparentWind):
            return (replace(half.wind, aws_kn=speed_kn),)
        return (replace(half.wind, tws_kn=speed_kn),)


class Latest:
    """The last values from one device, in degrees and knots.

    Their names are awa, aws, twa, tws, twd, stw, sog, cog, heading, heel, variation, lat, lon,
    leeway, set, drift, mast_rotation, rpm, "ground wind" and "ground twd". A bearing's name may
    end in " magnetic".
    """

    def __init__(self) -> None:
        self._values: dict[str, tuple[float, float]] = {}
        self._alone: Counter[str] = Counter()  # values in a row with no other half

    def half_wind(self, new: Mapping[str, float | None]) -> Iterator[r.Reading]:
        """After `readings`: the apparent wind of a device that has only a vane, or only cups."""
        for name, other in (("awa", "aws"), ("aws", "awa")):
            if new.get(name) is not None:
                self._alone[name] = 0 if other in self._values else self._alone[name] + 1
                if self._alone[name] >= ALONE_AFTER:
                    yield from wind_or_half(r.ApparentWind, new.get("awa"), new.get("aws"))

    def readings(self, new: Mapping[str, float | None], t_s: float) -> list[r.Reading]:
        """The readings that these values make or renew. None withdraws a value."""
        for name, value in new.items():
            if value is None:
                self._values.pop(name, None)
            else:
                self._values[name] = (value, t_s)
        now = {name: v for name, (v, at_s) in self._values.items() if t_s - at_s <= PAIRED_WITHIN_S}
        fresh = {name for name, value in new.items() if value is not None}
        return [*_motion(now, fresh), *_wind(now, fresh)]


def _motion(now: dict[str, float], fresh: set[str]) -> Iterator[r.Reading]:
    if "lat" in fresh and "lon" in fresh:
        yield r.Fix(now["lat"], now["lon"])
    if "variation" in fresh:
        yield r.Variation(now["variation"])
    for name in ("heading", "heading magnetic"):
        if name in fresh:
            yield r.Heading(now[name], magnetic=name != "heading")
    course = "cog magnetic" if "cog magnetic" in now and "cog" not in now else "cog"
    if "sog" in now and not fresh.isdisjoint(("sog", course)):
        yield r.GroundTrack(now["sog"], now.get(course), magnetic=course != "cog")
    if "stw" in fresh:
        yield r.WaterSpeed(now["stw"])
    if "heel" in fresh:
        yield r.Heel(now["heel"])
    if "leeway" in fresh:
        yield r.MeasuredLeeway(wrap180(now["leeway"]))
    if "mast_rotation" in fresh:
        yield r.MastRotation(wrap180(now["mast_rotation"]))
    if "rpm" in fresh:
        yield r.EngineSpeed(abs(now["rpm"]))
    way = "set" if "set" in now else "set magnetic"
    if way in now and "drift" in now and not fresh.isdisjoint((way, "drift")):
        yield r.MeasuredCurrent(now[way], now["drift"], magnetic=way != "set")


def _wind(now: dict[str, float], fresh: set[str]) -> Iterator[r.Reading]:
    def paired(angle: str, speed: str) -> bool:
        return angle in now and speed in now and (angle in fresh or speed in fresh)

    if paired("awa", "aws"):
        yield r.ApparentWind(now["awa"], now["aws"])
    if paired("twa", "tws"):
        yield r.TrueWindAngle(now["twa"], now["tws"])
    speed = "tws" if "tws" in now else "ground wind"
    for name in ("twd", "twd magnetic"):
        if paired(name, speed):
            yield r.TrueWindDirection(now[name], now[speed], name != "twd", speed != "tws")
    if paired("ground twd", "ground wind"):
        yield r.TrueWindDirection(now["ground twd"], now["ground wind"], over_ground=True)


def leeway_of(ahead_kn: float, to_starboard_kn: float | None) -> Iterator[r.Reading]:
    """From a two-axis log. Gateways with a plain log send exactly 0 across, which is no measure."""
    if to_starboard_kn and ahead_kn >= STEERAGE_KN:
        yield r.MeasuredLeeway(degrees(atan2(to_starboard_kn, ahead_kn)))


def json_number(value: object) -> float:
    """NaN, which no reading accepts, for what is no number or too big for one."""
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e9:
        return nan
    return float(value)


def json_utc(value: object) -> list[r.Reading]:
    try:
        return [r.Utc(datetime.fromisoformat(value))] if isinstance(value, str) else []
    except ValueError:
        return []
