import asyncio
import socket

import pytest
from pydantic import ValidationError

from advisor.config import Config
from advisor.service.broker import free_port
from advisor.service.setup import discovery
from replay.simulator import sentence
from tests.support.aboard import service
from tests.support.service import Repeating, SerialAdapter, as_bytes, until

WIND, HEADING = as_bytes([sentence("IIMWV,31.0,R,17.2,N,A")]), as_bytes([sentence("HCHDT,12.5,T")])


def heard(answer):
    return {each["url"]: each["heard"] for each in answer["found"] if each["heard"]}


async def test_ports_and_gateways_are_found_heard_and_taken_into_use(tmp_path):
    async def gateway(reader, writer):
        writer.write(HEADING)
        await reader.read()
        writer.close()

    def speak():
        usb.write(WIND)
        sender.sendto(WIND + HEADING, ("127.0.0.1", port))

    (tmp_path / "ports").mkdir()
    port, server = free_port(socket.SOCK_DGRAM), await asyncio.start_server(gateway, "127.0.0.1", 0)
    udp, tcp = f"udp://127.0.0.1:{port}", f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    silent = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    with (
        SerialAdapter(tmp_path / "ports/usb") as usb,
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        Repeating(speak),
    ):
        async with server, service(tmp_path, addresses=[udp, tcp, silent]) as s:
            found = {}
            answer = await s.phone.until(
                "instruments", lambda a: found.update(heard(a)) or len(found) == 3
            )

            assert found == {usb.url: ["wind"], tcp: ["heading"], udp: ["wind", "heading"]}
            assert silent not in [each["url"] for each in answer["found"]]
            assert s.daemon.hub.advisor.instruments.health(0)["lines"] == 0

            await s.phone.post("source", url=usb.url, used=True)
            await until(lambda: s.daemon.hub.advisor.instruments.health(0)["lines"])
            s.boat.t_s += 5
            answer = await s.phone.until("instruments", lambda answer: answer["checkup"])
            missing = {each["name"]: each["text"] for each in answer["checkup"]["missing"]}
            assert "wind" not in missing
            assert "send HDG or HDT" in missing["heading"]


def test_what_is_in_use_elsewhere_is_left_alone(tmp_path, monkeypatch):
    for name in ("display", "console", "free", "used"):
        (tmp_path / f"tty_{name}").touch()
    (tmp_path / "tty_twin").symlink_to("tty_used")
    (tmp_path / "cmdline").write_text("console=tty_console,115200 quiet")
    monkeypatch.setattr(discovery, "KERNEL_COMMAND_LINE", tmp_path / "cmdline")
    with socket.socket(type=socket.SOCK_DGRAM) as plotter:
        plotter.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        plotter.bind(("127.0.0.1", 0))
        addresses = [f"udp://127.0.0.1:{plotter.getsockname()[1]}"]
        config = Config.model_validate(
            {
                "setup": {"serial_ports": [f"{tmp_path}/tty*"], "addresses": addresses},
                "displays": {"outputs": [f"serial://{tmp_path}/tty_display"]},
            }
        )

        places = discovery.places(config, [f"serial://{tmp_path}/tty_used"], set())

    assert places == ([f"serial://{tmp_path}/tty_free"], [f"serial://{tmp_path}/tty_console"])


def test_only_this_computer_can_be_searched():
    Config.model_validate({"setup": Config().setup.model_dump()})
    with pytest.raises(ValidationError, match="only this computer"):
        Config.model_validate({"setup": {"addresses": ["tcp://gateway.example"]}})
