"""The coach's view of the squad, and the invitations by which a coach starts a trial."""

from __future__ import annotations

from math import inf
from typing import TypeVar

from advisor.instruments.contacts import Contact
from advisor.messages import direction, number
from advisor.messages.practice import CoachPayload, InvitePayload, SquadBoat, SquadTrial
from advisor.practice.exercise import short_name
from advisor.practice.heard import HeardPerformance, HeardTrial

MAX_BOATS = 32
FRESH_S = 10.0  # an older speed or running trial is not shown
RESULT_SHOWN_S = 600.0
INVITING_S = 6.0  # an invitation is repeated each second for this long, or until it is answered
PROBLEM_SHOWN_S = 30.0
T = TypeVar("T")


class Coach:
    def __init__(self) -> None:
        self._performances: dict[str, tuple[float, HeardPerformance]] = {}
        self._trials: dict[str, tuple[float, HeardTrial]] = {}
        self._invite: InvitePayload | None = None  # until it is answered
        self._invited_s = -inf

    def hear_performance(self, boat: str, heard: HeardPerformance, t_s: float) -> None:
        _keep(self._performances, boat, (t_s, heard))

    def hear_trial(self, boat: str, heard: HeardTrial, t_s: float) -> None:
        _keep(self._trials, boat, (t_s, heard))
        invite = self._invite
        if invite and boat == invite["boats"][0]:
            started = heard.running and heard.id == invite["id"]
            if started or (invite["action"] == "stop" and not heard.running):
                self._invite = None

    def is_busy(self, boat: str, t_s: float) -> bool:
        heard_s, trial = self._trials.get(boat, (-inf, None))
        return trial is not None and trial.running and t_s - heard_s < FRESH_S

    def invite(self, invite: InvitePayload, t_s: float) -> None:
        self._invite, self._invited_s = invite, t_s

    def unanswered(self, t_s: float) -> InvitePayload | None:
        return self._invite if t_s - self._invited_s < INVITING_S else None

    def payload(self, boats: list[Contact], t_s: float) -> CoachPayload:
        problem = None
        if self._invite and 0 <= t_s - self._invited_s - INVITING_S < PROBLEM_SHOWN_S:
            problem = (
                f"{short_name(self._invite['boats'][0])} did not answer. She must list this coach "
                "under [practice] coaches, and the hub's access list must let it write invite"
            )
        trials: list[SquadTrial] = [
            {
                "boats": [boat, *([trial.partner] if trial.partner else [])],
                "name": trial.name,
                "running": trial.running,
                "elapsed_s": trial.elapsed_s,
                "gain_m": trial.gain_m,
                "gain_m_per_min": trial.gain_m_per_min,
                "prompt": trial.prompt,
                "verdict": trial.verdict,
            }
            for boat, (heard_s, trial) in sorted(self._trials.items())
            if trial.leads and t_s - heard_s < (FRESH_S if trial.running else RESULT_SHOWN_S)
        ]
        described = [self._describe(boat, t_s) for boat in boats[:MAX_BOATS]]
        return {"boats": described, "trials": trials, "problem": problem}

    def _describe(self, boat: Contact, t_s: float) -> SquadBoat:
        heard_s, performance = self._performances.get(boat.key, (-inf, None))
        fresh = performance if t_s - heard_s < FRESH_S else None
        speed_kn = boat.sog_kn if boat.stw_kn is None else boat.stw_kn
        return {
            "name": boat.key,
            "lat": number(boat.position.lat, 6),
            "lon": number(boat.position.lon, 6),
            "cog_deg": direction(boat.cog_deg, 0),
            "speed_kn": number(speed_kn, 2) if boat.age_s(t_s) < FRESH_S else None,
            "target_speed_kn": fresh.target_speed_kn if fresh else None,
            "target_pct": fresh.polar_pct if fresh else None,
            "label": performance.label if performance else None,
            "age_s": number(boat.age_s(t_s), 0),
        }


def _keep(latest: dict[str, T], boat: str, entry: T) -> None:
    """The boat heard longest ago makes way."""
    latest.pop(boat, None)
    latest[boat] = entry
    if len(latest) > MAX_BOATS:
        del latest[next(iter(latest))]
