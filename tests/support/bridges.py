"""Real Mosquittos, set up from the example files in config/squad/."""

import getpass
import shutil
import subprocess

from advisor.service.broker import LocalBroker
from tests.support.service import ROOT

EXAMPLES = ROOT / "config" / "squad"
PASSWORD = "CHANGE-ME"


def broker_in(folder, settings):
    folder.mkdir()
    return LocalBroker(folder, f"user {getpass.getuser()}\n{settings}")  # root would change user


def hub_settings(folder):
    passwords = folder / "squad.passwords"
    passwords.write_text(
        "".join(f"{name}:{PASSWORD}\n" for name in ("alpha", "bravo", "mark", "coach"))
    )
    subprocess.run(["mosquitto_passwd", "-U", passwords], check=True)
    shutil.copy(EXAMPLES / "squad.acl", folder)
    settings = (EXAMPLES / "hub.conf").read_text().replace("listener 1884", "")
    return settings.replace("/etc/mosquitto", str(folder))


def boat_settings(name, hub):
    settings = (EXAMPLES / "boat.conf").read_text().replace("alpha", name)
    if name == "coach":
        settings = settings.replace("#topic", "topic")
    assert "hub.local:1884" in settings
    return "allow_anonymous true\n" + settings.replace("hub.local:1884", f"127.0.0.1:{hub.port}")
