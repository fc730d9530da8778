"""Other boats: from AIS and from other advisors, to the crew's list."""

import json
import subprocess
import sys
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyais.encode import encode_dict

from advisor import Advisor
from advisor.common.geo import Position
from advisor.config import Config
from advisor.instruments.contacts import MAX_CONTACTS, Contacts
from advisor.instruments.formats.ais import Ais
from replay.simulator import sentence
from tests.support.racing import Outing
from tests.support.rivals import MMSI, ais

HERE = Position(43.04, 6.27)


def heard(*lines, **rivals):
    advisor = Advisor(Config.model_validate({"rivals": rivals}))
    for line in lines:
        advisor.feed(line, 0.0)
    return advisor.instruments.contacts.heard_since(-1)


@pytest.mark.parametrize("kind", [1, 2, 3, 18, 19])
def test_each_position_report_gives_a_contact(kind):
    (boat,) = heard(ais(Position(-36.8, 174.8), 123.4, 6.5, type=kind))
    assert (boat.key, boat.cog_deg, boat.sog_kn) == (str(MMSI), 123.4, 6.5)
    assert (boat.position.lat, boat.position.lon) == pytest.approx((-36.8, 174.8))


@pytest.mark.parametrize("static", [{"type": 5}, {"type": 24, "partno": 0}])
def test_her_name_is_kept_from_report_to_report(static):
    name = encode_dict({"mmsi": MMSI, "shipname": "BLUE JAY", **static}, sentence_type="VDM")
    assert [boat.name for boat in heard(ais(HERE), *name, ais(HERE))] == ["BLUE JAY"]


def test_a_gateway_may_add_a_field():
    assert len(heard("!" + sentence(ais(HERE)[1:-3] + ",0")[1:])) == 1


def test_unknown_values_are_not_taken_for_real_ones():
    assert heard(ais(Position(91, 181))) == []
    (boat,) = heard(ais(HERE, 360, 102.3))
    assert (boat.cog_deg, boat.sog_kn, boat.reckoned(60)) == (None, None, boat.reckoned(0))


def test_our_own_ship_is_no_rival():
    assert heard(ais(HERE), ais(HERE, whose="VDO"), ais(HERE)) == []
    assert heard(ais(HERE), own_mmsi=MMSI) == []


def test_a_damaged_report_is_dropped_and_counted():
    advisor, line = Advisor(), ais(HERE)
    cut = "!" + sentence(line[1:30] + ",0")[1:]
    for damaged in (line.replace(",B", ",C", 1), line[:-9], cut):
        advisor.feed(damaged, 0.0)
    assert advisor.instruments.contacts.heard_since(-1) == []
    assert sum(advisor.instruments.health(0.0)["refused"].values()) == 3


@given(
    st.sampled_from("1235BCH"),
    st.text("0123456789:;<=>?@ABCDEFGHUVW`abtuvw", max_size=80),
    st.sampled_from(["1,1,", "2,1,3", "2,2,3", "3,2,3", "1,2,"]),
)
def test_no_payload_raises(kind, rest, parts):
    first = "!" + sentence("AIVDM,2,1,3,A,5000000000,0")[1:]
    for boat in heard(first, "!" + sentence(f"AIVDM,{parts},A,{kind}{rest},0")[1:]):
        assert abs(boat.position.lat) <= 90


def test_a_fix_is_dated_by_its_own_second():
    contacts = Contacts()
    Ais(contacts, None).feed(ais(HERE, second=55), 100.0, datetime(2025, 6, 1, 9, 0, 3, tzinfo=UTC))
    assert contacts.get(str(MMSI)).t_s == 92.0


def test_a_crowd_is_bounded_and_the_rival_stays():
    boats = heard(*(ais(HERE, mmsi=MMSI + i) for i in range(MAX_CONTACTS + 20)), rival=MMSI)
    assert len(boats) == MAX_CONTACTS
    assert boats[0].key == str(MMSI)


@pytest.mark.parametrize("lat", [None, "43", True, 1e9, [43], float("nan"), 10**400])
def test_a_message_with_no_usable_position_is_ignored(lat):
    advisor = Advisor()
    advisor.hear("blue/instruments", {"lat": lat, "lon": 6, "time": 5}, 0.0)
    advisor.hear("advisor/instruments", {"lat": 43, "lon": 6}, 0.0)  # our own
    assert advisor.instruments.contacts.heard_since(-1) == []


def test_the_crew_picks_from_the_nearest_and_can_let_go():
    outing = Outing().sail(3)
    assert not outing.heard["opponent"]
    here = outing.boat.position
    for i, range_m in enumerate((900, 300, 50_000)):
        outing.advisor.feed(ais(here.moved(0, range_m), mmsi=MMSI + i), outing.boat.t_s)
    outing.advisor.hear("squad/Blue/instruments", {"lat": here.lat, "lon": here.lon}, 3.0)
    listed = [boat["rival"] for boat in outing.sail(6).last("opponent")["boats"]]
    assert listed == ["squad/Blue", str(MMSI + 1), str(MMSI)]
    assert not outing.command("rival", rival="red")["ok"]
    assert outing.command("rival", rival="SQUAD/blue")["message"] == "racing squad/Blue"
    assert outing.command("rival", rival=MMSI)["ok"]
    assert outing.sail(1).last("opponent")["range_m"] == pytest.approx(900, abs=30)
    assert outing.command("rival")["ok"]
    assert outing.sail(1).last("opponent")["rival"] is None


def test_pyais_is_not_loaded_until_another_boat_is_heard():
    code = f"import sys, advisor; advisor.Advisor().feed({json.dumps(ais(HERE, whose='VDO'))}, 0)"
    subprocess.run([sys.executable, "-c", f"{code}; sys.exit('pyais' in sys.modules)"], check=True)
