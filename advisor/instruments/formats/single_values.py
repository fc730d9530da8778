"""Makes readings of values that come one at a time, as in Signal K and in a table's cells."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from advisor.instruments import readings as r

PAIRED_WITHIN_S = 3.0  # an angle is not put with a speed older than this


class Latest:
    """The last values from one device, in degrees and knots.

    Their names are awa, aws, twa, tws, twd, stw, sog, cog, heading, heel, variation, lat, lon and
    "ground wind". A bearing's name may end in " magnetic".
    """

    def __init__(self) -> None:
        self._values: dict[str, tuple[float, float]] = {}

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
            yield r.TrueWindDirection(now[name], now[speed], magnetic=name != "twd")
