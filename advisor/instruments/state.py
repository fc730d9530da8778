"""What the instruments hand to the rest of the advisor, and publish as `instruments`."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from advisor.common.geo import Position
from advisor.common.units import Array
from advisor.instruments.corrections import Corrections
from advisor.messages import direction, number
from advisor.messages.instruments import InstrumentsPayload

Activity = Literal["idle", "motoring", "sailing"]

NEUTRAL = Corrections()


class Dating(NamedTuple):
    """What a learner needs to date its evidence and take it back, on the clock of `outings.py`."""

    now_s: float
    outing_s: float = 0.0  # when this outing began
    void_since_s: float | None = None  # what was learnt since then has just proved wrong
    is_sound: bool = True  # no sensor is under suspicion, and no change of one is on trial
    past: tuple[tuple[float, Corrections], ...] = ()  # each held until its time, oldest first


UNDATED = Dating(0.0)


def instruments_payload(state: BoatState) -> InstrumentsPayload:
    position = state.position
    return {
        "twd_deg": direction(state.twd_deg),
        "tws_kn": number(state.tws_kn, 2),
        "twa_deg": number(state.twa_deg),
        "awa_deg": number(state.awa_deg),
        "aws_kn": number(state.aws_kn, 2),
        "stw_kn": number(state.stw_kn, 2),
        "sog_kn": number(state.sog_kn, 2),
        "cog_deg": direction(state.cog_deg),
        "heading_deg": direction(state.heading_deg),
        "lat": None if position is None else number(position.lat, 7),
        "lon": None if position is None else number(position.lon, 7),
        "set_deg": direction(state.set_deg),
        "drift_kn": number(state.drift_kn, 2),
        "heel_deg": number(state.heel_deg),
        "leeway_deg": None if state.twa_deg is None else number(state.leeway_deg),
        "variation_deg": number(state.variation_deg),
        "wind_age_s": number(state.wind_age_s, 2),
        "wind_from_tacks": state.wind_from_tacks,
        "wind_source": state.wind_source,
        "twd_doubt_deg": None if state.twd_deg is None else number(state.twd_doubt_deg),
        "tws_from_speed": state.tws_from_speed,
        "turning": state.turning,
        "stw_from_gps": state.stw_from_gps,
        "heading_from_gps": state.heading_from_gps,
        "activity": state.activity,
    }


@dataclass(frozen=True, slots=True)
class BoatState:
    """The boat and the true wind at one moment, calibrated. None is unknown or stale.

    True wind is relative to the water, and `twd_deg` is `heading_deg + twa_deg`.
    """

    t_s: float
    utc: datetime | None = None
    position: Position | None = None
    sog_kn: float | None = None
    cog_deg: float | None = None
    heading_deg: float | None = None
    stw_kn: float | None = None
    awa_deg: float | None = None
    aws_kn: float | None = None
    twa_deg: float | None = None  # off the bow, positive on starboard tack
    tws_kn: float | None = None
    twd_deg: float | None = None
    heel_deg: float | None = None  # positive to starboard
    leeway_deg: float = 0.0  # course through the water minus heading: negative on starboard tack
    set_deg: float | None = None
    drift_kn: float | None = None
    variation_deg: float | None = None  # east is positive
    turning: bool = False  # the bow is swinging, so the masthead cannot be believed
    lacking: str | None = None  # why wind, heading or speed is unknown, in a few plain words
    stw_from_gps: bool = False  # no log: `stw_kn` is worked out from the ground track
    heading_from_gps: bool = False  # no compass: likewise `heading_deg`
    wind_age_s: float | None = None  # since the wind was last heard, stale or not
    wind_from_tacks: bool = False  # no wind sensor: the direction is judged from the headings
    correction: Corrections = NEUTRAL  # what was applied to the sensors to give all this
    twd_doubt_deg: float = 0.0  # standard deviation of the direction, beyond a sound masthead's
    wind_source: str | None = None  # with no masthead: what the wind goes by, in plain words
    tws_from_speed: bool = False  # the wind's speed is read off the polar, so it cannot judge ours
    activity: Activity = "sailing"  # nothing is called or learnt unless she is sailing
    activity_reason: str | None = None  # why she is not, or has just stopped, in plain words
    dating: Dating | None = None
    wind_held: bool = False  # a sensor is under suspicion, so this is the last wind believed


@dataclass(frozen=True, slots=True)
class WindTrack:
    """The recent true wind, undamped, one value a second, oldest first.

    All of it is worked out with the present calibration, so a changed correction is no shift.
    Seconds with no wind, or in a turn, are NaN, and so is a direction that was a spike.
    """

    t_s: float  # the time of the last value
    twd_deg: Array  # unwrapped: it runs on past 360 and below 0 without a jump
    tws_kn: Array


@dataclass(frozen=True, slots=True)
class Waypoint:
    """The mark that the plotter is steering for."""

    name: str
    position: Position
