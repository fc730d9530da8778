"""Passwords, tokens and certificates, read once at the start so that a mistake shows at once."""

from __future__ import annotations

import ssl
from pathlib import Path

from pydantic import SecretStr

from advisor.common.textfile import read_text
from advisor.errors import UserError
from advisor.service.notices import cause_of

MAX_SECRET_BYTES = 16_000


def read_secret(given: SecretStr | None, file: Path | None, what: str) -> str | None:
    if file is not None:
        return read_text(file, f"{what} file", MAX_SECRET_BYTES).strip("\n")
    return None if given is None else given.get_secret_value()


def tls_context(
    ca_file: Path | None, cert_file: Path | None = None, key_file: Path | None = None
) -> ssl.SSLContext:
    """Checks the server's name, against `ca_file` or else the system's authorities."""
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise UserError(
            f"{ca_file}: cannot use this ca_file ({cause_of(error)}). Give a PEM certificate."
        ) from error
    if cert_file is not None:
        try:
            context.load_cert_chain(cert_file, key_file, password="")  # never ask on a terminal
        except OSError as error:
            raise UserError(
                f"{cert_file}: cannot use this cert_file and its key_file ({cause_of(error)}). "
                "Give a PEM certificate and its key, without a passphrase."
            ) from error
    return context
