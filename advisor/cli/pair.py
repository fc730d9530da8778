"""`advisor pair`."""

from __future__ import annotations

import sys
from dataclasses import replace
from typing import Annotated

import typer

from advisor.cli.run import ConfigOption, HttpOption, StateDirOption
from advisor.errors import UserError


def pair(
    config: ConfigOption = None,
    http: HttpOption = None,
    state_dir: StateDirOption = None,
    host: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The name or address by which phones will reach it."),
    ] = None,
    make: Annotated[
        bool, typer.Option("--make", help="Make the token, if the advisor has not yet.")
    ] = False,
) -> None:
    """Show the QR code that lets a phone give commands from the cockpit page.

    Give it the same options as 'advisor run'.
    """
    from advisor.config import load_config
    from advisor.config.addresses import OFF, parse_listener
    from advisor.service.folder import default_state_dir
    from advisor.service.notices import cause_of
    from advisor.service.web.access import (
        TOKEN_FILE,
        given_token,
        is_private,
        kept_token,
        own_token,
    )
    from advisor.service.web.pairing import print_pairing
    from advisor.service.wiring import with_flags

    settings = with_flags(load_config(config), http=http, state_dir=state_dir)
    cure = 'Set http = "0.0.0.0:8080" under [service], and restart the advisor.'
    if settings.service.http == OFF:
        raise UserError(f"the cockpit is off. {cure}")
    address, token = parse_listener(settings.service.http), given_token(settings.cockpit)
    if token is None and is_private(settings.cockpit, address.host):
        raise UserError(f"only this computer can open {address}/, and it needs no token. {cure}")
    folder = settings.service.state_dir or default_state_dir()
    try:
        if make and token is None:
            own_token(folder)
        token = token or kept_token(folder)
    except OSError as error:
        raise UserError(f"{folder / TOKEN_FILE}: {cause_of(error)}. Try with sudo.") from error
    if token is None:
        raise UserError(
            f"{folder}: there is no token here yet. Start the advisor once, or give its "
            "--state-dir (the installed service's is /var/lib/advisor)."
        )
    print_pairing(replace(address, host=host or address.host), token, sys.stdout)


def register(app: typer.Typer) -> None:
    app.command()(pair)
