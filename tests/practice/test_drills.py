"""The verdict on each turn, called drills, notes and labels."""

import pytest

from advisor import Advisor
from advisor.config import Config
from advisor.errors import UserError
from replay.simulator import Handling, steady_wind
from tests.support.payloads import payload_faults
from tests.support.racing import DEAF, Outing


def afloat(tables=None, **boat):
    tables = {"router": {"interval_s": 60}, **(tables or {})}
    return Outing(tables, **{"wind": steady_wind(), "marks": (), "crew": DEAF, **boat})


def tack(outing, exit_low_deg=0.0, **handling):
    outing.boat.hull.handling = Handling(leeway_k=0, **handling)
    outing.boat.turn()
    outing.boat.helm.dodge_deg, turned_s = exit_low_deg, outing.boat.t_s
    heard_s, turn = outing.sail(27).heard["turn"][-1]
    assert heard_s > turned_s and payload_faults("turn", turn) == []
    outing.boat.helm.dodge_deg = 0.0
    outing.sail(40)
    return turn


def test_each_tack_gets_its_loss_its_rank_and_the_one_thing_that_differed():
    outing = afloat().sail(30)
    first = tack(outing)
    assert (first["rank"], first["of"], first["advice"]) == (1, 1, "the first today")
    assert first["loss_lengths"] == pytest.approx(outing.last("manoeuvre")["loss_m"] / 9, abs=0.2)

    turns = [tack(outing, turn_rate_deg_s=7), tack(outing, -8), tack(outing, turn_drag=0.9)]
    assert [turn["differed"] for turn in turns] == ["turn_rate", "exit_angle", "time_to_speed"]
    assert "slower than" in turns[0]["advice"] and "8° higher than" in turns[1]["advice"]
    assert all(turn["rank"] > 1 for turn in turns)
    assert tack(outing, 14)["rank"] > 1  # back to speed soonest, but by giving up ground

    again = afloat()
    again.advisor.restore(outing.advisor.state())
    assert tack(again.sail(30), turn_drag=0.02)["of"] == 6
    with pytest.raises(UserError, match="saved turns are damaged"):
        again.advisor.restore({"version": 1, "practice": {"turns": [[1]]}})


def test_called_tacks_are_scored_and_a_missed_one_is_counted():
    outing = afloat().sail(20)
    assert outing.command("trial", kind="tacks", every_s=30, count=4)["ok"]
    called_s = []
    while (drill := outing.sail(1).last("trial"))["running"]:
        if drill["prompt"] == "tack now" and outing.boat.t_s > max(called_s, default=0) + 10:
            called_s.append(outing.boat.t_s)
            if len(called_s) != 3:
                outing.boat.turn()
    assert called_s == [35, 65, 95, 125]
    assert [result is not None for result in drill["results"]] == [True, True, False, True]
    assert drill["verdict"].startswith("3 of 4 tacks") and 0.5 < drill["score"] < 2
    assert payload_faults("trial", drill) == []


@pytest.mark.parametrize(
    ("line_s", "east_m", "words", "lost_s"),
    [(34, 0, "s late, at 100% of speed", 3.5), (28, 0, "over by 6 m", 30), (34, 90, "outside", 30)],
)
def test_a_start_is_scored_in_seconds_lost(line_s, east_m, words, lost_s):
    scout = afloat().boat
    for _ in range(2 + line_s):
        scout.sail()
    pin, end = (scout.position.shifted(east_m + aside_m, 0) for aside_m in (-50, 50))
    line = {"pin": {"lat": pin.lat, "lon": pin.lon}, "boat": {"lat": end.lat, "lon": end.lon}}
    mark = scout.position.shifted(0, 900)
    outing = afloat({"course": {"start": line, "marks": [{"lat": mark.lat, "lon": mark.lon}]}})
    assert outing.sail(2).command("trial", kind="starts", every_s=30, count=1)["ok"]  # at 2.5 s
    assert outing.sail(10).last("trial")["countdown_s"] == 20
    drill = outing.sail(30).last("trial")
    assert not drill["running"] and words in drill["verdict"]
    assert drill["score"] == pytest.approx(lost_s, abs=0.3)


def test_the_race_timer_ends_a_drill_and_a_second_start_is_refused():
    outing = afloat().sail(2)
    outing.command("trial", kind="gybes")
    assert "gybe drill 1 is still running" in outing.command("trial")["message"]
    outing.command("timer", minutes=5)
    assert outing.sail(1).last("trial")["prompt"] == "the race timer was started"


def test_a_tap_marks_the_moment_and_its_words_can_follow():
    advisor = Advisor()

    def note(t_s, **arguments):
        sent = advisor.command("note", arguments, t_s)[0].payload
        return sent["number"], sent["text"], sent["age_s"], sent["removed"]

    assert note(10) == (1, "", 0, False)
    assert note(40, text=" more\nvang ") == (1, "more vang", 30, False)
    assert note(45, text="Fast") == (2, "Fast", 0, False)
    assert note(46, remove=True) == (2, "", 1, True)
    assert not advisor.command("note", {"remove": True}, 47)[-1].payload["ok"]
    assert note(50) == (3, "", 0, False)
    assert note(500, text="much later") == (4, "much later", 0, False)


def test_labels_come_from_the_boat_s_list_in_any_letter_case():
    advisor = Advisor(Config.model_validate({"boat": {"labels": ["J1", "J2"]}}))
    assert advisor.command("label", {"label": "j2"}, 0)[-1].payload["message"].endswith("J2")
    refused = advisor.command("label", {"label": "J9"}, 1)[-1].payload
    assert refused["message"] == "no such label. Use one of: J1, J2, default"
    assert advisor.command("label", {"label": "DEFAULT"}, 2)[-1].payload["ok"]
    assert advisor.performance.label == "default"

    free = Advisor()
    free.command("label", {"label": "Kite"}, 0)
    assert free.performance.labels == ["Kite", "default"]
