"""`Practice`: the stage that runs one trial or drill at a time, and takes the crew's notes.

A two-boat trial has one set of figures. The boat that starts it leads: she works them out and
publishes them, and her partner repeats them. Either can stop it.
"""

from __future__ import annotations

from math import inf
from typing import Any

from advisor.commands import Command, Commands
from advisor.config import Config
from advisor.config.boat import SHIPPED_POLARS
from advisor.errors import UserError
from advisor.instruments.contacts import Contact
from advisor.messages import Payload, topics
from advisor.messages.topics import Outgoing
from advisor.practice.arguments import TrialArguments
from advisor.practice.coach import MAX_BOATS, Coach
from advisor.practice.drills.called import CalledTurns
from advisor.practice.drills.starts import Starts
from advisor.practice.drills.turns import TurnCoach
from advisor.practice.exercise import Afloat, Exercise, short_name
from advisor.practice.heard import HeardInvite, HeardPerformance, HeardTrial
from advisor.practice.notes import NoteArguments, Notes
from advisor.practice.saved import Saved, load_saved
from advisor.practice.trials.paired import PairedTrial
from advisor.practice.trials.partnered import PartneredTrial
from advisor.practice.trials.runs import RUN_S
from advisor.practice.trials.solo import SoloTrial

LONGEST_S = 4 * 3600.0  # a trial that has run this long was forgotten
HEARD_S = 60.0  # a boat that has been silent for longer is no partner, and leaves the coach's view
LASER_M = 4.23  # the length of both built-in boats
DRILLS = {"tacks": (45.0, 10), "gybes": (45.0, 10), "starts": (120.0, 5)}  # interval and count


class Practice:
    def __init__(self, config: Config) -> None:
        self._turns, self._notes, self._coach = TurnCoach(_length_m(config)), Notes(), Coach()
        self.configure(config)
        self._exercise: Exercise | None = None  # the last one, running or not
        self._afloat: Afloat | None = None  # as of the last cycle
        self._news: list[Outgoing] = []
        self._count, self._invite_id = 0, ""
        self._listed_s = -inf
        self._has_ended = self._before_gun = False
        self.commands: Commands = {
            "trial": Command(TrialArguments, self._trial),
            "note": Command(NoteArguments, self._note),
        }

    def configure(self, config: Config) -> None:
        """Takes new settings. A trial that is running carries on."""
        self._config, self._prefix = config.practice, config.mqtt.prefix
        self._squad, self._length_m = config.squad.prefixes, _length_m(config)
        self._turns.length_m = self._length_m

    @property
    def subscriptions(self) -> tuple[str, ...]:
        names = ("trial", "performance") if self._config.coach else ("trial",)
        boats = (f"{prefix}/{name}" for prefix in self._squad for name in names)
        return (*boats, *(f"{coach}/invite" for coach in self._config.coaches))

    @property
    def no_calls(self) -> str | None:
        """Why the tactician should keep quiet."""
        if (running := self._running) is None:
            return None
        return "speed trial" if running.kind in ("paired", "solo") else "drill"

    @property
    def _running(self) -> Exercise | None:
        return self._exercise if self._exercise and self._exercise.running else None

    def observe(self, afloat: Afloat) -> list[Outgoing]:
        """Called once a second. Gives what to publish."""
        self._afloat, t_s, running = afloat, afloat.boat.t_s, self._running
        if turn := self._turns.observe(afloat.boat, afloat.performance.typical):
            self._news.append(topics.TURN.of(turn))
            if isinstance(running, CalledTurns):
                running.take(turn, t_s)
        if running is not None:
            if afloat.before_gun and not self._before_gun:
                running.end("the race timer was started")
            elif t_s - running.started_s > LONGEST_S:
                running.end("it was left running")
            else:
                running.step(afloat)
        if self._exercise and (running or self._has_ended):
            self._news.append(topics.TRIAL.of(self._exercise.payload(t_s)))
        self._before_gun, self._has_ended = afloat.before_gun, False
        if self._config.coach:
            self._news.append(topics.COACH.of(self._coach.payload(self._boats(t_s), t_s)))
            if invite := self._coach.unanswered(t_s):
                self._news.append(topics.INVITE.of(invite))
        if t_s - self._listed_s > topics.PRACTICE.every_s - 0.5:
            self._listed_s, partners = t_s, [boat.key for boat in self._boats(t_s)]
            presets = list(self._config.notes)
            self._news.append(topics.PRACTICE.of({"presets": presets, "partners": partners}))
        return self.news()

    def news(self) -> list[Outgoing]:
        """What has yet to be published, such as a note just taken."""
        news, self._news = self._news, []
        return news

    def hear(self, topic: str, payload: Payload, t_s: float) -> None:
        boat, _, name = topic.rpartition("/")
        if name == "trial" and boat != self._prefix and (trial := HeardTrial.of(payload)):
            if self._config.coach:
                self._coach.hear_trial(boat, trial, t_s)
            if trial.partner == self._prefix:
                self._hear_partner(boat, trial, t_s)
        elif name == "performance" and (performance := HeardPerformance.of(payload)):
            self._coach.hear_performance(boat, performance, t_s)
        elif name == "invite" and boat in self._config.coaches:
            invite = HeardInvite.of(payload)
            if invite and invite.id != self._invite_id and self._prefix in invite.boats:
                self._accept(invite, t_s)

    def state(self) -> dict[str, Any]:
        dated = [turn for turn in self._turns.today if turn.unix_s is not None]
        return Saved(turns=dated).model_dump(mode="json")

    def restore(self, state: object) -> None:
        turns = load_saved(state).turns
        self._turns.today.clear()
        self._turns.today.extend(turns)

    def _hear_partner(self, boat: str, heard: HeardTrial, t_s: float) -> None:
        ours = self._exercise
        if ours is not None and ours.id == heard.id:
            if isinstance(ours, PartneredTrial) and ours.wants(heard):
                ours.take(heard, t_s)
            elif isinstance(ours, PairedTrial) and ours.running:
                ours.her_label = heard.label
                if not heard.running:
                    ours.end(heard.prompt)
            else:  # if she is still running, she missed our last word
                self._has_ended |= heard.running
                return
            self._has_ended = not ours.running
        elif heard.leads and heard.running:
            with_her = isinstance(ours, PairedTrial | PartneredTrial) and ours.partner == boat
            # When both have started it, the first in the alphabet leads.
            gives_way = with_her and (isinstance(ours, PartneredTrial) or boat < self._prefix)
            if self._running is None or gives_way:
                self._exercise = PartneredTrial(boat, heard, t_s)

    def _accept(self, invite: HeardInvite, t_s: float) -> None:
        self._invite_id = invite.id
        if invite.action == "stop" and self._running:
            self._running.end("stopped by the coach")
            self._has_ended = True
        elif invite.action == "start" and self._running is None:
            first, second = invite.boats[0], invite.boats[-1]
            if first == self._prefix != second:
                self._exercise = PairedTrial(
                    invite.id, invite.name, t_s, RUN_S, (first, second), self._length_m
                )

    def _trial(self, arguments: TrialArguments, t_s: float) -> str:
        running = self._running
        if arguments.boats is not None:
            return self._invite(arguments, arguments.boats, t_s)
        if arguments.action == "start":
            if running is not None:
                raise UserError(f"{running.name} is still running: stop it first")
            self._exercise = self._begin(arguments, t_s)
            return f"{self._exercise.name} started"
        if running is None:
            raise UserError("no trial or drill is running")
        if arguments.action == "next":
            if not isinstance(running, SoloTrial):
                raise UserError("next changes the setting, in a trial with no partner")
            running.change(t_s)
            return f"now measuring {running.setting}"
        running.end(f"stopped by {short_name(self._prefix)}" if self._squad else "stopped")
        self._news.append(topics.TRIAL.of(final := running.payload(t_s)))
        return f"{running.name}: {final['verdict']}"

    def _begin(self, arguments: TrialArguments, t_s: float) -> Exercise:
        kind, afloat = arguments.kind, self._afloat
        if kind != "speed" and (arguments.partner or arguments.settings):
            raise UserError("a drill takes no partner or settings")
        if kind == "speed" and (arguments.every_s or arguments.count):
            raise UserError("every_s and count are for a drill: give kind tacks, gybes or starts")
        if arguments.partner and arguments.settings:
            raise UserError("give a partner or two settings, not both")
        partner = None if arguments.partner is None else self._find(arguments.partner, t_s)
        if kind == "starts" and (afloat is None or afloat.line is None):
            raise UserError("there is no line: ping the pin and the committee boat first")
        if kind == "speed" and partner is None and afloat and afloat.boat.wind_from_tacks:
            raise UserError("a trial alone needs a masthead unit: choose a partner")
        if arguments.settings and len({each.casefold() for each in arguments.settings}) < 2:
            raise UserError("give two different settings")

        identity, name = self._next_id(t_s), arguments.name
        name = name or f"{'trial' if kind == 'speed' else kind[:-1] + ' drill'} {self._count}"
        if partner is not None:
            boats = self._prefix, partner
            return PairedTrial(identity, name, t_s, arguments.run_s, boats, self._length_m)
        if kind == "speed":
            return SoloTrial(identity, name, t_s, arguments.run_s, list(arguments.settings or ()))
        every_s, count = arguments.every_s or DRILLS[kind][0], arguments.count or DRILLS[kind][1]
        if kind == "starts":
            return Starts(identity, name, t_s, every_s, count)
        return CalledTurns(identity, name, t_s, kind, every_s, count)

    def _invite(self, arguments: TrialArguments, names: list[str], t_s: float) -> str:
        if not self._config.coach:
            raise UserError("only a coach starts other boats: set coach = true under [practice]")
        boats, action = [self._find(name, t_s) for name in names], arguments.action
        if action == "next" or (action == "start" and len(set(boats)) < 2):
            raise UserError("a coach starts a trial for two different boats, or stops one")
        for boat in boats if action == "start" else ():
            if self._coach.is_busy(boat, t_s):
                raise UserError(f"{short_name(boat)} is in a trial or a drill: stop that first")
        identity, name = self._next_id(t_s), arguments.name or f"trial {self._count}"
        self._coach.invite({"id": identity, "action": action, "name": name, "boats": boats}, t_s)
        return f"asking {' and '.join(map(short_name, boats))} to {action}"

    def _next_id(self, t_s: float) -> str:
        """The same in a replay, and new after a restart."""
        self._count += 1
        return f"{self._prefix[-80:]}#{self._count}@{t_s:.1f}"

    def _boats(self, t_s: float) -> list[Contact]:
        heard = self._afloat.contacts.heard_since(t_s - HEARD_S) if self._afloat else []
        boats = sorted((boat for boat in heard if boat.source == "advisor"), key=lambda b: b.key)
        return boats[:MAX_BOATS]

    def _find(self, name: str, t_s: float) -> str:
        """A boat's topic prefix, from that or its last part, in any letter case."""
        heard = [boat.key for boat in self._boats(t_s)]
        known = {*heard, *(prefix for prefix in self._squad if "+" not in prefix)} - {self._prefix}
        found = [key for key in known if key == name] or [
            key for key in known if name.casefold() in (key.casefold(), short_name(key).casefold())
        ]
        if len(found) == 1:
            return found[0]
        if not found and name != self._prefix and f"{name.rpartition('/')[0]}/+" in self._squad:
            return name  # named in full, so she may be yet to come
        if found:
            raise UserError(f"more than one boat has that name: {', '.join(sorted(found))}")
        others = (
            f"Heard: {', '.join(map(short_name, heard))}" if heard else "No boat is: see [squad]"
        )
        raise UserError(f"{name} is not heard. {others}")

    def _note(self, arguments: NoteArguments, t_s: float) -> str:
        payload, words = self._notes.take(arguments, t_s)
        self._news.append(topics.NOTE.of(payload))
        return words


def _length_m(config: Config) -> float:
    is_laser = config.boat.polar is not None and config.boat.polar.stem in SHIPPED_POLARS
    if is_laser and "boat_length_m" not in config.rivals.model_fields_set:
        return LASER_M
    return config.rivals.boat_length_m
