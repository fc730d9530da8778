"""The payloads of `trial`, `turn`, `note`, `practice`, `coach` and `invite`."""

from typing import Literal, TypedDict

ExerciseKind = Literal["paired", "solo", "tacks", "gybes", "starts"]


class TrialPayload(TypedDict):
    """A speed trial or a drill. Gains are ours over the partner's, or over the polar."""

    id: str  # the same on both boats
    name: str
    kind: ExerciseKind
    running: bool
    elapsed_s: float | None
    prompt: str  # what to do now; at the end, why it ended
    verdict: str
    results: list[float | None]  # each run's gain a minute, or each attempt's score
    # Speed trials.
    partner: str | None
    leads: bool  # this boat works out the figures, and her partner repeats them
    label: str | None
    compared: list[str]  # the two boats or settings; a gain favours the first
    gain_m: float | None
    forward_m: float | None
    windward_m: float | None
    shift_m: float | None  # the part of `gain_m` that shifts explain
    gain_m_per_min: float | None  # without that part
    interval_m_per_min: float | None  # either side of it
    better: str | None
    more_runs: int | None
    in_bad_air: str | None  # which boat
    swap: bool  # it is time to swap sides, or to change the setting
    # Drills.
    countdown_s: float | None
    score: float | None  # the mean of `results`; less is better
    score_unit: str | None


class TurnPayload(TypedDict):
    kind: str
    age_s: float | None  # since the turn began
    loss_lengths: float | None
    loss_s: float | None
    rank: int
    of: int  # turns of this kind today
    turn_rate_deg_s: float | None
    exit_low_deg: float | None  # further off the wind than usual
    to_speed_s: float | None
    differed: str | None  # turn_rate, exit_angle or time_to_speed
    advice: str  # how it differed from the day's best


class NotePayload(TypedDict):
    number: int  # sent again when its text follows, or when it is removed
    text: str
    age_s: float | None  # since the moment that it marks
    removed: bool


class PracticePayload(TypedDict):
    """What the crew can choose from."""

    presets: list[str]
    partners: list[str]


class SquadBoat(TypedDict):
    name: str
    lat: float | None
    lon: float | None
    cog_deg: float | None
    speed_kn: float | None
    target_speed_kn: float | None
    target_pct: float | None
    label: str | None
    age_s: float | None


class SquadTrial(TypedDict):
    boats: list[str]
    name: str
    running: bool
    elapsed_s: float | None
    gain_m: float | None  # of the first boat
    gain_m_per_min: float | None
    prompt: str
    verdict: str


class CoachPayload(TypedDict):
    boats: list[SquadBoat]
    trials: list[SquadTrial]
    problem: str | None  # with the last invitation


class InvitePayload(TypedDict):
    id: str
    action: Literal["start", "stop"]
    name: str
    boats: list[str]
