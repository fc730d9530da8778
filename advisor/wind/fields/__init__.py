"""Wind and current that vary with place and time, behind one interface: `Field`."""

from advisor.wind.fields.field import (
    Area,
    Constant,
    Field,
    Held,
    constant_current,
    constant_wind,
    utc_text,
)
from advisor.wind.fields.files import read_aboard, read_current, read_ensemble, read_wind
from advisor.wind.fields.stations import read_stations

__all__ = [
    "Area",
    "Constant",
    "Field",
    "Held",
    "constant_current",
    "constant_wind",
    "read_aboard",
    "read_current",
    "read_ensemble",
    "read_stations",
    "read_wind",
    "utc_text",
]
