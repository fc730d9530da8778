"""The daemon: where it listens, where it publishes and what it keeps."""

from __future__ import annotations

from ipaddress import ip_address
from pathlib import PurePosixPath
from typing import Annotated

from pydantic import AfterValidator, Field, SecretStr

from advisor.config.addresses import OFF, NetworkAddress, parse_broker, parse_listener, parse_source
from advisor.config.base import ConfigPath, Table
from advisor.config.displays import DisplayTables

MAX_SOURCES = 16


def _source(url: str) -> str:
    parse_source(url)
    return url


def _broker(url: str) -> str:
    if url != OFF:
        parse_broker(url)
    return url


def _listener(address: str) -> str:
    if address != OFF:
        parse_listener(address)
    return address


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _on_this_computer(url: str) -> str:
    address = parse_source(url)
    if not isinstance(address, NetworkAddress):
        raise ValueError("name serial ports under serial_ports")
    if not (is_loopback(address.host) or (address.scheme, address.host) == ("udp", "0.0.0.0")):
        raise ValueError("only this computer is searched: write 127.0.0.1, or udp://0.0.0.0")
    return url


class ServiceConfig(Table):
    sources: tuple[Annotated[str, AfterValidator(_source)], ...] = Field(
        ("udp://0.0.0.0:10110",), min_length=1, max_length=MAX_SOURCES, repr=False
    )
    http: Annotated[str, AfterValidator(_listener)] = "127.0.0.1:8080"
    state_dir: ConfigPath | None = None
    save_interval_s: float = Field(60.0, ge=0.01, le=3600)


class MqttConfig(Table):
    url: Annotated[str, AfterValidator(_broker)] = Field("mqtt://127.0.0.1:1883", repr=False)
    prefix: str = Field("advisor", pattern=r"^[\w.-]+(/[\w.-]+)*$", max_length=80)
    username: str | None = None
    password: SecretStr | None = None
    password_file: ConfigPath | None = None
    ca_file: ConfigPath | None = None
    cert_file: ConfigPath | None = None
    key_file: ConfigPath | None = None


class SignalKConfig(Table):
    token: SecretStr | None = None
    token_file: ConfigPath | None = None
    ca_file: ConfigPath | None = None


class RecordingConfig(Table):
    enabled: bool = True
    max_mb: float = Field(2000.0, ge=1, le=1_000_000)


class SetupConfig(Table):
    """Where the set-up page looks for instruments, and what its jobs may use."""

    # The names that survive a replug come first, since a port is listed once.
    serial_ports: tuple[Annotated[str, Field(pattern=r"^/")], ...] = (
        "/dev/serial/by-id/*",
        "/dev/serial/by-path/*",
        "/dev/serial0",
        "/dev/ttyUSB*",
        "/dev/ttyACM*",
        "/dev/ttyAMA[0-9]",
        "/dev/ttySC*",
    )
    addresses: tuple[Annotated[str, AfterValidator(_on_this_computer)], ...] = Field(
        (
            *(f"udp://0.0.0.0:{port}" for port in (10110, 2000, 1456, 1457, 1458)),
            "tcp://127.0.0.1:10110",
            "signalk://127.0.0.1:3000",
            "gpsd://127.0.0.1:2947",
        ),
        max_length=MAX_SOURCES,
    )
    job_memory_mb: float = Field(270.0, ge=50, le=100_000)  # with the service's 130, the unit's 400

    def may_open(self, url: str) -> bool:
        """Whether a phone may name this source. It cannot have just any file read as a port."""
        address = parse_source(url)
        if isinstance(address, NetworkAddress):
            return True
        path = PurePosixPath(address.device)
        return ".." not in path.parts and any(map(path.match, self.serial_ports))


class ServiceTables(DisplayTables):
    service: ServiceConfig = ServiceConfig()
    mqtt: MqttConfig = MqttConfig()
    signalk: SignalKConfig = SignalKConfig()
    recording: RecordingConfig = RecordingConfig()
    setup: SetupConfig = SetupConfig()
