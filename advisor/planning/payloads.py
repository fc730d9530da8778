"""The JSON that `advisor plan`, `passage`, `tack` and `polar vpp` print. Unknown is None."""

from __future__ import annotations

from typing import TypedDict


class LatLon(TypedDict):
    lat: float
    lon: float


class PlanTurn(LatLon):
    kind: str
    onto: str
    t_s: float | None


class PlanPoint(LatLon):
    """A waypoint, with the tack and angle on which it is left."""

    t_s: float | None
    tack: str | None
    twa_deg: float | None


class Isochrone(TypedDict):
    t_s: float
    lines: list[list[LatLon]]


class PlanLeg(TypedDict):
    to: str
    kind: str
    time_s: float | None
    turns: int
    first_tack: str
    gate_mark: str | None
    bearing_deg: float | None
    distance_m: float | None
    sailed_m: float | None
    twd_deg: float | None
    tws_kn: float | None
    manoeuvres: list[PlanTurn]
    points: list[PlanPoint]
    isochrones: list[Isochrone]


class PlanPayload(TypedDict):
    total_s: float | None
    start: LatLon
    start_end: str | None
    end_gain_s: float | None
    first_tack: str
    depart_s: float | None
    step_s: float | None
    legs: list[PlanLeg]
    warnings: list[str]


class PassagePoint(LatLon):
    """A turning point, with the leg that starts there."""

    time: str
    twd_deg: float
    tws_kn: float
    cog_deg: float | None
    sog_kn: float | None
    twa_deg: float | None  # also None while short-tacking


class EnsembleMember(TypedDict):
    name: str
    duration_s: float | None


class Ensemble(TypedDict):
    members: list[EnsembleMember]
    mean_s: float
    shortest_s: float
    longest_s: float
    spread_s: float


class PassagePayload(TypedDict):
    depart: str
    arrive: str
    duration_s: float
    direct_duration_s: float | None
    distance_nm: float
    tacks: int
    gybes: int
    max_tws_kn: float
    tack_loss_s: float
    gybe_loss_s: float
    leeway_deg: float
    coast: str | None
    methods_s: dict[str, float | None]
    ensemble: Ensemble | None
    warnings: list[str]
    points: list[PassagePoint]


class CloseHauledFigures(TypedDict):
    vx_ms: float
    vy_ms: float
    sail_deg: float
    leeway_deg: float


class TurnFigures(TypedDict):
    intervals: int
    vmg_ms: float
    loss_s: float
    loss_m: float
    duration_s: float
    min_speed_kn: float
    constraint_miss: float


class TackPayload(TypedDict):
    boat: str
    tws_kn: float
    close_hauled: CloseHauledFigures
    tack: TurnFigures
    gybe_loss_s: float | None
    path: dict[str, list[float]]  # time, speed, angles, and the model's own controls


class VppPayload(TypedDict):
    boat: str
    polar_error_pct: float
    corrected: bool
    unlike: list[str]
    estimated: dict[str, float]
