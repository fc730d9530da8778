"""From the config and the flags to the parts of a running service."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from advisor.config import Config
from advisor.config.addresses import OFF, parse_broker, parse_listener, parse_source
from advisor.config.service import MAX_SOURCES
from advisor.core import Advisor
from advisor.errors import UserError
from advisor.service.aboard import Aboard
from advisor.service.displays import Displays
from advisor.service.mqtt import MqttOutlet
from advisor.service.outlets import Outlet
from advisor.service.sources import Source, open_source


def with_flags(
    config: Config,
    *,
    sources: Sequence[str] | None = None,
    mqtt: str | None = None,
    http: str | None = None,
    state_dir: Path | None = None,
) -> Config:
    """Each flag that is given replaces its key. Raises UserError."""
    if len(sources or ()) > MAX_SOURCES:
        raise UserError(f"--source: there may be {MAX_SOURCES} at most.")
    for url in sources or ():
        _check("--source", parse_source, url)
    if mqtt not in (None, OFF):
        _check("--mqtt", parse_broker, mqtt)
    if http not in (None, OFF):
        _check("--http", parse_listener, http)
    flags = {"sources": tuple(sources or ()), "http": http, "state_dir": state_dir}
    service = config.service.model_copy(update={key: v for key, v in flags.items() if v})
    broker = config.mqtt.model_copy(update={"url": mqtt} if mqtt else {})
    return config.model_copy(update={"service": service, "mqtt": broker})


def _check(flag: str, parse: Callable[[str], object], text: str) -> None:
    try:
        parse(text)
    except UserError as error:
        raise UserError(f"{flag}: {error}.") from error


def check_settings(config: Config) -> None:
    """Builds every part and runs none. Raises UserError."""
    Advisor(config)
    build_sources(config)
    build_outlets(config)
    Displays(config)


def build_sources(config: Config) -> list[Source]:
    return [open_source(url, config.signalk) for url in dict.fromkeys(config.service.sources)]


def serve_api(aboard: Aboard) -> None:
    """Adds set-up and the logbook to the cockpit's server, if that is on."""
    if aboard.changes.base.service.http == OFF:
        return
    from advisor.service.web import Cockpit
    from advisor.service.web.api import Api
    from advisor.service.web.routes import Routes

    for outlet in aboard.hub.outlets:
        if isinstance(outlet, Cockpit):
            outlet.api = Api(outlet.access, Routes(aboard, outlet.access).table())


def build_outlets(config: Config) -> list[Outlet]:
    outlets: list[Outlet] = []
    if config.mqtt.url != OFF:
        outlets.append(MqttOutlet(config.mqtt))
    if config.service.http != OFF:
        from advisor.service.web import Cockpit  # aiohttp is slow to load

        outlets.append(Cockpit(config))
    return outlets
