"""The debrief of a fleet: one log a boat, on one chart and one clock."""

from replay.debrief.fleet.report import FleetReport, debrief_fleet

__all__ = ["FleetReport", "debrief_fleet"]
