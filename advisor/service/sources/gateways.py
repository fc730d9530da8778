"""What some gateways must be told before they send, and their chatter that is no data."""

from __future__ import annotations

import re
from typing import NamedTuple


class Greeting(NamedTuple):
    heard: re.Pattern[str]
    reply: bytes  # empty for chatter that needs none
    problem: str | None  # what it means if no data follows; None if it says nothing of that


GREETINGS = (
    Greeting(
        re.compile(r'\{\s*"class":\s*"VERSION"'),
        b'?WATCH={"enable":true,"nmea":true};\n',
        "gpsd answers, but has sent no data. Check that it has a device, with gpspipe -r",
    ),
    Greeting(re.compile(r'\{\s*"class":\s*"(DEVICES?|WATCH|ERROR)"'), b"", None),
    # An iKonvert or NavLink2 repeats this status, with every field empty, while it is off the bus.
    Greeting(
        re.compile(r"\$PDGY,(000000,,,,|TEXT,Digital_Yacht)"),
        b"$PDGY,N2NET_INIT,ALL\r\n",
        "the Digital Yacht gateway is not on the bus yet. Check that the bus has power",
    ),
    Greeting(re.compile(r"\$PDGY,"), b"", None),
)


def greeting_in(line: str) -> Greeting | None:
    """None for anything else, which is taken for data."""
    if not line.startswith(("{", "$PDGY")):
        return None
    return next((greeting for greeting in GREETINGS if greeting.heard.match(line)), None)
