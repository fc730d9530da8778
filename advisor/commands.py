"""Crew commands: each stage offers a table of them, and the core looks them up by name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from advisor.errors import UserError

_UNITS = {"m": " m", "s": " s", "kn": " kn", "deg": "°"}
_DEMANDS = {
    "greater_than": "must be more than {gt:g}{unit}",
    "greater_than_equal": "must be at least {ge:g}{unit}",
    "less_than": "must be under {lt:g}{unit}",
    "less_than_equal": "may be {le:.10g}{unit} at most",
    "string_too_short": "is empty",
    "string_too_long": "may have {max_length} letters at most",
    "literal_error": "must be {expected}",
    "finite_number": "must be a number",
    "float": "must be a number",
    "int": "must be a whole number",
    "bool": "must be true or false",
    "string_type": "must be text",
    "tuple": "must be a list",
    "list": "must be a list",
}
_SPOKEN = {"twd": "wind direction", "tws": "wind speed", "lat": "latitude", "lon": "longitude"}


class Arguments(BaseModel):
    """The base of every command's arguments; used as it is, it takes none."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


A = TypeVar("A", bound=Arguments)


@dataclass(frozen=True, slots=True)
class Command(Generic[A]):
    """`act` takes the arguments and the time, and says what it did or raises UserError."""

    arguments: type[A]
    act: Callable[[A, float], str]

    def run(self, args: object, t_s: float) -> str:
        if args is not None and not isinstance(args, dict):
            raise UserError("the arguments must be a JSON object")
        try:
            checked = self.arguments.model_validate(args or {})
        except ValidationError as error:
            raise UserError(_refusal(error.errors()[0])) from error
        return self.act(checked, t_s)


Commands = dict[str, Command[Any]]


def _refusal(fault: ErrorDetails) -> str:
    """A fault in the arguments, in the crew's words. A wrong or missing key is named as it is."""
    kind, cause = fault["type"], fault["msg"].removeprefix("Value error, ")
    keys = [key for key in fault["loc"] if isinstance(key, str) and "[" not in key]
    if not keys:
        return cause
    key = keys[-1][:40]
    if kind in ("missing", "extra_forbidden"):
        return f"{key} is missing" if kind == "missing" else f"{key}: there is no such argument"
    stem, _, suffix = key.rpartition("_")
    name, unit = (stem, _UNITS[suffix]) if stem and suffix in _UNITS else (key, "")
    name = _SPOKEN.get(name, name.replace("_", " "))
    demand = _DEMANDS.get(kind) or _DEMANDS.get(kind.partition("_")[0])
    if demand is None:
        return f"{name}: {cause}"
    return f"{name} {demand.format(unit=unit, **fault.get('ctx', {}))}"
