"""Which addresses of a UDP port can be listened to without taking another program's data.

Every program on a port gets its broadcasts and multicasts. A datagram sent to this computer alone
goes to just one of them, the last to start, and the others are told nothing. So the port is
watched, and while another program has it we keep to the broadcast addresses.
"""

from __future__ import annotations

import fcntl
import os
import socket
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network, IPv6Address, ip_address
from pathlib import Path

EVERYONE = "255.255.255.255"
_GET_ADDRESS, _GET_NETMASK = 0x8915, 0x891B  # Linux's SIOCGIFADDR and SIOCGIFNETMASK
_ADDRESS_IN_REPLY = slice(20, 24)

Address = IPv4Address | IPv6Address


def broadcast_addresses() -> list[str]:
    """That of each network which this computer is on now, and the one for all of them."""
    found = {EVERYONE}
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex():
            with suppress(OSError, ValueError):  # it has no address
                address, mask = (
                    IPv4Address(
                        fcntl.ioctl(probe, what, name.encode().ljust(40, b"\0"))[_ADDRESS_IN_REPLY]
                    )
                    for what in (_GET_ADDRESS, _GET_NETMASK)
                )
                network = IPv4Network(f"{address}/{mask}", strict=False)
                if network.num_addresses > 2:
                    found.add(str(network.broadcast_address))
    return sorted(found)


def rivals(port: int, own: Iterable[socket.socket]) -> list[Address]:
    """The addresses on which other sockets wait for this port's unicast datagrams."""
    inodes = {os.fstat(one.fileno()).st_ino for one in own}
    others = [address for address, inode in _listeners(port) if inode not in inodes]
    shared = broadcast_addresses() if others else []
    return [address for address in others if not (address.is_multicast or str(address) in shared)]


def _listeners(port: int) -> Iterator[tuple[Address, int]]:
    """From Linux's tables. Nothing where there are none."""
    for table in ("udp", "udp6"):
        try:
            rows = Path("/proc/net", table).read_text().splitlines()[1:]
        except OSError:
            continue
        for _, local, remote, *rest in map(str.split, rows):
            host, _, its_port = local.partition(":")
            if int(its_port, 16) == port and remote.endswith(":0000"):
                words = (int(host[at : at + 8], 16) for at in range(0, len(host), 8))
                packed = b"".join(word.to_bytes(4, sys.byteorder) for word in words)
                yield ip_address(packed), int(rest[6])
