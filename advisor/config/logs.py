"""How to read a CSV log whose header does not say it all."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, model_validator

from advisor.config.base import Table

Quantity = Literal[
    "time",
    "date",
    "boat",
    "lat",
    "lon",
    "sog",
    "cog",
    "heading",
    "variation",
    "stw",
    "awa",
    "aws",
    "twa",
    "tws",
    "twd",
    "heel",
    "tack",
    "position",
    "rpm",
    "mast_rotation",
    "time_to_gun",
    "race",
    "leg",
    "legs",
    "pin_lat",
    "pin_lon",
    "committee_lat",
    "committee_lon",
]
SpeedUnit = Literal["kn", "km/h", "m/s", "mph"]
North = Literal["true", "magnetic"]


class ColumnConfig(Table):
    """A column's name alone stands for this table. An empty name leaves the quantity out."""

    name: str = Field(max_length=200)
    unit: SpeedUnit | Literal["deg", "rad"] | None = None
    north: North | None = None
    negate: bool = False  # the column counts port as positive

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: object) -> object:
        return {"name": given} if isinstance(given, str) else given


class LogsConfig(Table):
    columns: dict[Quantity, ColumnConfig] = Field(default_factory=dict)
    speed_unit: SpeedUnit | None = None  # of columns that name none; knots if unset
    north: North | None = None  # of columns that name none; told from the track if unset
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    utc_offset_h: float | None = Field(None, ge=-14, le=14)  # of times that name no zone
    boat: str | None = Field(None, max_length=200)  # in a file that holds several


class LogTables(Table):
    logs: LogsConfig = LogsConfig()
