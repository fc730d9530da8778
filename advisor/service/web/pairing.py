"""The address that a phone opens, and its QR code."""

from __future__ import annotations

import fcntl
import socket
import struct
from contextlib import suppress
from dataclasses import replace
from typing import TextIO
from urllib.parse import quote, urlsplit

from advisor.config.addresses import NetworkAddress
from advisor.config.service import is_loopback

_EVERY_INTERFACE = ("0.0.0.0", "::")
_SIOCGIFADDR = 0x8915  # Linux: the IPv4 address of an interface
_WIFI = ("wl", "ap", "uap")


def page_urls(address: NetworkAddress) -> list[str]:
    """Where the page can be opened, the likeliest for a phone first."""
    hosts = _own_addresses() if address.host in _EVERY_INTERFACE else [address.host]
    return [f"{replace(address, host=host)}/" for host in hosts]


def _own_addresses() -> list[str]:
    found = []
    names = sorted((name for _, name in socket.if_nameindex()), key=_not_wifi)
    with socket.socket(type=socket.SOCK_DGRAM) as handle:
        for name in names:
            with suppress(OSError):  # it has no address
                answer = fcntl.ioctl(handle, _SIOCGIFADDR, struct.pack("256s", name.encode()))
                found.append(socket.inet_ntoa(answer[20:24]))
    return [host for host in found if not host.startswith("127.")] or [socket.gethostname()]


def _not_wifi(interface: str) -> bool:
    return not interface.startswith(_WIFI)


def pairing_url(page_url: str, token: str) -> str:
    """The token rides in the fragment, which a browser never sends, so no proxy logs it."""
    return f"{page_url}#token={quote(token, safe='')}"


def page_for_another(address: NetworkAddress, host: str) -> str:
    """The page's address for a second device, given the `Host` by which the first one came."""
    if is_loopback(urlsplit(f"//{host}").hostname or ""):
        return page_urls(address)[0]
    return f"http://{host}/"


def qr_rows(text: str) -> list[str]:
    """The QR code's modules, 1 for dark."""
    import segno

    return ["".join(map(str, row)) for row in segno.make_qr(text).matrix]


def print_pairing(address: NetworkAddress, token: str, out: TextIO) -> None:
    import segno

    urls = page_urls(address)
    if (out.encoding or "").lower() == "utf-8":
        segno.make_qr(pairing_url(urls[0], token)).terminal(out, compact=True, border=2)
    print(f"To give commands, scan the code or open {pairing_url(urls[0], token)}", file=out)
    print(f"Or open {' or '.join(urls)} and type this token under Crew: {token}", file=out)
