"""A tactician for a racing boat. `Advisor` takes instrument lines and returns messages."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from advisor import moved

if TYPE_CHECKING:
    from advisor.core import Advisor
    from advisor.messages import Message

__all__ = ["Advisor", "Message"]

moved.install()


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `advisor --help` does not wait for numpy.
    if name in __all__:
        from advisor import core

        return getattr(core, name)
    raise AttributeError(f"module 'advisor' has no attribute {name!r}")
