"""Holds a JSON value against the TypedDict that describes it, and makes one up from it."""

from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from advisor.messages.topics import TOPICS


def payload_faults(name, payload):
    """How a payload differs from its topic's type. The core's `time` may be there or not."""
    body = {key: value for key, value in payload.items() if key != "time"}
    return list(faults(body, TOPICS[name].payload_type, name))


def made_up(name, /, **keys):
    """A whole payload of that topic. Keys not given are blank, at any depth; wrong ones fail."""
    payload = _filled(keys, TOPICS[name].payload_type)
    assert payload_faults(name, payload) == [], payload_faults(name, payload)
    return payload


def _filled(value, kind):
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _best((_filled(value, each) for each in inner), kind)
    if is_typeddict(kind) and isinstance(value, dict):
        return _best((_filled_table(value, each) for each in _kinds_of(kind)), kind)
    if origin is list and isinstance(value, list):
        return [_filled(item, inner[0]) for item in value]
    if origin is dict and isinstance(value, dict):
        return {key: _filled(item, inner[1]) for key, item in value.items()}
    return value


def _best(values, kind):
    return min(values, key=lambda value: len(list(faults(value, kind, ""))))


def _filled_table(value, kind):
    hints = get_type_hints(kind)
    blanks = {key: _blank(hints[key]) for key in hints if key in kind.__required_keys__}
    return blanks | {key: _filled(item, hints.get(key)) for key, item in value.items()}


def _blank(kind):
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return None if NoneType in inner else _blank(inner[0])
    if is_typeddict(kind):
        return _filled_table({}, kind)
    return inner[0] if origin is Literal else (origin or kind)()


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
