"""The addresses of sources, brokers and listeners, as the config and the flags spell them.

An address may hold a password or a token, so no message here repeats one whole.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

from advisor.errors import UserError

OFF = "off"
MIN_BAUD, MAX_BAUD = 300, 4_000_000

_SOURCE_PORTS = {"udp": 10110, "tcp": 10110, "gpsd": 2947, "signalk": 3000, "signalks": 443}
_BROKER_PORTS = {"mqtt": 1883, "mqtts": 8883}
_SOURCE_FORMS = (
    "serial:///dev/ttyUSB0?baud=4800, udp://0.0.0.0:10110, tcp://HOST:PORT, gpsd://HOST "
    "or signalk://HOST:PORT"
)


@dataclass(frozen=True, slots=True)
class SerialAddress:
    device: str
    baud: int | None  # None: find it

    def __str__(self) -> str:
        return f"serial://{self.device}"


@dataclass(frozen=True, slots=True)
class NetworkAddress:
    """Printed without its secrets."""

    scheme: str
    host: str
    port: int
    username: str | None = None
    secret: str | None = field(default=None, repr=False)  # a password or a token

    @property
    def authority(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def __str__(self) -> str:
        return f"{self.scheme}://{self.authority}"


def parse_source(url: str) -> SerialAddress | NetworkAddress:
    parts = _split(url, _SOURCE_FORMS)
    if parts.scheme == "serial":
        return _serial(parts)
    if parts.scheme not in _SOURCE_PORTS:
        raise UserError(f"this is no kind of source. Write {_SOURCE_FORMS}")
    options = _options(parts, ("token",) if parts.scheme.startswith("signalk") else ())
    host, port = _host_and_port(parts, _SOURCE_PORTS[parts.scheme], f"{parts.scheme}://HOST:PORT")
    return NetworkAddress(parts.scheme, host, port, secret=options.get("token"))


def parse_broker(url: str) -> NetworkAddress:
    forms = f"mqtt://HOST:PORT, mqtts://HOST:PORT for TLS, or {OFF}"
    parts = _split(url, forms)
    if parts.scheme not in _BROKER_PORTS:
        raise UserError(f"this is no broker's address. Write {forms}")
    host, port = _host_and_port(parts, _BROKER_PORTS[parts.scheme], forms)
    _options(parts, ())
    username, password = (unquote(x) if x else None for x in (parts.username, parts.password))
    return NetworkAddress(parts.scheme, host, port, username, password)


def parse_listener(address: str) -> NetworkAddress:
    """HOST:PORT, where port 0 is any free one."""
    forms = f"HOST:PORT, such as 127.0.0.1:8080, or {OFF}"
    if address.isdigit():
        address = f"127.0.0.1:{address}"
    parts = _split(f"http://{address.removeprefix('http://')}", forms)
    return NetworkAddress("http", *_host_and_port(parts, 8080, forms, lowest_port=0))


def _split(url: str, forms: str) -> SplitResult:
    try:
        if url.isprintable():
            return urlsplit(url.strip())
    except ValueError:
        pass
    raise UserError(f"this is not an address. Write {forms}")


def _host_and_port(
    parts: SplitResult, usual_port: int, forms: str, lowest_port: int = 1
) -> tuple[str, int]:
    try:
        port = usual_port if parts.port is None else parts.port
    except ValueError:
        port = -1
    if port < lowest_port:
        raise UserError(f"the port must be a number from 1 to 65535. Write {forms}")
    host = parts.hostname or ("0.0.0.0" if parts.scheme == "udp" else "")
    try:
        host.encode("idna")
    except UnicodeError:
        host = ""
    if not host or " " in host:
        raise UserError(f"the host is missing or is no host name. Write {forms}")
    return host, port


def _options(parts: SplitResult, allowed: tuple[str, ...]) -> dict[str, str]:
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    if not options.keys() <= set(allowed):
        takes = f"only ?{allowed[0]}=" if allowed else "nothing after a ?"
        raise UserError(f"{parts.scheme}:// takes {takes}. Remove the rest")
    return options


def _serial(parts: SplitResult) -> SerialAddress:
    device = unquote(parts.netloc + parts.path)
    if parts.netloc == "dev":  # two slashes for three is an easy slip
        device = f"/{device}"
    if not device or not device.isprintable():
        raise UserError("the device is missing. Write serial:///dev/ttyUSB0?baud=4800")
    baud = _options(parts, ("baud",)).get("baud", "auto")
    if baud == "auto":
        return SerialAddress(device, None)
    if not (baud.isdecimal() and len(baud) < 10 and MIN_BAUD <= int(baud) <= MAX_BAUD):
        raise UserError("baud must be a rate such as 4800 or 38400. Leave it out to have it found")
    return SerialAddress(device, int(baud))
