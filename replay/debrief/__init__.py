"""The debrief: logs in; one report, its figures and its exports out."""

from replay.debrief.races.window import Window
from replay.debrief.report import Report, debrief
from replay.debrief.sailed.fixes import in_time_order

__all__ = ["Report", "Window", "debrief", "in_time_order"]
