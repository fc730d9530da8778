"""A validation fault in our own words, wherever the input came from."""

from __future__ import annotations

from pydantic_core import ErrorDetails

LIMITS = {
    "too_long": "may have {max_length} entries at most, and has {actual_length}. Remove some",
    "too_short": "needs at least {min_length}, and has {actual_length}. Add to it",
    "string_too_long": "may be {max_length} characters long at most. Shorten it",
    "string_too_short": "is empty. Fill it in, or leave it out",
}


def fault_words(fault: ErrorDetails) -> str:
    """What is wrong with the value, to follow its name and a colon."""
    if fault["type"] in LIMITS:
        return f"it {limit_words(fault)}"
    return fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")


def limit_words(fault: ErrorDetails) -> str:
    limits = fault.get("ctx", {})
    count = limits.get("actual_length")  # None where counting stopped at the limit
    return LIMITS[fault["type"]].format_map(
        {**limits, "actual_length": "more" if count is None else count}
    )
