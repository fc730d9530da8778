"""How fast the boat sails: polar tables, their files, and learning them under way."""

from advisor.manoeuvres.measure import Manoeuvre
from advisor.polar.files import read_polar, write_polar
from advisor.polar.performance import Performance
from advisor.polar.table import Polar, Target, generic_polar

__all__ = [
    "Manoeuvre",
    "Performance",
    "Polar",
    "Target",
    "generic_polar",
    "read_polar",
    "write_polar",
]
