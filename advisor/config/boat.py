"""The boat: its polar and what its manoeuvres cost."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, model_validator

from advisor.config.base import ConfigPath, Table

SHIPPED = Path(__file__).resolve().parents[1] / "polar" / "boats"
SHIPPED_POLARS = ("laser", "laser-radial")
SHIPPED_TACKS = (*SHIPPED_POLARS, "keelboat")
MAX_LABELS = 12

Label = Annotated[str, Field(min_length=1, max_length=40, pattern=r"^[^\p{C}]+$")]


def shipped_polar(name: object) -> Path | None:
    """The file behind a built-in boat's name, as in `polar = "laser"`."""
    name = str(name).lower()
    return SHIPPED / f"{name}.pol" if name in SHIPPED_POLARS else None


def shipped_tacks(name: object) -> Path | None:
    name = str(name).lower()
    return SHIPPED / f"{name}-tacks.json" if name in SHIPPED_TACKS else None


class BoatConfig(Table):
    polar: ConfigPath | None = None
    polar_units: str | None = Field(None, pattern=r"^(kn|km/h|m/s|mph)(, ?(kn|km/h|m/s|mph))?$")
    polar_error_pct: float = Field(0, ge=0, le=50)  # of a predicted polar, as `polar vpp` gives it
    labels: tuple[Label, ...] = Field((), max_length=MAX_LABELS - 1)  # beside "default"
    tack_table: ConfigPath | None = None
    tack_loss_s: float | None = Field(None, ge=0, le=120)
    gybe_loss_s: float | None = Field(None, ge=0, le=120)

    @model_validator(mode="before")
    @classmethod
    def _built_in_boats(cls, data: Any) -> Any:
        """A name becomes its file, so that a recording keeps the tables that it was made with."""
        if not isinstance(data, dict):
            return data
        data = dict(data)
        if polar := shipped_polar(data.get("polar")):
            data.setdefault("tack_table", data["polar"])
            data["polar"] = polar
        if tacks := shipped_tacks(data.get("tack_table")):
            data["tack_table"] = tacks
        return data


class BoatTables(Table):
    boat: BoatConfig = BoatConfig()
