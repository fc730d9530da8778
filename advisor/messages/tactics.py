"""The payloads of `advice`, `route`, `manoeuvre` and `opponent`."""

from typing import Literal, TypedDict

from advisor.messages.course import MarkPayload, Place


class RecordPayload(TypedDict):
    calls: int
    right: int
    claimed_s: float | None
    gained_s: float | None
    warier: bool
    reaction_s: float | None
    helm_lag_s: float | None


class AdvicePayload(TypedDict):
    action: Literal["hold", "tack", "gybe", "none"]
    reason: str
    gain_s: float | None
    confidence: float | None
    next_turn_s: float | None
    next_turn: Literal["tack", "gybe"] | None
    lift_deg: float | None
    course_deg: float | None
    valid_for_s: float
    declined_s: float | None
    plan: str | None
    eagerness: Literal["calm", "normal", "eager"]
    record: RecordPayload | None


class LaylinePayload(TypedDict):
    tack: str
    course_deg: float | None
    bounds_deg: list[float | None]
    time_s: float | None
    distance_m: float | None
    time_bounds_s: list[float | None]


class RoutePayload(TypedDict):
    points: list[Place]
    eta_s: float | None
    laylines: list[LaylinePayload]
    mark: MarkPayload | None
    leg: str | None
    turns: int | None
    bearing_deg: float | None
    distance_m: float | None


class ManoeuvrePayload(TypedDict):
    kind: Literal["tack", "gybe"]
    start_s: float | None
    onto: Literal["port", "starboard"]
    clean: bool
    rounding: bool
    loss_s: float | None
    loss_m: float | None
    tws_kn: float | None
    entry_speed_kn: float | None
    min_speed_kn: float | None
    exit_speed_kn: float | None
    turn_deg: float | None
    turn_rate_deg_s: float | None
    speed_curve_from_s: int
    speed_curve_kn: list[float | None]


class Whereabouts(TypedDict):
    lat: float | None
    lon: float | None
    cog_deg: float | None
    sog_kn: float | None
    bearing_deg: float | None
    range_m: float | None


class NearBoat(Whereabouts):
    rival: str
    name: str
    source: str


class OpponentPayload(Whereabouts):
    rival: str | None
    name: str | None
    note: str | None
    age_s: float | None
    lead_s: float | None
    lead_doubt_s: float | None
    win_chance: float | None
    right_m: float | None
    bad_air_pct: float | None
    duck_in_s: float | None
    turn_is_clear: bool | None
    attitude: str
    stance: str | None
    boats: list[NearBoat]
