"""The whole debrief of a fleet, and its figures as JSON data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path

from advisor.config import Config
from advisor.errors import UserError
from replay.debrief.fleet.boats import BoatLog, read_boats, sessions
from replay.debrief.fleet.figures import fleet_figures
from replay.debrief.fleet.race import FleetRace, fleet_races
from replay.debrief.fleet.schema import FleetFigures
from replay.debrief.fleet.wind import MOST_SENSORS, MeasuredWind, measure_wind
from replay.debrief.formatting import Clock
from replay.debrief.races.window import Window, check_windows
from replay.logs import Logs

READING_SHARE = 0.6  # of the time that it all takes


@dataclass(frozen=True)
class FleetReport:
    log_names: list[str]
    boat_names: list[str]
    notes: list[str]
    races: list[FleetRace]  # oldest first
    zone: tzinfo

    @cached_property
    def figures(self) -> FleetFigures:
        return fleet_figures(self.races, self.boat_names, self.log_names, self.notes)


def debrief_fleet(
    paths: Sequence[Path],
    config: Config | None = None,
    *,
    wind: Path | None = None,
    zone: tzinfo = UTC,
    races: Sequence[Window] = (),
    progress: Callable[[float], None] | None = None,
) -> FleetReport:
    """Debriefs one log a boat. `wind` is the log of a coach boat, which is not in the race.

    Raises UserError for a log that cannot be read, or logs with no race in common.
    """
    config, notes, logs = config or Config(), list[str](), list[BoatLog]()
    for log in read_boats(paths, config.logs, notes):
        logs.append(log)
        if progress:
            progress(READING_SHARE * min(len(logs) / len(paths), 1.0))
    afloat = list(sessions(logs))
    if not afloat:
        spans = "; ".join(_span(log, zone) for log in logs[:4]) or "none has dated positions"
        raise UserError(
            f"--fleet needs two boats or more on the same water at the same time, and got: {spans}."
            " For one boat's outings, leave out --fleet."
        )
    clocks = [(Clock(s.tracks[0].start_unix_s, zone), len(s.tracks[0])) for s in afloat]
    check_windows(races, clocks)
    measured = list(_measured(logs, wind, config))
    found: list[FleetRace] = []
    for session, (clock, length_s) in zip(afloat, clocks, strict=True):
        given = [race.seconds(clock, length_s) for race in races]
        sailed = list(fleet_races(session, measured, given, config.instruments.rough_twd_deg))
        if wind is not None and sailed and not sailed[0].wind.measured_by:
            notes.append(f"{wind.name} has no wind for {clock.day()}, while the fleet was afloat")
        found += sailed
    if not found:
        raise UserError(
            "no race was found in these logs: the boats never sailed the same beats and runs. "
            "If they did race, give the time of the gun, like --race 12:00."
        )
    names = [path.name for path in paths]
    return FleetReport(names, [log.name for log in logs], list(dict.fromkeys(notes)), found, zone)


def _measured(logs: list[BoatLog], wind: Path | None, config: Config) -> Iterator[MeasuredWind]:
    if wind is None:
        for log in [log for log in logs if log.has_wind][:MOST_SENSORS]:
            yield measure_wind(log.name, Logs([log.path], log.settings), config)
    elif len((measured := measure_wind(wind.stem, Logs([wind], config.logs), config)).unix_s):
        yield measured
    else:
        raise UserError(
            f"{wind}: no true wind direction with dates. Run `advisor check` on it to see what "
            "is missing, or leave out --wind."
        )


def _span(log: BoatLog, zone: tzinfo) -> str:
    clock = Clock(float(log.unix_s[0]), zone)
    return (
        f"{log.name}, {clock.day()} {clock.time(0)} to {clock.time(log.unix_s[-1] - log.unix_s[0])}"
    )
