import asyncio
import io
import json
import os
import shutil
import signal
import zipfile
from itertools import count

import aiohttp
import pytest

from advisor import Advisor
from advisor.config import Config
from advisor.errors import UserError
from advisor.service.logbook import restore
from advisor.service.logbook.backup import backup_members
from advisor.service.logbook.streams import zipped
from advisor.service.setup.settings import Settings
from tests.aboard.test_logbook import DAY, days, write_part
from tests.support.aboard import POLAR, Phone, config_text, service
from tests.support.service import Daemon, until


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def backup_of(folder):
    """Of a boat with a polar in its config file, a label, and one outing."""
    write_part(folder, (1, 1), f"{DAY}T10:00")
    (folder / "j105.csv").write_bytes(POLAR)
    config = Config.model_validate({"boat": {"polar": folder / "j105.csv"}})
    # The default source would be every interface of the computer that runs the test.
    service = config.service.model_copy(update={"sources": ("serial:///no/such/port",)})
    advisor = Advisor(config := config.model_copy(update={"service": service}))
    advisor.command("label", {"label": "chop"}, 0)
    return b"".join(zipped(backup_members(folder, config, Settings(), advisor.state(), None)))


def edited(backup, members):
    with (
        zipfile.ZipFile(io.BytesIO(backup)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name, data in ({name: old.read(name) for name in old.namelist()} | members).items():
            if data is not None:
                new.writestr(name, data)
    return out.getvalue()


def stage(tmp_path, backup, base=None):
    (tmp_path / "backup.zip").write_bytes(backup)
    (tmp_path / "new").mkdir(exist_ok=True)
    return restore.stage(
        tmp_path / "backup.zip", tmp_path / "out", tmp_path / "new", base or Config(), 8
    )


async def test_a_backup_brings_the_boat_to_a_new_computer(tmp_path):
    (tmp_path / "j105.csv").write_bytes(POLAR)
    async with service(
        tmp_path / "old", "[boat]\npolar = '../j105.csv'\ntack_table = 'laser'\n"
    ) as s:
        s.sail(40)
        s.daemon.hub.command("label", '{"label": "chop"}')
        await s.phone.post("figures", **{"crew.reaction_s": 9})
        await s.phone.until("outings", lambda page: DAY in str(page)[:40])
        await s.phone.post("keep", outing=DAY, kept=True)
        backup = await s.phone.download("backup")
    (tmp_path / "j105.csv").unlink()

    async with service(tmp_path / "new") as s:
        staged = await s.phone.put("backup", backup)
        assert staged["summary"].endswith("and 1 recording not yet aboard")
        await s.phone.post("restore", ticket=staged["ticket"])
        await s.running
        assert s.daemon.wants_restart

    async with service(tmp_path / "new") as s:
        s.sail(3)
        assert s.said.latest("performance")["label"] == "chop"
        assert await s.phone.in_force("boat.polar") == ("j105.csv", "phone")
        assert await s.phone.in_force("crew.reaction_s") == (9, "phone")
        outings = {each["name"]: each for each in (await s.phone.get("outings"))["outings"]}
        assert outings[DAY]["kept"] and outings[DAY]["totals"]["heard_s"] >= 39
    assert (s.state_dir / "state.before-restore-1.json").exists()


def test_a_recording_that_is_aboard_already_is_not_doubled(tmp_path):
    backup = backup_of(tmp_path / "old")
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    assert stage(tmp_path, backup).endswith("no recordings not yet aboard")


def test_no_name_in_an_archive_becomes_a_path(tmp_path):
    names = ["../escaped", f"{tmp_path}/escaped", "recordings/../../escaped", "cockpit-token"]
    names += ["recordings/run000001-0002.rec/../../../escaped", "files/../../escaped"]
    manifest = json.dumps({"time": None, "kept": ["../../../escaped"]})
    backup = edited(
        backup_of(tmp_path / "old"), dict.fromkeys(names, b"x") | {"backup.json": manifest}
    )

    stage(tmp_path, backup)

    assert not list(tmp_path.rglob("escaped")) + list(tmp_path.rglob("cockpit-token"))
    assert days(tmp_path / "out") == {DAY: [(8, 1)]}
    assert "/no/such/port" not in (tmp_path / "out/settings.json").read_text()


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"backup.json": None}, "not a whole backup"),
        ({"backup.json": '{"version": 2}'}, "newer release"),
        ({"state.json": '{"version": 1, "polar": 3}'}, "^state.json: "),
        ({"state.json": '{"version": 999}'}, "newer release"),
        ({"state.json": b" " * 20_000_001}, "not a whole backup"),
        ({"settings.json": '{"values": {"boat.polar": "/etc/passwd"}}'}, "only a file that was"),
        ({"settings.json": '{"values": {"cockpit.token": "mine-now-mine"}}'}, "cannot be set"),
    ],
    ids=range(7),
)
def test_a_bad_backup_is_refused(tmp_path, members, words):
    with pytest.raises(UserError, match=words):
        stage(tmp_path, edited(backup_of(tmp_path / "old"), members))


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-40], lambda data: data.replace(b"5.9", b"5.8")]
)
def test_a_backup_that_is_cut_short_or_changed_is_refused(tmp_path, damage):
    with pytest.raises(UserError, match="not a whole backup"):
        stage(tmp_path, damage(backup_of(tmp_path / "old")))


class PowerCut(BaseException):
    pass


def test_a_restore_cut_short_at_any_step_is_finished_at_the_next_start(tmp_path, monkeypatch):
    def replace(*paths):
        if next(steps) == cut:
            raise PowerCut
        return os.rename(*paths)  # noqa: PTH104

    write_part(tmp_path / "new", (2, 1), "2025-07-01T10:00").with_name("note").write_text("mine")
    for name in ("state.json", "settings.json"):
        (tmp_path / "new" / name).write_text(f"the old {name}")
    stage(tmp_path, backup_of(tmp_path / "old"))
    restore.commit(tmp_path / "out", tmp_path / "new")
    monkeypatch.setattr(os, "replace", replace)
    results = []
    for cut in count():
        folder, steps = shutil.copytree(tmp_path / "new", tmp_path / str(cut)), count()
        try:
            restore.finish(folder)
            break
        except PowerCut:
            restore.finish(folder)
            results.append(contents(folder))

    assert len(results) >= 6
    assert all(result == contents(folder) for result in results)
    assert {b"the old state.json", b"the old settings.json", b"mine"} < set(results[0].values())


async def test_kill_9_during_an_upload_or_a_restore_loses_nothing(tmp_path):
    async def half():
        yield POLAR * 20_000
        await asyncio.Future()

    backup, state_dir = backup_of(tmp_path / "old"), tmp_path / "state"
    daemon = Daemon.of_config(tmp_path, config_text(tmp_path))
    async with aiohttp.ClientSession() as client:
        phone = Phone(client, daemon.url)
        with daemon:
            await phone.post("figures", **{"crew.reaction_s": 9})
            keys = {"data": half(), "params": {"name": "polar"}}
            sending = asyncio.create_task(
                phone.request("PUT", "upload", headers={"Content-Length": "2000000"}, **keys)
            )
            await until(lambda: any(path.stat().st_size for path in state_dir.glob(".work/*/*")))
            daemon.stop(signal.SIGKILL)
            await asyncio.gather(sending, return_exceptions=True)

            daemon.start()
            assert await phone.in_force("crew.reaction_s") == (9, "phone")
            assert not list(state_dir.glob(".work/*"))
            await phone.post("restore", ticket=(await phone.put("backup", backup))["ticket"])
            daemon.stop(signal.SIGKILL)

            daemon.start()
            assert await phone.in_force("boat.polar") == ("j105.csv", "phone")
            await phone.post("undo")
            assert await phone.in_force("crew.reaction_s") == (9, "phone")
    assert "chop" in (state_dir / "state.json").read_text()
    assert DAY in days(state_dir)
