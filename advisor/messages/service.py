"""The payloads of `reply` and `service`."""

from typing import Literal, NotRequired, TypedDict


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


class RecordingReport(TypedDict):
    on: bool
    room_mb: int | None  # on the disk, less what is always left free
    cap_mb: int  # past which the oldest recordings that are not kept are removed


class ServicePayload(TypedDict):
    sources: list[SourceReport]
    problems: dict[str, str | None]
    set_aside: list[str]
    refused: dict[str, int]
    faults: int
    uptime_s: int
    recording: RecordingReport
    phone_setup: Literal["wanted", "done"] | None  # None where a phone cannot set it up
