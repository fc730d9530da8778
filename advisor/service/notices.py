"""What the service tells its operator, on standard error and so in the journal."""

from __future__ import annotations

import logging
import os
import socket
import ssl
from contextvars import ContextVar

log = logging.getLogger("advisor")
UNLOGGED = ContextVar("unlogged", default=False)  # set by a task whose troubles are no news
log.addFilter(lambda record: not UNLOGGED.get())


def printable(text: str) -> str:
    """Text from the outside cannot move the cursor or start a line of its own."""
    return "".join(char if char.isprintable() else "?" for char in text)


def log_to_stderr() -> None:
    if not log.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("advisor: %(message)s"))
        log.addHandler(handler)
    log.setLevel(logging.INFO)


def cause_of(error: BaseException) -> str:
    """A few plain words for an error from the system."""
    if isinstance(error, socket.gaierror):
        return "no host of that name"
    if isinstance(error, OSError) and error.errno and not isinstance(error, ssl.SSLError):
        return os.strerror(error.errno).lower()
    if isinstance(error, TimeoutError):
        return "no answer"
    return printable(str(error))[:200] or type(error).__name__


class Condition:
    """Something that works or does not. Each change is told once, however often it is retried."""

    def __init__(self, name: str, problem: str | None = "not started") -> None:
        self.name = name
        self.problem = problem
        self._told: set[str] = set()

    def failed(self, problem: str) -> None:
        self.problem = problem
        if problem not in self._told and len(self._told) < 8:
            self._told.add(problem)
            log.warning("%s: %s", self.name, problem)

    def works(self, news: str | None = None) -> None:
        if self.problem is not None and (news or self._told):
            log.info("%s: %s", self.name, news or "working again")
        self.problem = None
        self._told.clear()
