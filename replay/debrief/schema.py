"""The shape of the debrief's JSON. Keys may be added, and none may be renamed."""

from typing import TypedDict

from advisor.messages.instruments import FigureEstimate, Finding, TableEstimate
from advisor.messages.tactics import ManoeuvrePayload


class Calibration(TypedDict):
    """As on the `health` topic, without the current."""

    turns: int
    settle_s: float
    estimates: dict[str, FigureEstimate | TableEstimate]
    findings: list[Finding]


class FindingFigures(TypedDict):
    cause: str
    title: str
    loss_s: float | None
    text: str
    time: str | None
    t_s: float | None


class MedianTurn(TypedDict):
    count: int
    loss_s: float | None
    loss_m: float | None
    entry_speed_kn: float | None
    min_speed_kn: float | None
    exit_speed_kn: float | None
    turn_deg: float | None
    turn_rate_deg_s: float | None
    speed_curve_from_s: int
    speed_curve_pct: list[float | None]


class TurnsCompared(TypedDict):
    count: int
    measured: int
    typical: MedianTurn | None
    best: MedianTurn | None
    onto_port: MedianTurn | None
    onto_starboard: MedianTurn | None


class SideFigures(TypedDict):
    duration_s: int
    tws_kn: float | None
    stw_kn: float | None
    twa_deg: float | None
    vmg_kn: float | None
    heel_deg: float | None
    target_pct: float | None


class OutingFigures(TypedDict):
    outing: int
    time: str | None
    start_s: float | None
    duration_s: int
    racing_s: int
    races: int
    sailed_m: float | None
    raced_m: float | None
    twd_deg: float | None
    tws_kn: float | None
    tws_range_kn: list[float] | None
    target_pct: dict[str, float | None]
    favoured_pct: float | None
    findings: list[FindingFigures]
    caveats: list[str]
    tacks: TurnsCompared
    gybes: TurnsCompared
    sides: dict[str, dict[str, SideFigures] | None]
    calibration: Calibration
    instrument_notes: list[str]


class LegFigures(TypedDict):
    outing: int
    leg: int | None
    race: int | None
    kind: str
    time: str | None
    start_s: float | None
    duration_s: int
    sailed_m: float | None
    twd_deg: float | None
    tws_kn: float | None
    stw_kn: float | None
    twa_deg: float | None
    target_pct: float | None
    turns: int
    lifted_s: int | None
    headed_s: int | None
    overstood_m: float | None
    foresight_s: float | None
    foresight_turns: int | None
    behind_foresight_s: float | None
    turns_loss_s: float | None
    speed_loss_s: float | None
    overstand_loss_s: float | None
    shifts_loss_s: float | None


class TurnFigures(ManoeuvrePayload):
    outing: int
    start_time: str | None
    leg: int | None


class TargetFigures(TypedDict):
    kind: str
    tws_kn: float
    sailed: bool
    twa_deg: float | None
    speed_kn: float | None
    vmg_kn: float | None
    given_twa_deg: float | None
    given_speed_kn: float | None
    given_vmg_kn: float | None


class PolarFigures(TypedDict):
    given: bool
    steady_windows: int
    of_given_pct: float | None
    targets: list[TargetFigures]


class Figures(TypedDict):
    version: int
    logs: list[str]
    notes: list[str]
    findings: list[FindingFigures]
    outings: list[OutingFigures]
    legs: list[LegFigures]
    manoeuvres: list[TurnFigures]
    polar: PolarFigures
