"""The instruments: which to believe, and what to use when they leave something out."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from advisor.config.base import Table

Quantity = Literal[
    "apparent_wind",
    "true_wind_angle",
    "true_wind_direction",
    "water_speed",
    "heading",
    "variation",
    "position",
    "ground_track",
    "utc",
    "heel",
    "waypoint",
    "mast_rotation",
    "leeway",
    "current",
]


class InstrumentsConfig(Table):
    variation_deg: float | None = Field(None, ge=-180, le=180)  # east is positive
    rough_twd_deg: float | None = Field(None, ge=0, le=360)  # for a boat with no wind sensor
    add_mast_rotation: bool | None = None  # to the wind angle sent; else the tacks decide
    prefer: dict[Quantity, Annotated[str, Field(max_length=60)]] = Field(default_factory=dict)


def _at_every_wind_speed(value: object) -> object:
    return value if isinstance(value, list | tuple) else (value,) * 4


Upwash = Annotated[float, Field(ge=-14, le=14)]
# One number, or four: for 6, 12, 18 and 24 knots of apparent wind.
UpwashTable = Annotated[
    tuple[Upwash, ...], Field(min_length=4, max_length=4), BeforeValidator(_at_every_wind_speed)
]


class CalibrationConfig(Table):
    """A value that is given is fixed; the rest are learnt. Each is the sensor's error."""

    learn: bool = True
    vane_offset_deg: float | None = Field(None, ge=-180, le=180)
    upwash_deg: UpwashTable | None = None
    run_upwash_deg: UpwashTable | None = None
    log_factor: float | None = Field(None, ge=0.5, le=2)
    compass_offset_deg: float | None = Field(None, ge=-180, le=180)
    deviation_sin_deg: float | None = Field(None, ge=-25, le=25)
    deviation_cos_deg: float | None = Field(None, ge=-25, le=25)
    leeway_deg: float | None = Field(None, ge=0, le=12)
    leeway_k: float | None = Field(None, ge=0, le=30)
    log_tack_share: float | None = Field(None, ge=-0.15, le=0.15)
    mast_rotation_deg: float | None = Field(None, ge=0, le=45)
    set_deg: float | None = Field(None, ge=0, le=360)
    drift_kn: float | None = Field(None, ge=0, le=15)

    @model_validator(mode="after")
    def _whole_current(self) -> Self:
        if self.set_deg is None and self.drift_kn:
            raise ValueError("drift_kn needs set_deg, the direction that the current flows to")
        if self.set_deg is not None and self.drift_kn is None:
            raise ValueError("set_deg needs drift_kn, the current's speed")
        return self

    def fixed(self) -> dict[str, Any]:
        """The sensors' errors that are given, by name."""
        return self.model_dump(exclude_none=True, exclude={"learn", "set_deg", "drift_kn"})

    def current(self) -> tuple[float, float] | None:
        return None if self.drift_kn is None else ((self.set_deg or 0.0) % 360, self.drift_kn)


class InstrumentTables(Table):
    calibration: CalibrationConfig = CalibrationConfig()
    instruments: InstrumentsConfig = InstrumentsConfig()
