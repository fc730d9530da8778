import json

import pytest

from advisor import Advisor
from advisor.config import Config
from advisor.errors import UserError
from advisor.service.recording import recorder
from advisor.service.setup.settings import Settings
from advisor.stages import BUILT_FROM
from replay import play, prepare
from replay.debrief.calls.deferred import DeferredCalls
from tests.support.aboard import MARKS, POLAR, service

REACTION = "crew.reaction_s"


async def test_a_setting_lies_over_the_config_file_and_outlasts_a_restart(tmp_path):
    crew = "[crew]\nreaction_s = 7\n"
    async with service(tmp_path, crew) as s:
        assert await s.phone.in_force(REACTION) == (7, "config file")
        assert await s.phone.in_force("rivals.boat_length_m") == (9, "default")
        await s.phone.post("figures", **{REACTION: 9})
        await s.phone.post("figures", **{REACTION: 11})
    async with service(tmp_path, crew) as s:
        assert await s.phone.in_force(REACTION) == (11, "phone")
        await s.phone.post("undo")
        assert s.daemon.hub.advisor.config.crew.reaction_s == 9
        await s.phone.post("give-back", key=REACTION)
        assert await s.phone.in_force(REACTION) == (7, "config file")


async def test_a_bad_setting_or_upload_changes_nothing_and_says_why(tmp_path):
    async with service(tmp_path) as s:
        await s.phone.post("figures", **{REACTION: 9})
        before = await s.phone.get("settings")

        said = await s.phone.refused("figures", **{"boat.tack_loss_s": 6, REACTION: 600})
        assert said == "From a call to helm over, s: it should be less than or equal to 60"
        assert "type a number" in await s.phone.refused("figures", **{REACTION: "soon"})
        assert "both" in await s.phone.refused("figures", **{"tide.spring_range_m": 4})
        said = await s.phone.refused("upload", b"Dear crew,\n", name="polar", label="note.txt")
        assert said.startswith("note.txt: ")
        assert str(tmp_path) not in said
        assert "only source" in await s.phone.refused(
            "source", url=before["in_force"]["service.sources"]["value"][0], used=False
        )

        assert await s.phone.get("settings") == before
        assert list(s.state_dir.glob(".work/*")) == []


async def test_a_disk_that_cannot_keep_a_change_leaves_the_old_settings_in_force(tmp_path):
    async with service(tmp_path) as s:
        (s.state_dir / ".settings.json.new").mkdir()
        assert "cannot be saved" in await s.phone.refused("figures", **{REACTION: 9})
        assert await s.phone.in_force(REACTION) == (5, "default")


async def test_a_flag_outranks_the_phone(tmp_path):
    async with service(tmp_path, pinned=["service.sources"]) as s:
        assert (await s.phone.in_force("service.sources"))[1] == "command line"
        assert "--source" in await s.phone.refused("source", url="udp://127.0.0.1:9", used=True)


async def test_settings_that_no_longer_work_give_way_to_the_last_good_ones(tmp_path):
    async with service(tmp_path) as s:
        await s.phone.post("figures", **{REACTION: 9})
        await s.phone.post("figures", **{REACTION: 11})
    (s.state_dir / "settings.json").write_text('{"version": 1, "val')

    async with service(tmp_path) as s:
        assert await s.phone.in_force(REACTION) == (9, "phone")
        assert "the ones before them are in force" in s.daemon.report()["set_aside"][0]
    assert (s.state_dir / "settings.damaged.json").exists()


async def test_changes_in_mid_race_lose_nothing_and_replay_exactly(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "MAX_PART_S", 100)
    async with service(tmp_path) as s:
        hub = s.daemon.hub
        s.sail(30)
        hub.command("lay_course", "")
        hub.command("next_leg", "")
        s.sail(40)
        course, history_s = s.said.latest("course"), s.said.latest("forecast")["history_s"]
        target_kn = s.said.latest("performance")["target_speed_kn"]

        checked = await s.phone.send_file("polar", POLAR, "slow boat.csv")
        marks = await s.phone.send_file("marks", MARKS)
        await s.phone.post("figures", **dict.fromkeys((REACTION, "rivals.boat_length_m"), 8))
        s.sail(6)

        assert [curve["tws_kn"] for curve in checked["curves"]] == [6, 12, 20]
        assert marks["summary"] == "2 marks: 3D, 3H"
        assert await s.phone.in_force("boat.polar") == ("slow boat.csv", "phone")
        assert s.said.latest("performance")["target_speed_kn"] < target_kn - 0.5
        assert [s.said.latest("course")[key] for key in ("marks", "leg")] == [course["marks"], 1]
        assert s.said.latest("forecast")["history_s"] > history_s
        s.sail(40)
        await s.phone.post("built-in-polar", name="laser")
        await s.phone.post("built-in-polar")  # so that the uploaded file is no longer kept
        s.sail(10)
    published = [message for message in s.said.messages if message.name != "service"]
    parts = sorted(s.state_dir.glob("recordings/run*"))

    assert not list(s.state_dir.glob("files/*/*polar"))
    assert [message for _, message in play(*prepare(parts))] == published
    assert prepare(parts[1:])[0].config.crew.reaction_s == 8
    other, logs = prepare(parts, tmp_path / "boat.toml")
    assert list(play(other, logs))
    assert other.config.crew.reaction_s == 5


@pytest.mark.parametrize(
    ("command", "args", "topic", "key"),
    [
        ("trial", '{"name": "jibs"}', "trial", "elapsed_s"),
        ("timer", "", "start", "time_to_start_s"),
    ],
)
async def test_a_trial_or_the_timer_runs_on_through_a_change(tmp_path, command, args, topic, key):
    async with service(tmp_path) as s:
        s.sail(40)
        assert s.daemon.hub.command(command, args)[-1].payload["ok"]
        s.sail(5)
        before_s = s.said.latest(topic)[key]

        await s.phone.post("figures", **{"rivals.boat_length_m": 12, "start.antenna_to_bow_m": 11})
        await s.phone.post("built-in-polar", name="laser")
        s.sail(5)

        assert abs(s.said.latest(topic)[key] - before_s) == pytest.approx(5, abs=0.1)


async def test_the_bow_s_offset_is_what_was_set_last_on_either_view(tmp_path):
    async with service(tmp_path) as s:
        s.daemon.hub.command("bow", '{"antenna_to_bow_m": 3}')
        assert await s.phone.in_force("start.antenna_to_bow_m") == (3, "phone")
        await s.phone.post("figures", **{"start.antenna_to_bow_m": 8})
        assert s.daemon.hub.advisor.course.start.antenna_to_bow_m == 8


def test_a_debrief_keeps_its_stand_in_for_the_tactician_through_a_change():
    advisor = Advisor()
    calls = advisor.tactician = DeferredCalls(advisor.config)
    advisor.reconfigure(advisor.rebuilt_for(Config(), [REACTION]))
    assert advisor.tactician is calls


@pytest.mark.parametrize(
    "values",
    [
        {"boat.polar": "/etc/passwd"},
        {"boat.polar": "../state.json"},
        {"boat.polar": {"digest": "../..", "kind": "marks", "label": ""}},
        {"shore.shallows": ["/etc/passwd"]},
        {"cockpit.token": "mine-now-mine"},
        {"service.state_dir": "/tmp"},
        {"nothing.here": 1},
    ],
)
def test_settings_can_name_no_path_and_reach_no_secret(tmp_path, values):
    with pytest.raises(UserError):
        Settings.model_validate_json(json.dumps({"values": values})).over(Config(), tmp_path)


class Watched:
    """Stands in for the config, and notes which of its tables are read."""

    def __init__(self):
        self.tables = set()

    def __getattr__(self, table):
        self.tables.add(table)
        return getattr(Config(), table)


@pytest.mark.parametrize("stage", BUILT_FROM)
def test_a_stage_is_rebuilt_for_every_table_that_it_reads(stage):
    build, *keys = BUILT_FROM[stage]
    build(config := Watched())
    assert config.tables - {"mqtt"} <= {key.partition(".")[0] for key in keys}
