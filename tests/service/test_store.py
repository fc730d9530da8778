import json
from pathlib import Path

import pytest

from advisor import Advisor
from advisor.config import Config
from advisor.errors import UserError
from advisor.service.folder import StateFolder
from advisor.service.store import StateStore


@pytest.fixture
def store(tmp_path):
    folder = StateFolder(tmp_path)
    yield StateStore(folder)
    folder.release()


def state(edition):
    return Advisor().state() | {"edition": edition}


def edition_in(path):
    return json.loads(path.read_text())["edition"]


def test_the_save_before_is_kept_and_an_unchanged_state_is_not_written(store, tmp_path):
    for edition in (1, 2, 3, 3):
        store.save(state(edition))

    assert edition_in(tmp_path / "state.json") == 3
    assert edition_in(tmp_path / "state.previous.json") == 2
    assert store.load(Config())[1] == state(3)


@pytest.mark.parametrize(
    "damage",
    [b"", b'{"version": 1, "pol', bytes(4096), b"[]", b'{"version": 1, "polar": 7}', b"[" * 99999],
    ids=["empty", "cut", "zeros", "list", "wrong part", "deep"],
)
def test_a_damaged_file_is_set_aside_and_the_one_before_is_used(store, tmp_path, damage):
    store.save(state(1))
    store.save(state(2))
    (tmp_path / "state.damaged-1.json").write_text("from an earlier mishap")
    (tmp_path / "state.json").write_bytes(damage)

    _, loaded = store.load(Config())
    store.save(state(3))

    assert loaded == state(1)
    assert store.set_aside == ["state.json was damaged, and is kept as state.damaged-2.json"]
    assert (tmp_path / "state.damaged-2.json").read_bytes() == damage
    assert (tmp_path / "state.damaged-1.json").read_text() == "from an earlier mishap"


def test_a_damaged_file_that_cannot_be_moved_is_not_overwritten(store, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(30, "Read-only file system")

    (tmp_path / "state.json").write_text("{cut")
    monkeypatch.setattr(Path, "rename", refuse)

    assert store.load(Config())[1] is None
    store.save(state(1))

    assert (tmp_path / "state.json").read_text() == "{cut"
    assert "read-only file system" in store.condition.problem


def test_a_newer_version_is_refused_and_left_alone(store, tmp_path):
    (tmp_path / "state.json").write_text('{"version": 99}')

    with pytest.raises(UserError, match=r"state\.json.*version 99.*newer release"):
        store.load(Config())

    assert [path.name for path in tmp_path.iterdir()] == ["state.json"]


def test_a_folder_has_one_owner_at_a_time(tmp_path):
    first = StateFolder(tmp_path / "new")
    with pytest.raises(UserError, match="another advisor"):
        StateFolder(tmp_path / "new")

    first.release()

    StateFolder(tmp_path / "new").release()


@pytest.mark.parametrize(("old", "new"), [('"polar"', '"polas"'), ('"default"', '"defaulz"')])
def test_one_changed_letter_is_damage(store, tmp_path, old, new):
    store.save(state(1))
    store.save(state(2))
    path = tmp_path / "state.json"
    path.write_text(path.read_text().replace(old, new))

    assert store.load(Config())[1] == state(1)


def test_a_state_with_no_checksum_opens_unless_a_part_is_misnamed(store, tmp_path):
    text = json.dumps(Advisor().state())
    (tmp_path / "state.json").write_text(text)
    assert store.load(Config())[1] == Advisor().state()

    (tmp_path / "state.json").write_text(text.replace('"polar"', '"polas"'))
    assert store.load(Config())[1] is None
