"""The whole config, gathered from the modules that define its tables."""

from __future__ import annotations

from advisor.config.boat import BoatTables
from advisor.config.course import CourseTables
from advisor.config.inshore import InshoreTables
from advisor.config.instruments import InstrumentTables
from advisor.config.logs import LogTables
from advisor.config.practice import PracticeTables
from advisor.config.service import ServiceTables
from advisor.config.tactics import TacticsTables
from advisor.config.wind import SquadTables, WeatherTables, WindTables


class Config(
    BoatTables,
    InstrumentTables,
    CourseTables,
    TacticsTables,
    ServiceTables,
    WindTables,
    LogTables,
    SquadTables,
    WeatherTables,
    PracticeTables,
    InshoreTables,
):
    """`Config()` is what an empty file gives."""
