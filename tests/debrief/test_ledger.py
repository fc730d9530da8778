"""Each second is charged once, and every card is the sum of its rows."""

from itertools import pairwise

import pytest

from replay import prepare
from replay.debrief import debrief
from replay.debrief.exports import records_csv
from replay.debrief.page import render
from replay.simulator import Crew, Faults, Handling, ShiftyWind
from tests.support.debrief import Sail, losses, raced, racer

COLUMNS = {
    "turns_loss_s": ("tacks", "gybes", "scrambles"),
    "speed_loss_s": ("beat_speed", "run_speed", "reach_speed"),
    "overstand_loss_s": ("overstanding",),
    "start_loss_s": ("start",),
    "rounding_loss_s": ("roundings",),
}


def check_books(figures):
    charges = sorted(figures["charges"], key=lambda charge: charge["start_s"])
    assert len(charges) > 5
    for charge, after in pairwise(charges):
        assert charge["start_s"] + charge["duration_s"] <= after["start_s"] + 0.01, (charge, after)
    legs = [leg for leg in figures["legs"] if leg["leg"]]
    for leg in legs:
        for column, causes in COLUMNS.items():
            own = [c["loss_s"] for c in charges if c["leg"] == leg["leg"] and c["cause"] in causes]
            assert (leg[column] or 0) == pytest.approx(sum(own)), column
    rows = [
        (charge["cause"], charge["loss_s"])
        for charge in charges
        if charge["cause"] not in COLUMNS["turns_loss_s"]
    ]
    rows += [(f"{leg['kind']}_shifts", leg["shifts_loss_s"] or 0) for leg in legs]
    rows += [
        (f"{turn['kind']}s" if turn["clean"] else "scrambles", turn["loss_s"])
        for turn in figures["manoeuvres"]
        if turn["leg"]
    ]
    for turn in figures["manoeuvres"]:
        if turn["leg"] and turn["min_speed_kn"] < 0.6 * turn["entry_speed_kn"]:
            assert turn["loss_s"] >= 0.5, turn
    for leg in legs:
        if leg["foresight_s"]:
            assert (leg["overstand_loss_s"] or 0) < max(leg["behind_foresight_s"], 0) + 3.5
    (outing,) = figures["outings"]
    for card in outing["findings"]:
        assert card["loss_s"] == pytest.approx(
            sum(s for cause, s in rows if cause == card["cause"])
        )
    for turns in (outing["tacks"], outing["gybes"]):
        assert not turns["best"] or turns["best"]["loss_s"] <= turns["typical"]["loss_s"]


@pytest.mark.parametrize(
    ("log", "share"), [("nmea0183/ottopi_race_set2.nmea", 0.5), ("csv/sailgp_gbr.csv", 0.24)]
)
def test_the_books_of_a_real_day_balance(shared, tmp_path, log, share):
    whole, cut = (shared / "corpus" / log).read_bytes(), tmp_path / "cut"
    cut.write_bytes(whole[: whole.index(b"\n", round(share * len(whole)))])

    check_books(debrief(*prepare([cut]), [log], calls=False).figures)


def test_the_books_of_a_ragged_lap_balance():
    crew = Crew(obeys=False, overstand_deg=18)
    sail = Sail(racer(wind=ShiftyWind(3), crew=crew, faults=Faults(noise=1), leg_m=900))
    for seconds, pace in ((50, 1), (18, 1), (25, 0.6), (80, 1), (30, 1), (60, 1)):
        sail.boat.hull.pace = pace
        sail.on(seconds).boat.turn()

    check_books(sail.round(2).report().figures)


def test_with_gps_alone_a_stop_is_found_and_the_unknown_is_left_blank():
    sail = Sail(racer(marks=(), faults=Faults(silent=("MWV", "HDT", "VHW", "XDR"))))
    for _ in range(4):
        sail.on(70).boat.turn()
    sail.on(70).boat.hull.pace = 0.0
    sail.on(35).boat.hull.pace = 1.0
    report = sail.on(90).report()

    (beat,) = raced(report)
    assert beat["start_s"] < 10
    assert beat["turns"] == 4
    assert losses(report)["beat_speed"] == pytest.approx(35, abs=8)
    assert beat["overstood_m"] is beat["overstand_loss_s"] is beat["drift_kn"] is None
    assert "Overstood" not in render(report)
    assert ",,,," in records_csv([beat])


def test_the_tide_is_what_the_boat_sailed_in():
    boat = {"leg_m": 500, "handling": Handling(leeway_k=0)}  # one tack cannot calibrate leeway
    (beat,) = raced(Sail(racer(set_deg=180, drift_kn=1.0, **boat)).round().report())
    slack_s = Sail(racer(**boat)).round().boat.t_s

    assert beat["set_deg"] == pytest.approx(180, abs=10)
    assert beat["tide_fair_kn"] == pytest.approx(-1.0, abs=0.2)
    assert beat["tide_gain_s"] == pytest.approx(slack_s - beat["duration_s"], rel=0.2)


def test_following_the_calls_would_have_saved_needless_tacks():
    sail = Sail(racer(leg_m=1400))
    for _ in range(8):
        sail.on(60).boat.turn()

    report = sail.round().debrief()

    (beat,) = raced(report)
    assert beat["calls_turns"] < beat["turns"]
    assert 8 < beat["calls_gain_s"] <= beat["behind_foresight_s"] + 3
    assert "following every call would have <b>gained" in render(report)


def test_calls_that_gain_less_than_their_error_are_not_said_to_gain():
    report = Sail(racer(leg_m=900, handling=Handling(leeway_k=0))).round().debrief()

    (beat,) = raced(report)
    assert abs(beat["calls_gain_s"]) < beat["calls_error_s"]
    assert "no clear difference" in render(report)


def test_the_modelled_tack_is_drawn_only_for_a_crew_that_it_beats():
    def page(handling):
        sail = Sail(racer(marks=(), handling=handling)).on(70)
        sail.boat.turn()
        return render(sail.on(100).report())

    assert "modelled optimum" in page(Handling(turn_drag=0.5, turn_rate_deg_s=7))
    assert "modelled optimum" not in page(Handling(turn_drag=0))
