"""`advisor run`, and the options that other commands share with it."""

from __future__ import annotations

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

ConfigOption = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The boat's config file.")
]
SourceOption = Annotated[
    list[str] | None,
    typer.Option(
        "--source",
        metavar="URL",
        help="serial:///dev/ttyUSB0?baud=4800, udp://HOST:PORT, tcp://HOST:PORT or "
        "signalk://HOST:PORT. Repeat it for several.",
    ),
]
MqttOption = Annotated[
    str | None,
    typer.Option("--mqtt", metavar="URL", help="The broker: mqtt://HOST:PORT, mqtts://... or off."),
]
HttpOption = Annotated[
    str | None,
    typer.Option("--http", metavar="HOST:PORT", help="Where the cockpit page is served, or off."),
]
StateDirOption = Annotated[
    Path | None,
    typer.Option("--state-dir", metavar="DIR", help="Where learning and recordings are kept."),
]


def run(
    config: ConfigOption = None,
    source: SourceOption = None,
    mqtt: MqttOption = None,
    http: HttpOption = None,
    state_dir: StateDirOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only check the config and the files it names.")
    ] = False,
) -> None:
    """Read the instruments and publish advice, until stopped.

    A flag replaces its key in the config. With neither, it listens on UDP port 10110 and
    publishes to a broker on this computer.
    """
    from advisor.config import load_config
    from advisor.service import loop
    from advisor.service.daemon import Daemon
    from advisor.service.notices import log_to_stderr
    from advisor.service.setup.settings import SOURCES
    from advisor.service.wiring import check_settings, with_flags

    log_to_stderr()
    settings = with_flags(
        load_config(config), sources=source, mqtt=mqtt, http=http, state_dir=state_dir
    )
    if dry_run:
        check_settings(settings)
        return
    daemon = Daemon(settings, pinned=[SOURCES] if source else [])
    gc.freeze()  # or each full collection would walk every module, and delay a call
    loop.run(daemon.run())
    sys.stdout.flush()
    if daemon.wants_restart:  # as the same process, so that systemd sees no failure
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])
    os._exit(0)  # all is saved, and tearing down the interpreter takes a Pi another second


def register(app: typer.Typer) -> None:
    app.command()(run)
