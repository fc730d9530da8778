"""Module paths of earlier releases, and where each now lives.

Importing an old path gives a stand-in that holds the new module's names. Nothing is loaded
until then. Code in this project uses the new paths.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "advisor.config.squad": "advisor.config.wind",
    "advisor.config.weather": "advisor.config.wind",
    "advisor.course.templates": "advisor.course.layout",
    "advisor.geo": "advisor.common.geo",
    "advisor.instruments.ais": "advisor.instruments.formats.ais",
    "advisor.instruments.bus": "advisor.instruments.sensors.bus",
    "advisor.instruments.calibration.turns": "advisor.instruments.calibration.evidence",
    "advisor.instruments.checkup.symptoms": "advisor.instruments.checkup.survey",
    "advisor.instruments.checkup.wording": "advisor.instruments.checkup.printout",
    "advisor.instruments.current": "advisor.instruments.truewind.current",
    "advisor.instruments.decoded": "advisor.instruments.formats.decoded",
    "advisor.instruments.decoder": "advisor.instruments.formats.decoder",
    "advisor.instruments.fields": "advisor.instruments.formats.fields",
    "advisor.instruments.gps_clock": "advisor.instruments.sensors.gps_clock",
    "advisor.instruments.history": "advisor.instruments.truewind.published",
    "advisor.instruments.hub": "advisor.instruments.stage",
    "advisor.instruments.masthead": "advisor.instruments.sensors.masthead",
    "advisor.instruments.motion": "advisor.instruments.sensors.motion",
    "advisor.instruments.n2k": "advisor.instruments.formats.n2k",
    "advisor.instruments.n2k_frames": "advisor.instruments.formats.n2k.frames",
    "advisor.instruments.nmea0183": "advisor.instruments.formats.nmea0183",
    "advisor.instruments.notes": "advisor.instruments.substitutions",
    "advisor.instruments.pairs": "advisor.instruments.formats.single_values",
    "advisor.instruments.payload": "advisor.instruments.state",
    "advisor.instruments.second": "advisor.instruments.truewind.raw_sample",
    "advisor.instruments.sentences": "advisor.instruments.formats.sentences",
    "advisor.instruments.signalk": "advisor.instruments.formats.signalk",
    "advisor.instruments.sources": "advisor.instruments.sensors.sources",
    "advisor.instruments.swing": "advisor.instruments.sensors.heading_history",
    "advisor.instruments.tack_turns": "advisor.manoeuvres.by_heading",
    "advisor.instruments.tack_wind": "advisor.instruments.truewind.from_tacks",
    "advisor.instruments.true_wind": "advisor.instruments.truewind.published",
    "advisor.instruments.variation": "advisor.instruments.sensors.variation",
    "advisor.layers": "advisor.common.forward_pass",
    "advisor.maths": "advisor.common.maths",
    "advisor.planning.passage.voyage": "advisor.planning.passage.helm",
    "advisor.planning.passage.words": "advisor.planning.passage.report",
    "advisor.planning.physics.tack_table": "advisor.planning.physics.turning",
    "advisor.planning.physics.words": "advisor.planning.physics.printout",
    "advisor.planning.race.boat": "advisor.planning.race.sources",
    "advisor.planning.race.isochrones": "advisor.planning.race.search",
    "advisor.polar.curve": "advisor.polar.performance",
    "advisor.polar.dialects.units": "advisor.polar.dialects.points",
    "advisor.polar.envelope": "advisor.polar.learning.envelope",
    "advisor.polar.evidence": "advisor.polar.learning.learner",
    "advisor.polar.fit": "advisor.polar.learning.fit",
    "advisor.polar.gate": "advisor.polar.learning.gate",
    "advisor.polar.holes": "advisor.polar.dialects.holes",
    "advisor.polar.learner": "advisor.polar.learning.learner",
    "advisor.polar.leeway": "advisor.polar.boat_model",
    "advisor.polar.losses": "advisor.manoeuvres.losses",
    "advisor.polar.manoeuvres": "advisor.manoeuvres.watch",
    "advisor.polar.provenance": "advisor.polar.learning.provenance",
    "advisor.polar.saved": "advisor.polar.learning.saved",
    "advisor.polar.scatter": "advisor.polar.dialects.tabulate",
    "advisor.polar.steady": "advisor.polar.learning.gate",
    "advisor.polar.tabulate": "advisor.polar.dialects.tabulate",
    "advisor.polar.tacks": "advisor.polar.reference_tacks",
    "advisor.polar.turn": "advisor.manoeuvres.measure",
    "advisor.polar.words": "advisor.polar.printout",
    "advisor.service.budget": "advisor.service.limits",
    "advisor.service.displays.echoes": "advisor.service.displays.outlet",
    "advisor.service.recording.shelf": "advisor.service.recording.writer",
    "advisor.service.web.feed": "advisor.service.web.session",
    "advisor.tactics.advice": "advisor.tactics.call.advice",
    "advisor.tactics.caller": "advisor.tactics.call.caller",
    "advisor.tactics.calls": "advisor.tactics.call.calls",
    "advisor.tactics.felt": "advisor.tactics.router.lagged_wind",
    "advisor.tactics.goal": "advisor.tactics.router.goal",
    "advisor.tactics.lattice": "advisor.tactics.router.lattice",
    "advisor.tactics.laylines": "advisor.tactics.router.route",
    "advisor.tactics.limits": "advisor.tactics.router.limits",
    "advisor.tactics.markov": "advisor.tactics.router.markov",
    "advisor.tactics.outlook": "advisor.tactics.router.frame",
    "advisor.tactics.plan": "advisor.tactics.router.plan",
    "advisor.tactics.policy": "advisor.tactics.router.policy",
    "advisor.tactics.reasons": "advisor.tactics.call.reasons",
    "advisor.tactics.rivals.chances": "advisor.tactics.rivals.win_chance",
    "advisor.tactics.rivals.odds": "advisor.tactics.rivals.policy_network",
    "advisor.tactics.rivals.schooled": "advisor.tactics.rivals.learnt_policy",
    "advisor.tactics.rivals.view": "advisor.tactics.rivals.policy_network",
    "advisor.tactics.route": "advisor.tactics.router.route",
    "advisor.tactics.sailing": "advisor.tactics.router.sailing",
    "advisor.tactics.surroundings": "advisor.tactics.router.frame",
    "advisor.tactics.sweep": "advisor.tactics.router.sweep",
    "advisor.tactics.turns": "advisor.manoeuvres.side",
    "advisor.textfile": "advisor.common.textfile",
    "advisor.topics": "advisor.messages.topics",
    "advisor.units": "advisor.common.units",
    "advisor.wind.components": "advisor.wind.forecast.spectrum",
    "advisor.wind.fields.station_files": "advisor.wind.fields.stations",
    "advisor.wind.forecaster": "advisor.wind.forecast.forecaster",
    "advisor.wind.front": "advisor.wind.forecast.pattern",
    "advisor.wind.kriging": "advisor.wind.forecast.kriging",
    "advisor.wind.network": "advisor.wind.neural.network",
    "advisor.wind.online": "advisor.wind.forecast.online",
    "advisor.wind.pattern": "advisor.wind.forecast.pattern",
    "advisor.wind.priors": "advisor.wind.forecast.priors",
    "advisor.wind.running_mean": "advisor.wind.forecast.running_mean",
    "advisor.wind.skill": "advisor.wind.forecast.skill",
    "advisor.wind.spectrum": "advisor.wind.forecast.spectrum",
    "advisor.wind.squad.field": "advisor.wind.squad.estimate",
    "advisor.wind.squad.report": "advisor.wind.squad.station",
    "advisor.wind.straying": "advisor.wind.forecast.kriging",
    "advisor.wind.training": "advisor.wind.neural.training",
    "advisor.wind.weights": "advisor.wind.neural.network",
    "replay.debrief.caveats": "replay.debrief.losses.caveats",
    "replay.debrief.collect": "replay.debrief.sailed.collect",
    "replay.debrief.findings": "replay.debrief.losses.findings",
    "replay.debrief.foresight": "replay.debrief.losses.foresight",
    "replay.debrief.groove": "replay.debrief.losses.crew_model",
    "replay.debrief.legs": "replay.debrief.sailed.legs",
    "replay.debrief.polars": "replay.debrief.losses.polars",
    "replay.debrief.review": "replay.debrief.losses.review",
    "replay.debrief.steps": "replay.debrief.sailed.wind_steps",
    "replay.debrief.targets": "replay.debrief.losses.polars",
    "replay.debrief.timeline": "replay.debrief.page.render",
    "replay.debrief.track": "replay.debrief.sailed.track",
    "replay.debrief.turns": "replay.debrief.sailed.turns",
    "replay.debrief.words": "replay.debrief.formatting",
    "replay.logs.gpx": "replay.logs.tracks.xml",
    "replay.logs.tables.calendar": "replay.logs.tables.times",
    "replay.logs.tables.cells": "advisor.common.cells",
    "replay.logs.vkx": "replay.logs.tracks.vkx",
}

# Names that changed with the move, by old path.
RENAMED = {
    "advisor.instruments.calibration.turns": {"Turn": "TurnSides"},
    "advisor.instruments.n2k_frames": {"Frame": "CanFrame"},
    "advisor.instruments.second": {"Second": "RawSample", "as_second": "raw_sample"},
    "advisor.instruments.swing": {"Swing": "HeadingHistory"},
    "advisor.instruments.tack_turns": {"Turn": "HeadingChange"},
    "advisor.polar.fit": {"Fit": "PolarFit"},
    "advisor.polar.turn": {"Turn": "TurnRecord"},
    "advisor.tactics.advice": {"Turn": "Kind"},
    "advisor.tactics.felt": {"Felt": "LaggedWind"},
    "advisor.tactics.lattice": {"Leg": "LegProblem"},
    "advisor.tactics.outlook": {"Frame": "LegFrame"},
    "advisor.tactics.rivals.odds": {"Odds": "PolicyNetwork", "load_odds": "load_policy_network"},
    "advisor.tactics.rivals.view": {"View": "PolicyInputs"},
    "advisor.tactics.turns": {"Turns": "SideTracker"},
    "advisor.wind.spectrum": {"Fit": "SpectrumFit"},
    "replay.debrief.collect": {"Heard": "Replayed"},
    "replay.debrief.groove": {"Groove": "CrewModel"},
}


class _Finder:
    """An import finder and loader for the paths in `MOVED`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None, /
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home, renamed = import_module(MOVED[module.__name__]), RENAMED.get(module.__name__, {})
        vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})
        vars(module).update({old: getattr(home, new) for old, new in renamed.items()})
        module.__doc__ = f"Moved to `{home.__name__}`."


def install() -> None:
    """Goes first among the finders, so that a file left by an older install is not picked up."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
