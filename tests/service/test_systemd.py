import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tomllib

import pytest

from tests.support.service import ROOT, Daemon, environment

UNIT = ROOT / "systemd/advisor.service"
needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")


def analyze(*args):
    return subprocess.run(["systemd-analyze", *args], capture_output=True, text=True)


@needs_systemd
def test_the_unit_is_valid_and_hardened(tmp_path):
    unit = tmp_path / UNIT.name  # `verify` wants the program to exist
    unit.write_text(UNIT.read_text().replace("/opt/advisor/venv/bin/advisor", "/bin/true"))

    verified = analyze("verify", "--man=no", unit)
    exposure = analyze("security", "--offline=true", "--threshold=25", unit)

    assert (verified.returncode, verified.stdout + verified.stderr) == (0, "")
    assert exposure.returncode == 0, exposure.stdout


def test_it_reports_ready_with_silent_instruments_and_feeds_the_watchdog(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "n"))
        manager.settimeout(60)
        env = {"NOTIFY_SOCKET": str(tmp_path / "n"), "WATCHDOG_USEC": "600000"}
        with Daemon(tmp_path, env=env) as daemon:
            assert [manager.recv(999) for _ in range(3)] == [b"READY=1", *[b"WATCHDOG=1"] * 2]

            daemon.process.send_signal(signal.SIGTERM)

            while manager.recv(999) != b"STOPPING=1":
                pass
            assert daemon.process.wait(60) == 0


@needs_systemd
def test_the_one_privilege_is_a_unit_that_watches_for_a_file():
    units = [UNIT.with_name(f"advisor-shutdown.{kind}") for kind in ("path", "service")]
    verified, unit = analyze("verify", "--man=no", *units), UNIT.read_text()

    assert (verified.returncode, verified.stdout + verified.stderr) == (0, "")
    request = re.search("ADVISOR_SHUTDOWN_REQUEST=(.*)", unit)[1]
    assert f"PathExists={request}\n" in units[0].read_text()
    assert re.findall("(?m)^Exec.*", units[1].read_text()) == [
        "ExecStart=systemctl --no-block poweroff"
    ]
    assert {"CapabilityBoundingSet=", "NoNewPrivileges=yes", "User=advisor"} < set(unit.split())


@pytest.mark.skipif(os.name != "posix", reason="needs a shell")
def test_the_install_script_can_run_twice_and_keeps_the_config_and_the_codes(tmp_path):
    """The system's tools are stand-ins that note their calls; the config and pairing are real."""
    tools, root, calls = tmp_path / "tools", tmp_path / "root", tmp_path / "calls"
    venv = root / "opt/advisor/venv/bin"
    idle = ("apt-get", "useradd", "systemctl", "chgrp", "chown", "sync", "nmcli", "python3")
    scripts = {
        tools / "id": "echo 0",
        tools / "getent": f"grep -q ^useradd {calls}",
        tools / "dpkg-query": f"grep -q 'apt-get install' {calls} && echo install ok installed",
        tools / "runuser": 'shift 3 && exec "$@"',
        **{tools / name: "" for name in idle},
        venv / "python": "",
        venv / "advisor": f'exec {sys.executable} -m advisor "$@"',
    }
    for path, body in scripts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f'#!/bin/sh\necho "{path.name} $*" >>{calls}\n{body}\n')
        path.chmod(0o755)
    env = environment(PATH=f"{tools}:/usr/bin:/bin", DESTDIR=str(root))
    config, avahi = root / "etc/advisor/boat.toml", root / "etc/avahi/avahi-daemon.conf"
    hotspot = root / "etc/NetworkManager/system-connections/advisor-hotspot.nmconnection"
    avahi.parent.mkdir(parents=True)
    avahi.write_text("[server]\nuse-ipv4=yes\n")

    def install(source):
        command = [ROOT / "systemd/install.sh", "--hotspot", source, "--advisor-local"]
        return subprocess.run(
            command, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
        )

    assert install("ftp://mistake").returncode == 1
    assert not config.exists() and not hotspot.exists()
    first, second = install("serial:///dev/ttyUSB0?baud=4800"), install("udp://0.0.0.0:2000")

    assert (first.returncode, second.returncode, first.stdout) == (0, 0, second.stdout)
    sources = tomllib.loads(config.read_text())["service"]["sources"]
    assert sources == ["serial:///dev/ttyUSB0?baud=4800"]
    for unit in UNIT.parent.glob("advisor*"):
        assert (root / "etc/systemd/system" / unit.name).read_text() == unit.read_text()
    token = (root / "var/lib/advisor/cockpit-token").read_text().strip()
    assert f"http://10.42.0.1:8080/#token={token}" in first.stdout
    password = re.search("(?m)^psk=(.{14})$", hotspot.read_text())[1]
    assert password in first.stdout
    assert hotspot.stat().st_mode & 0o777 == 0o600
    assert avahi.read_text() == "[server]\nhost-name=advisor\nuse-ipv4=yes\n"
    made = calls.read_text()
    assert [made.count(x) for x in ("useradd", "apt-get install", "restart advisor")] == [1, 1, 2]
    assert made.count("[debrief]") == 3
    assert password not in made and "nmcli" not in made
