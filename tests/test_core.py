import json
from itertools import pairwise

import pytest

from advisor import Advisor
from advisor.config import Config
from advisor.errors import UserError
from advisor.messages.topics import TOPICS
from replay.simulator import sentence
from tests.support.racing import Outing

PROMISED = {
    "instruments": "twd_deg tws_kn twa_deg awa_deg aws_kn stw_kn sog_kn cog_deg heading_deg "
    "lat lon set_deg drift_kn",
    "performance": "target_speed_kn target_twa_deg polar_pct vmg_kn steady",
    "forecast": "horizon_s twd_deg band80_deg tws_kn",
    "advice": "action reason gain_s confidence next_turn_s valid_for_s",
    "route": "points eta_s laylines mark",
    "manoeuvre": "kind loss_s loss_m",
    "health": "quantities refused",
}


@pytest.fixture(scope="module")
def outing():
    return Outing(seed=2, leg_m=600).sail(700)


@pytest.mark.parametrize("topic", PROMISED)
def test_each_topic_carries_its_promised_keys(outing, topic):
    assert topic in TOPICS and outing.heard[topic]
    for _, payload in outing.heard[topic]:
        assert payload.keys() >= {"time", *PROMISED[topic].split()}


def test_the_marks_are_sailed_in_turn(outing):
    names = [route["mark"]["name"] for _, route in outing.heard["route"] if route["mark"]]
    assert list(dict.fromkeys(names)) == ["windward", "leeward"]
    rounded_s = outing.boat.helm.roundings_s[0]
    assert outing.at("route", rounded_s - 5)["mark"]["name"] == "windward"


def test_the_same_input_gives_the_same_messages(outing):
    again = Outing(seed=2, leg_m=600).sail(200)
    for topic, heard in again.heard.items():
        assert heard == outing.heard[topic][: len(heard)]


def test_feed_alone_drives_the_output_and_uses_the_wind_of_the_same_second():
    advisor, seen = Advisor(), []
    for t in range(20):
        for body in ("IIHDT,0.0,T", "IIVHW,,T,,M,6.0,N,,K", f"IIMWV,30.0,R,{10 + t}.0,N,A"):
            messages = advisor.feed(sentence(body), t)
            seen += [(t, body) for m in messages if m.topic == "advisor/instruments"]
    assert [b - a for (a, _), (b, _) in pairwise(seen)] == [1] * 19
    assert all("MWV" in body for _, body in seen[1:])


def test_with_no_input_it_says_that_it_cannot_say():
    messages = {m.topic: m.payload for m in Advisor().tick(0.0)}
    assert messages["advisor/advice"]["action"] == "none"
    assert messages["advisor/advice"]["time"] is None
    assert messages["advisor/instruments"]["twd_deg"] is None


def test_a_long_gap_is_one_cycle_and_time_never_runs_back():
    advisor = Advisor()
    advisor.tick(0.0)
    assert [m.topic for m in advisor.tick(86_400.0)].count("advisor/instruments") == 1
    assert advisor.tick(5.0) == []


def test_topics_take_the_prefix():
    advisor = Advisor(Config.model_validate({"mqtt": {"prefix": "boats/one"}}))
    assert all(m.topic.startswith("boats/one/") for m in advisor.tick(0.0))


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("jump", {}, "no such command"),
        ("not_now", [1], "JSON object"),
        ("not_now", {"for": 3}, "for:"),
        ("next_leg", None, "no leg left"),
    ],
)
def test_a_bad_command_is_answered_with_the_cause(name, args, words):
    (reply,) = Advisor().command(name, args, 0.0)
    assert (reply.topic, reply.payload["ok"]) == ("advisor/reply", False)
    assert words in reply.payload["message"]


def test_a_reply_carries_the_id_of_its_command():
    (reply,) = Advisor().command("not_now", {"id": "a7"}, 0.0)
    assert (reply.payload["ok"], reply.payload["id"]) == (True, "a7")


def test_state_survives_json(outing):
    state = json.loads(json.dumps(outing.advisor.state(), allow_nan=False))
    fresh = Advisor(outing.advisor.config)
    fresh.restore(state)
    assert fresh.state()["polar"] == state["polar"] != Advisor().state()["polar"]


@pytest.mark.parametrize(
    "damage", [{"version": 99}, {"version": None}, {"course": {"leg": "x"}}, {"polar": 3}]
)
def test_a_bad_state_is_refused_and_changes_nothing(outing, damage):
    fresh = Advisor()
    before = fresh.state()
    with pytest.raises(UserError):
        fresh.restore(outing.advisor.state() | damage)
    assert fresh.state() == before
