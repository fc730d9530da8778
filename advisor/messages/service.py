"""The payloads of `reply` and `service`."""

from typing import NotRequired, TypedDict


class ReplyPayload(TypedDict):
    command: str
    id: int | str | None
    ok: bool
    message: str


class SourceReport(TypedDict):
    url: str
    problem: str | None
    lines: int
    dropped: dict[str, int]
    baud: NotRequired[int | None]


class ServicePayload(TypedDict):
    sources: list[SourceReport]
    problems: dict[str, str | None]
    set_aside: list[str]
    refused: dict[str, int]
    faults: int
    uptime_s: int
