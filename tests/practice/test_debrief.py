"""Labels, notes and drills in the debrief, over two outings."""

from datetime import UTC, timedelta

import pytest

from advisor import Advisor
from replay.debrief import Report
from replay.debrief.losses.polars import Polars
from replay.debrief.outing import analyse
from replay.debrief.page import render
from replay.debrief.practice import pins
from replay.debrief.sailed.collect import Collector
from replay.simulator import ShiftyWind, SimulatedBoat
from replay.simulator.boat import START


def outing(day, commands, seconds):
    wind = ShiftyWind(day, shift_deg=2, gust_kn=0.5)
    boat = SimulatedBoat(wind=wind, marks=(), start_utc=START + timedelta(days=day))
    advisor, collector = Advisor(boat.config(router={"interval_s": 60})), Collector()
    polars = Polars.learnt_by(advisor.performance)
    for second in range(1, seconds):
        messages = [message for line in boat.step() for message in advisor.feed(line, second)]
        if second in commands:
            messages += advisor.command(*commands[second], second)
        for message in messages:
            collector.add(second, message, advisor.boat.correction)
            if message.name == "trial" and message.payload["prompt"] == "tack now":
                boat.helm.call(second)
        boat.hull.pace = 1.03 if advisor.performance.label == "J2" else 1.0
    (replayed,) = collector.outings()
    return analyse(replayed, polars.best, polars.typical, UTC), advisor.config, polars


@pytest.fixture(scope="module")
def report():
    drill = {10: ("trial", {"kind": "tacks", "count": 2, "every_s": 30})}
    first = drill | {
        100: ("trial", {}),
        102: ("trial", {"action": "stop"}),
        200: ("note", {}),
        230: ("note", {"text": "flat water"}),
        240: ("note", {"text": "a wrong tap"}),
        241: ("note", {"remove": True}),
        560: ("label", {"label": "J2"}),
    }
    (one, config, polars), (two, _, _) = outing(0, first, 960), outing(1, drill, 130)
    return Report(config, ["simulated"], [], [one, two], polars)


def test_a_note_lies_where_it_was_marked_and_wrong_taps_are_left_out(report):
    (note,) = report.figures["crew_notes"]
    assert (note["text"], note["time"]) == ("flat water", "2025-06-14T12:03:20Z")
    assert [text for _, text in pins(report.outings[0])] == ["tack drill 1", "flat water", "J2"]
    assert report.figures["races"] == []


def test_one_label_is_set_against_another(report):
    usual, faster = report.figures["labels"]
    assert (usual["label"], usual["against"], faster["against"]) == ("default", None, "default")
    assert faster["target_pct"] - usual["target_pct"] == pytest.approx(3, abs=0.7)
    assert faster["gain_m_per_min"] == pytest.approx(4.3, abs=1)
    assert faster["interval_m_per_min"] < faster["gain_m_per_min"]


def test_the_page_has_each_part_and_the_trend(report):
    page = render(report)
    for words in ("Trials and drills", "Label against label", "Called tacks, lengths lost"):
        assert words in page
