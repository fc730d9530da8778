"""The shape of the debrief's JSON. Keys may be added, and none may be renamed."""

from typing import TypedDict

from advisor.messages.instruments import FigureEstimate, Finding, TableEstimate
from advisor.messages.practice import TrialPayload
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
    start_loss_s: float | None
    rounding_loss_s: float | None
    calls_s: float | None
    calls_turns: int | None
    calls_gain_s: float | None
    calls_error_s: float | None
    set_deg: float | None
    drift_kn: float | None
    drift_error_kn: float | None
    tide_fair_kn: float | None
    tide_gain_s: float | None
    tide_left_kn: float | None


class Timed(TypedDict):
    outing: int
    time: str | None
    start_s: float | None


class RaceFigures(Timed):
    race: int
    duration_s: int
    legs: int
    gun_source: str
    finish_source: str


class StartFigures(Timed):
    race: int
    speed_kn: float | None
    speed_pct: float | None
    distance_m: float | None
    place_pct: float | None
    late_s: float | None
    bias_deg: float | None
    bias_m: float | None
    bias_used_pct: float | None
    loss_s: float | None
    text: str


class RoundingFigures(Timed):
    race: int | None
    leg: int
    kind: str
    side: str
    entry_speed_kn: float | None
    min_speed_kn: float | None
    exit_speed_kn: float | None
    loss_s: float


class ChargeFigures(Timed):
    leg: int
    cause: str
    duration_s: int
    loss_s: float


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


class TrialFigures(Timed, TrialPayload):
    """A trial's or a drill's last message. It is still `running` if the log ended first."""


class NoteFigures(Timed):
    text: str


class LabelChange(Timed):
    label: str


class LabelFigures(TypedDict):
    outing: int
    label: str
    kind: str  # beat or run
    duration_s: int
    tws_kn: float | None
    target_pct: float | None
    against: str | None  # the label that was sailed longest
    gain_m_per_min: float | None
    interval_m_per_min: float | None


class PracticeFigures(TypedDict):
    trials: list[TrialFigures]
    crew_notes: list[NoteFigures]
    label_changes: list[LabelChange]
    labels: list[LabelFigures]


class Figures(PracticeFigures):
    version: int
    logs: list[str]
    notes: list[str]  # the log readers', and then the crew's
    findings: list[FindingFigures]
    outings: list[OutingFigures]
    legs: list[LegFigures]
    manoeuvres: list[TurnFigures]
    races: list[RaceFigures]
    starts: list[StartFigures]
    roundings: list[RoundingFigures]
    charges: list[ChargeFigures]
    polar: PolarFigures
