from advisor.messages import Message
from advisor.service.web.session import HISTORY_S, MAX_TOPICS, Feed
from tests.support.payloads import made_up

BLANK = made_up("instruments")
TACK = Message("boat/one/advice", made_up("advice", action="tack", valid_for_s=7.0))


class Rig:
    def __init__(self):
        self.now_s = 0.0
        self.feed = Feed("boat/one", clock=lambda: self.now_s)

    def sail(self, seconds):
        for _ in range(seconds):
            self.now_s += 1
            self.feed.put(Message("boat/one/instruments", BLANK | {"twd_deg": self.now_s}))


def test_a_new_page_gets_the_history_and_the_standing_call_with_its_age():
    rig = Rig()
    rig.sail(3)
    rig.feed.put(TACK)
    rig.sail(2)

    frame = rig.feed.since(0)

    assert [sample[0] for sample in frame["samples"]] == [1, 2, 3, 4, 5]
    assert frame["topics"]["advice"] == {"age_s": 2.0, "second": 3, "payload": TACK.payload}


def test_a_page_gets_only_what_is_new():
    rig = Rig()
    rig.sail(3)
    rig.feed.put(TACK)
    cursor = rig.feed.serial
    rig.sail(1)

    frame = rig.feed.since(cursor)

    assert list(frame["topics"]) == ["instruments"]
    assert [sample[0] for sample in frame["samples"]] == [4]


def test_a_call_past_its_time_is_never_sent():
    rig = Rig()
    rig.feed.put(TACK)
    rig.sail(8)
    assert "advice" not in rig.feed.since(0)["topics"]


def test_a_call_is_not_sent_once_the_core_has_fallen_silent():
    rig = Rig()
    rig.sail(1)
    rig.feed.put(TACK)
    rig.now_s += 3
    assert "advice" not in rig.feed.since(0)["topics"]


def test_it_is_bounded_and_keeps_no_replies():
    rig = Rig()
    rig.sail(HISTORY_S + 50)
    rig.feed.put(Message("boat/one/reply", made_up("reply", ok=True)))
    for number in range(2 * MAX_TOPICS):
        rig.feed.put(Message(f"boat/one/topic{number}", {}))

    frame = rig.feed.since(0)

    assert (len(frame["samples"]), frame["samples"][0][0]) == (HISTORY_S, 51)
    assert len(frame["topics"]) == MAX_TOPICS
    assert "reply" not in frame["topics"]
