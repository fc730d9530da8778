from hypothesis import given, settings
from hypothesis import strategies as st

from advisor.course.marks import place_payload
from replay.simulator import steady_wind
from replay.simulator.boat import ORIGIN
from tests.support.racing import Outing

places = st.builds(
    lambda deg, range_m: place_payload(ORIGIN.moved(deg, range_m)),
    st.floats(0, 360),
    st.sampled_from([0, 12, 40, 150, 2000, 1_500_000]),
)
marks = st.builds(
    lambda place, side: place | {"side": side}, places, st.sampled_from([None, "port", "starboard"])
)
outlines = st.lists(places.map(lambda place: list(place.values())), min_size=3, max_size=5)
commands = st.sampled_from(
    [
        ("timer", {"minutes": 0.1}),
        ("ping", {"end": "pin"}),
        ("ping", {"end": "boat"}),
        ("mark", {}),
        ("lay_course", {"beat_m": 200}),
        ("next_leg", {}),
        ("previous_leg", {}),
        ("clear_marks", {}),
    ]
)


@settings(max_examples=15)
@given(
    course=st.fixed_dictionaries(
        {"marks": st.lists(marks, max_size=3)}, optional={"boundary": outlines}
    ),
    tws_kn=st.sampled_from([2.5, 12, 55]),
    drift_kn=st.sampled_from([0, 6]),
    twa_deg=st.sampled_from([None, 45, -90, 175]),
    reaction_s=st.sampled_from([0, 60]),
    loss_s=st.sampled_from([0, 120]),
    orders=st.lists(commands, max_size=5),
)
def test_no_course_wind_or_command_breaks_the_advice(
    course, tws_kn, drift_kn, twa_deg, reaction_s, loss_s, orders
):
    losses = {"tack_loss_s": loss_s, "gybe_loss_s": loss_s}
    tables = {"course": course, "crew": {"reaction_s": reaction_s}, "boat": losses}
    outing = Outing(tables, wind=steady_wind(10.0, tws_kn), set_deg=200, drift_kn=drift_kn)
    outing.boat.hold_angle(twa_deg)
    outing.sail(25)
    for name, args in orders:
        outing.command(name, **args)
        outing.sail(6)
    for _, advice in outing.heard["advice"]:
        assert advice["reason"]
        assert advice["confidence"] is None or 0 < advice["confidence"] < 1
    assert all(route["eta_s"] is None or route["eta_s"] >= 0 for _, route in outing.heard["route"])
