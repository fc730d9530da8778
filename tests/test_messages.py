"""The table of topics, held against what is published and what the docs say."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from advisor import Advisor, Message
from advisor.messages import topics
from advisor.messages.topics import TOPICS
from tests.support.payloads import payload_faults
from tests.support.racing import Outing

INTERFACE = Path(__file__).parents[1] / "docs" / "interface.md"


@pytest.fixture(scope="module")
def heard():
    return Outing(seed=2, leg_m=400).sail(400).heard


def test_every_payload_of_a_lap_is_of_its_topics_type(heard):
    assert {"instruments", "advice", "route", "manoeuvre", "course", "health"} <= heard.keys()
    for name, messages in heard.items():
        for _, payload in messages[:: len(messages) // 20 + 1]:
            assert payload_faults(name, payload) == []


def test_a_missing_stray_or_mistyped_key_is_found():
    assert sorted(payload_faults("reply", {"command": 1, "id": None, "ok": True, "why": ""})) == [
        "reply.command is 1, not <class 'str'>",
        "reply.message is missing",
        "reply.why is not declared",
    ]


@pytest.mark.parametrize("topic", [topics.HEALTH, topics.POLAR], ids=lambda topic: topic.name)
def test_slow_topics_come_at_the_tables_rate(heard, topic):
    times_s = [t_s for t_s, _ in heard[topic.name]]
    gaps_s = {round(b - a) for a, b in pairwise(times_s)}
    assert max(gaps_s) == topic.every_s
    assert len(gaps_s) == 1 or "changes" in topic.when


def test_the_docs_list_each_topic_at_its_rate():
    table = INTERFACE.read_text().partition("## Topics")[2].partition("###")[0]
    documented = dict(re.findall(r"(?m)^\| `(\w+)` \| (.*?) \|", table))
    del documented["status"]  # MQTT's last will: plain text, and no message of the core
    assert documented == {name: topic.when for name, topic in TOPICS.items()}


def test_a_message_is_read_only_as_its_own_topic_whatever_the_prefix():
    message = Message("club/advice/health", {"time": None, "lines": 3})
    assert topics.HEALTH.read(message) is message.payload
    assert topics.ADVICE.read(message) is None


@pytest.mark.parametrize(("sent", "answered"), [(None, None), (7, 7), ("a", "a"), (1.5, "1.5")])
def test_a_commands_id_comes_back(sent, answered):
    reply = Advisor().command("not_now", {"id": sent}, 0.0)[-1].payload
    assert reply["id"] == answered and payload_faults("reply", reply) == []
