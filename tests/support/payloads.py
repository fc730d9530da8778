"""Holds a JSON value against the TypedDict that describes it."""

from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from advisor.messages.topics import TOPICS


def payload_faults(name, payload):
    """How a payload differs from its topic's type. The core's `time` may be there or not."""
    body = {key: value for key, value in payload.items() if key != "time"}
    return list(faults(body, TOPICS[name].payload_type, name))


def faults(value, kind, place):
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        tried = [list(faults(value, each, place)) for each in inner]
        yield from [] if [] in tried else tried[0]
    elif is_typeddict(kind) and isinstance(value, dict):
        yield from min((_table_faults(value, each, place) for each in _kinds_of(kind)), key=len)
    elif origin is list and isinstance(value, list):
        for item in value:
            yield from faults(item, inner[0], f"{place}[]")
    elif origin is dict and isinstance(value, dict):
        for key, item in value.items():
            yield from faults(item, inner[1], f"{place}.{key}")
    elif not (value in inner if origin is Literal else _is_plain(value, kind)):
        yield f"{place} is {value!r}, not {kind}"


def _kinds_of(kind):
    """A TypedDict, and those in its module that extend it, as a gate does a mark."""
    keys, module = get_type_hints(kind).keys(), __import__(kind.__module__, fromlist=["_"])
    others = (each for each in vars(module).values() if is_typeddict(each))
    return [kind, *(each for each in others if get_type_hints(each).keys() > keys)]


def _table_faults(value, kind, place):
    hints = get_type_hints(kind)
    found = [f"{place}.{key} is missing" for key in kind.__required_keys__ - value.keys()]
    found += [f"{place}.{key} is not declared" for key in value.keys() - hints.keys()]
    for key in value.keys() & hints.keys():
        found += faults(value[key], hints[key], f"{place}.{key}")
    return found


def _is_plain(value, kind):
    allowed = {float: (float, int), None: (NoneType,)}.get(kind, (kind,))
    return type(value) in allowed
