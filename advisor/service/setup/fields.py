"""What the set-up page offers: the figures that can be typed, and the files that can be sent."""

from __future__ import annotations

from dataclasses import dataclass

from advisor.service.setup.settings import FileKind

POLAR, BOW = "boat.polar", "start.antenna_to_bow_m"
# These describe one polar, so they come and go with it.
WITH_POLAR = (POLAR, "boat.polar_units", "boat.polar_error_pct", "boat.tack_table")

FIGURES = {
    "rivals.boat_length_m": "Boat length, m",
    BOW: "GPS antenna to bow, m",
    "crew.reaction_s": "From a call to helm over, s",
    "boat.tack_loss_s": "A tack loses, s",
    "boat.gybe_loss_s": "A gybe loses, s",
    "tide.spring_range_m": "Mean spring range, m",
    "tide.neap_range_m": "Mean neap range, m",
}


@dataclass(frozen=True, slots=True)
class Upload:
    key: str
    kind: FileKind
    max_bytes: int
    is_list: bool = False  # the key takes several files


UPLOADS = {
    "polar": Upload(POLAR, "uploaded-polar", 2_000_000),
    "marks": Upload("course.library", "marks", 2_000_000),
    "wind": Upload("weather.wind", "wind", 50_000_000),
    "current": Upload("weather.current", "current", 50_000_000),
    "tide": Upload("tide.table", "tide", 1_000_000),
    "shallows": Upload("shore.shallows", "shallows", 2_000_000, is_list=True),
}
