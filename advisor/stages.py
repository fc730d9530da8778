"""The stages of the advisor: how they are built, commanded, saved, and rebuilt under way."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any, Protocol

from advisor.commands import Commands
from advisor.config import Config
from advisor.config.tactics import arrival_m
from advisor.course import Course
from advisor.errors import UserError
from advisor.inshore.shore import Shore
from advisor.inshore.tide import Tide
from advisor.instruments import Instruments
from advisor.polar import Performance
from advisor.polar.undo import Undo
from advisor.practice.dinghy import DinghyWind
from advisor.practice.stage import Practice
from advisor.tactics import Tactician
from advisor.tactics.rivals.fleet import Fleet
from advisor.tactics.start import Starter
from advisor.wind import Forecaster
from advisor.wind.fields.local import LocalWeather
from advisor.wind.squad import Squad

STATE_VERSION = 1

# The stages that read the config, by attribute: each one's class, and the tables or keys that it
# is built from. A change of settings under way rebuilds only those that it touches.
BUILT_FROM: dict[str, tuple[Callable[[Config], Any], *tuple[str, ...]]] = {
    "instruments": (Instruments, "instruments", "calibration", "rivals.own_mmsi"),
    "performance": (Performance, "boat"),
    "forecaster": (Forecaster, "forecast"),
    "weather": (LocalWeather, "weather"),
    "tide": (Tide, "tide"),
    "shore": (Shore, "shore"),
    "squad": (Squad, "squad"),
    "course": (Course, "course", "start"),
    "tactician": (Tactician, "crew", "router", "rivals.boat_length_m"),
}
Rebuilt = tuple[Config, dict[str, Any]]


class Learner(Protocol):
    """A stage with something worth keeping between outings."""

    def state(self) -> dict[str, Any]: ...

    def restore(self, state: dict[str, Any], /) -> None: ...


class Stages:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.instruments = Instruments(config)
        self.dinghy = DinghyWind(config)
        self.performance = Performance(config)
        self.undo = Undo(self.instruments, self.performance)
        self.forecaster = Forecaster(config)
        self.weather = LocalWeather(config)
        self.tide, self.shore = Tide(config), Shore(config)
        self.squad = Squad(config)
        self.course = Course(config)
        self.tactician = Tactician(config)
        self.fleet = Fleet(config, self.instruments.contacts)
        self.starter = Starter(arrival_m(config))
        self.practice = Practice(config)

    @property
    def commands(self) -> Commands:
        stages = (
            self.instruments,
            self.performance,
            self.undo,
            self.course,
            self.tactician,
            self.fleet,
            self.dinghy,
            self.tide,
            self.practice,
        )
        return {name: command for stage in stages for name, command in stage.commands.items()}

    def state(self) -> dict[str, Any]:
        """What has been learnt, as versioned JSON data."""
        parts = {name: stage.state() for name, stage in self._learners().items()}
        return {"version": STATE_VERSION, **parts}

    def restore(self, state: dict[str, Any]) -> None:
        """Takes back what `state` gave. Raises UserError, and changes nothing, if it is bad."""
        version = state.get("version") if isinstance(state, dict) else None
        if type(version) is not int or version < 1:
            raise UserError("this is not a saved state: it has no format version")
        if version > STATE_VERSION:
            raise UserError(
                f"the saved state has format version {version}, and this release reads up to "
                f"{STATE_VERSION}. Install a newer release, or use another state folder."
            )
        learners = {name: stage for name, stage in self._learners().items() if name in state}
        for name in learners:
            if not isinstance(state[name], dict):
                raise UserError(f"the saved state is damaged: its {name} part is not a table")
        for stages in (deepcopy(learners), learners):  # on copies first, to find any damage
            for name, stage in stages.items():
                stage.restore(deepcopy(state[name]))

    def rebuilt_for(self, config: Config, changed: Iterable[str]) -> Rebuilt:
        """What `reconfigure` takes, for keys changed as `table.key`.

        It reads files and raises UserError, but changes nothing, so another thread may call it.
        """
        touched = {name for key in changed for name in (key, key.partition(".")[0])}
        stages = {
            name: build(config)
            for name, (build, *keys) in BUILT_FROM.items()
            if touched.intersection(keys) and type(getattr(self, name)) is build  # no stand-in
        }
        if "rivals" in touched or "instruments" in stages:
            stages["fleet"] = Fleet(config, stages.get("instruments", self.instruments).contacts)
        return config, stages

    def reconfigure(self, rebuilt: Rebuilt) -> None:
        """Each new stage takes over as after a restart. The others carry on undisturbed."""
        config, stages = rebuilt
        learners = self._learners().values()
        for name, stage in stages.items():
            if getattr(self, name) in learners:
                stage.restore(getattr(self, name).state())
        vars(self).update(stages, config=config)
        self.undo = Undo(self.instruments, self.performance)
        self.dinghy.configure(config)
        self.practice.configure(config)
        self.starter = Starter(arrival_m(config))

    def _learners(self) -> dict[str, Learner]:
        return {
            "instruments": self.instruments,
            "polar": self.performance,
            "course": self.course,
            "tide": self.tide,
            "rivals": self.fleet,
            "practice": self.practice,
            "crew": self.tactician,
        }
