"""Who may watch, and who may give commands."""

from __future__ import annotations

import ipaddress
import os
import re
import secrets
import socket
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

from advisor.config.displays import CockpitConfig
from advisor.config.service import is_loopback
from advisor.errors import UserError
from advisor.service.credentials import read_secret
from advisor.service.limits import Budget
from advisor.service.notices import cause_of, log

TOKEN_FILE = "cockpit-token"
OWN_NAME = "advisor.local"  # which the installer offers
MIN_TOKEN_CHARS, MAX_TOKEN_CHARS = 8, 200
MAX_GUESSES_PER_S = 5
NEEDS_TOKEN = "this device may only watch. Scan the QR code, or type the token under Crew"
# An e-reader has no camera, so the token is typed: no capitals, and nothing that looks alike.
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"
_MADE_TOKEN = re.compile(r"[a-z2-9]{4}(-[a-z2-9]{4}){2}")


def _as_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def given_token(config: CockpitConfig) -> str | None:
    token = read_secret(config.token, config.token_file, "token")
    if token is None:
        return None
    token = token.strip()
    if not (MIN_TOKEN_CHARS <= len(token) <= MAX_TOKEN_CHARS and token.isprintable()):
        raise UserError(
            f"{config.token_file or '[cockpit] token'}: a token is one line of {MIN_TOKEN_CHARS} "
            f"to {MAX_TOKEN_CHARS} characters. Leave it out to have one made."
        )
    return token


def kept_token(state_dir: Path) -> str | None:
    """None if there is none, or it is damaged. Raises OSError if it cannot be read."""
    try:
        with (state_dir / TOKEN_FILE).open(encoding="ascii", errors="replace") as file:
            token = file.read(MAX_TOKEN_CHARS).strip()
    except FileNotFoundError:
        return None
    return token if _MADE_TOKEN.fullmatch(token) else None


def own_token(state_dir: Path | None) -> str:
    """The token kept in the state folder, made on first use, so that phones stay paired."""
    token = "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(3))
    if state_dir is None:
        return token
    try:
        if kept := kept_token(state_dir):
            return kept
        state_dir.mkdir(parents=True, exist_ok=True)
        flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_SYNC
        with os.fdopen(os.open(state_dir / TOKEN_FILE, flags, 0o600), "w") as file:
            file.write(f"{token}\n")
    except OSError as error:
        log.warning(
            "%s: cannot keep the cockpit's token (%s). Set token under [cockpit]",
            state_dir / TOKEN_FILE,
            cause_of(error),
        )
    return token


def is_private(config: CockpitConfig, host: str) -> bool:
    """Whether only this computer can reach the page. Other names for it imply a proxy."""
    return is_loopback(host) and not config.hosts


class Access:
    def __init__(self, config: CockpitConfig, host: str, state_dir: Path | None) -> None:
        self._given, self._state_dir = given_token(config), state_dir
        self.needs_token = self._given is not None or not is_private(config, host)
        machine = socket.gethostname()
        names = (
            "localhost",
            OWN_NAME,
            host,
            machine,
            f"{machine.partition('.')[0]}.local",
            *config.hosts,
        )
        self._names = {name.lower().rstrip(".") for name in names}
        self._guesses = Budget(MAX_GUESSES_PER_S)

    @cached_property
    def token(self) -> str:
        """The first use may wait on the disk."""
        return self._given or own_token(self._state_dir)

    def knows_host(self, header: str) -> bool:
        """A stranger's name that resolves to this computer would make his page our origin."""
        try:
            name = (urlsplit(f"//{header}").hostname or "").rstrip(".")
        except ValueError:
            return False
        return name in self._names or _as_address(name) is not None

    def admits(self, token: object) -> bool | None:
        """None while tokens come too fast to be checked: try again."""
        if not self.needs_token:
            return True
        if not isinstance(token, str) or not token:
            return False
        if not self._guesses.spend():
            return None
        right = secrets.compare_digest(token.encode(errors="replace"), self.token.encode())
        if right:
            self._guesses.spend(-1)  # it was no guess, and a whole crew may reconnect at once
        return right


def same_origin(origin: str | None, host: str) -> bool:
    """Browsers always name the page that opens a websocket; other programs need not."""
    return origin is None or origin.lower() in (f"http://{host}".lower(), f"https://{host}".lower())
