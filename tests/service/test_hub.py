import json
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor import Advisor, Message
from advisor.config import Config
from advisor.service import limits
from advisor.service.hub import Hub
from advisor.service.limits import Budget
from advisor.service.mqtt import MqttOutlet
from advisor.service.outlets import MAX_WAITING, Backlog
from advisor.service.recording.format import decode, encode
from advisor.service.wiring import with_flags
from replay.simulator import SimulatedBoat, sentence
from tests.support.service import Subscriber, until


class Collector(list):
    offer = list.append


def test_a_backlog_is_bounded_and_gives_nothing_old():
    now_s = 0.0
    backlog = Backlog(lambda: now_s)
    backlog.put(Message("old", {}))
    now_s = 1.5
    assert backlog.take() is None

    for number in range(1000):
        backlog.put(Message(str(number), {}))

    assert [int(m.topic) for m in iter(backlog.take, None)] == [*range(1000 - MAX_WAITING, 1000)]


def test_a_budget_allows_a_burst_and_then_its_rate():
    now_s = 0.0
    budget = Budget(10, lambda: now_s)
    assert sum(budget.spend() for _ in range(99)) == 20
    now_s = 0.5
    assert sum(budget.spend() for _ in range(99)) == 5
    budget.rest(1.0)
    now_s = 1.4
    assert not budget.spend()
    now_s = 1.5
    assert budget.spend()


def test_a_bug_in_the_core_or_an_outlet_is_told_once_and_survived(monkeypatch, caplog):
    class Broken:
        def offer(self, message):
            raise KeyError

    heard = Collector()
    hub = Hub(Advisor(), [Broken(), heard])
    monkeypatch.setattr(hub.advisor, "feed", lambda line, t: 1 / 0)

    hub.feed("$A")
    hub.feed("$B")
    hub.command("not_now", "")

    assert [message.topic for message in heard] == ["advisor/reply"]
    assert (hub.faults, len(caplog.records)) == (3, 2)


def test_a_core_that_fails_every_cycle_does_not_count_as_working(monkeypatch):
    now_s = 0.0
    hub = Hub(Advisor(), [], clock=lambda: now_s)
    now_s = 10.0
    hub.feed("$A")
    assert hub.core_is_speaking()

    monkeypatch.setattr(hub.advisor, "feed", lambda line, t: 1 / 0)
    now_s = 20.0
    hub.feed("$A")

    assert not hub.core_is_speaking()


NAMES = sorted(Advisor().commands)
KEYS = sorted({key for c in Advisor().commands.values() for key in c.arguments.model_fields})
values = st.none() | st.booleans() | st.integers() | st.floats() | st.floats(-90, 90) | st.text()
bodies = st.binary() | st.dictionaries(st.sampled_from([*KEYS, "id"]), values).map(json.dumps)
fields = st.sampled_from(["", "0", "-1", "1e9", "nan", "inf", "360", "99999", "A", "V", "N", "W"])


@given(st.data())
def test_no_damaged_line_or_command_raises_or_publishes_nan(data):
    boat, heard = SimulatedBoat(), Collector()
    hub = Hub(Advisor(boat.config()), [heard], clock=lambda: boat.t_s)
    for _ in range(14):
        lines = boat.step()
        parts = data.draw(st.sampled_from(lines))[1:-3].split(",")
        parts[data.draw(st.integers(1, len(parts) - 1))] = data.draw(fields)
        for line in [*lines, sentence(",".join(parts))]:
            hub.feed(line)
        if boat.t_s % 4 == 0:
            replies = hub.command(data.draw(st.sampled_from(NAMES)), data.draw(bodies))
            assert "advisor/reply" in [message.topic for message in replies]

    assert hub.faults == 0
    json.dumps([hub.advisor.state(), *(message.payload for message in heard)], allow_nan=False)


def messages_from(start_utc, early_date=None):
    boat = SimulatedBoat(start_utc=start_utc)
    core, heard = Advisor(boat.config()), []
    for _ in range(100):
        for line in boat.step():
            if early_date and boat.t_s >= 60 and "RMC" in line:
                line = sentence(line[1:-3].replace(f"{boat.utc:%d%m%y}", early_date))
            heard += core.feed(line, boat.t_s)
    return [(m.topic, m.payload | {"time": None}) for m in heard if m.topic != "advisor/health"]


@pytest.mark.parametrize(
    ("start_utc", "early_date"),
    [
        (datetime(2025, 12, 31, 23, 59, tzinfo=UTC), None),
        (datetime(2025, 6, 14, 12, tzinfo=UTC), "291005"),  # 1024 weeks before
    ],
)
def test_midnight_and_week_rollover_change_only_the_label(start_utc, early_date):
    assert messages_from(start_utc, early_date) == messages_from(datetime(2025, 6, 14, tzinfo=UTC))


class Squad(Advisor):
    subscriptions = ("+/instruments",)

    def hear(self, topic, payload, t):
        return [Message("advisor/opponent", {"from": topic, **payload})]


async def test_the_will_of_an_old_connection_does_not_leave_us_offline(broker):
    hub = Hub(Advisor(), [MqttOutlet(with_flags(Config(), mqtt=broker.url).mqtt)])
    with Subscriber(broker.port) as crew:
        async with hub.serving():
            await until(lambda: crew.payloads("status"))
            crew.client.publish("advisor/status", "offline", retain=True)
            await until(lambda: len(crew.payloads("status")) >= 3)
            assert crew.payloads("status") == ["online", "offline", "online"]


async def test_other_boats_are_heard_and_recorded(broker):
    config, events = with_flags(Config(), mqtt=broker.url), []
    hub = Hub(Squad(config), [MqttOutlet(config.mqtt)])
    hub.witnesses.append(events.append)

    with Subscriber(broker.port) as crew:
        async with hub.serving():
            await until(lambda: crew.payloads("status"))
            crew.client.publish("advisor/instruments", '{"lat": 1}')  # our own, which match too
            for body in ("[1]", '{"lat": NaN}', " " * limits.MAX_HEARD_BYTES, '{"lat": 43.5}'):
                crew.client.publish("k7/instruments", body)
            await until(lambda: crew.payloads("opponent"))

    replayed = [m.payload for event in events for m in decode(encode(event)[:-1]).apply(Squad())]
    assert crew.payloads("opponent") == replayed == [{"from": "k7/instruments", "lat": 43.5}]
    assert len(events) == 3
