"""Sentences and readings in; one calibrated state of the boat and the true wind out."""

from advisor.instruments.corrections import Corrections
from advisor.instruments.stage import Instruments
from advisor.instruments.state import BoatState, Waypoint, WindTrack, instruments_payload

__all__ = [
    "BoatState",
    "Corrections",
    "Instruments",
    "Waypoint",
    "WindTrack",
    "instruments_payload",
]
