"""Debian's Chromium under Playwright. Import the `chromium` fixture into a test module."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_FONTS = ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")  # about the widest that a device will have


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


@contextmanager
def _fixed_fonts():
    """A fontconfig file that offers DejaVu Sans alone, whatever else the machine has."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        for font in _FONTS:
            installed = next(Path("/usr/share/fonts").rglob(font), None)
            assert installed, f"{font} is missing: install fonts-dejavu-core, or run scripts/setup"
            shutil.copy(installed, folder)
        config = folder / "fonts.conf"
        config.write_text(f"<fontconfig><dir>{name}</dir><cachedir>{name}</cachedir></fontconfig>")
        yield str(config)


@contextmanager
def launched():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, _fixed_fonts() as fonts:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            args=_QUIET,
            env=os.environ | {"FONTCONFIG_FILE": fonts},
        )
        try:
            yield browser
        finally:
            browser.close()


@pytest.fixture(scope="module")
def chromium():
    """For one module only: while Playwright runs, `asyncio.run` fails on this thread."""
    if find_chromium() is None:
        pytest.skip("Chromium is not installed")
    with launched() as browser:
        yield browser
