"""The library of marks, and courses that are set from it and then changed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from advisor.course.library import Library
from advisor.course.mark_files import read_marks
from advisor.errors import UserError
from tests.support.race_day import library_csv
from tests.support.track import Track, at

FILES = {
    "gpx": '<gpx><wpt lat="50.77" lon="-1.305"><name>3D </name><desc>Spit</desc></wpt></gpx>',
    "kml": """<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark><name>3D</name>
        <description><![CDATA[<b>Spit</b>]]></description>
        <Point><coordinates> -1.305,50.77,0 </coordinates></Point></Placemark></Folder></kml>""",
    "decimal commas": "Name;Lon;Lat;Description\n3D;-1,305;50,77;Spit",
    "hemisphere on top": "Marks 2026\n\nCode,Name,Lat (N),Long (W)\n3D,Spit,50 46.20,001 18.30",
    "one column": "Mark\tPosition\tNotes\n3D\t50°46.2'N 001°18.3'W\tSpit",
    "seconds": 'Mark,Name,Latitude,Longitude\n3D,Spit,"N50°46\'12""","W1°18\'18"""',
    "no header": "3D,Spit,50 46.2N,1 18.3W",
    "no header, decimal": "3D,50.77,-1.305,Spit",
}


@pytest.mark.parametrize("form", FILES)
def test_each_form_of_file_gives_the_same_mark(tmp_path, form):
    (tmp_path / "marks").write_text(FILES[form], encoding="utf-16")
    (mark,), warnings = read_marks(tmp_path / "marks")
    assert (mark.name, mark.description, warnings) == ("3D", "Spit", [])
    assert (mark.position.lat, mark.position.lon) == pytest.approx((50.77, -1.305))


def test_a_bad_row_is_named_and_the_rest_are_kept(tmp_path):
    (tmp_path / "m.csv").write_text("Name,Lat,Lon\nA,50 66.2N,1W\nB,50,1\n,50,2")
    marks, warnings = read_marks(tmp_path / "m.csv")
    assert [mark.name for mark in marks] == ["B"]
    assert [warning[:13] for warning in warnings] == ["m.csv, line 2", "m.csv, line 4"]


def test_the_real_libraries_are_read_whole(shared):
    folder = shared / "corpus" / "marks"
    gpx, csv, solent = (
        Library(*read_marks(folder / name))
        for name in ("sf_yra.gpx", "sf_yra.csv", "solent_2025.gpx")
    )
    assert (len(gpx.marks), len(csv.marks), len(solent.marks)) == (115, 115, 161)
    assert all(csv.find(m.name).position.bearing_range(m.position)[1] < 1 for m in gpx.marks)
    assert (csv.find("blackaller").name, csv.find("yra 7").name) == ("YRA-16", "YRA-7")
    assert solent.find("peveril ledge").name == "1A"


@pytest.fixture
def track(tmp_path):
    (tmp_path / "marks.csv").write_text(library_csv(), encoding="utf-8")
    return Track({"library": tmp_path / "marks.csv"}).to(9, 9)


def names(track):
    return [mark["name"] for mark in track.payload["marks"]]


def test_a_course_is_typed_saved_and_set_again(track):
    said = track.command("set_course", marks="3d to port, Old Oak (S)", laps=2, start={"pin": "3L"})
    assert said == "course 3D port, 3H starboard, 2 laps"
    track.command("save_course", name="Course 7")
    track.command("reset_course")
    track.restart().command("set_course", saved="course 7")
    assert (names(track), track.payload["legs"]) == (["3D", "3H"], 4)
    assert (track.payload["line_from"], track.payload["pinged"]) == ({"pin": "3L"}, [])


def test_a_mark_by_name_is_put_where_the_library_has_it(track):
    assert track.command("mark", name="3l") == "sailing to 3L"
    assert track.place_of(0) == pytest.approx((400, 300), abs=2)
    assert "not in the library" in track.command("mark", name="3Q")


@pytest.mark.parametrize(
    ("command", "args", "words"),
    [
        ("set_course", {"marks": "3D, 3DD"}, "no mark 3DD. Did you mean 3D?"),
        ("set_course", {"marks": [{"name": "3D", "side": "left"}]}, "side must be 'port' or"),
        ("set_course", {"marks": "3D", "laps": 0}, "laps must be at least 1"),
        ("set_course", {"marks": "3D", "start": {"pin": "3H", "boat": "3H"}}, "under 10 m apart"),
        ("lay_course", {"beat_m": 90}, "beat must be at least 200 m"),
        ("mark", {"position": "north of here"}, "it is no position"),
        ("move_mark", {}, "there is no course"),
        ("shorten", {}, "no next mark"),
        ("undo", {}, "nothing to undo"),
    ],
)
def test_a_refusal_is_in_plain_words_and_changes_nothing(track, command, args, words):
    before = track.course.state()
    with pytest.raises(UserError) as refusal:
        track.command(command, **args)
    assert words in str(refusal.value)
    assert track.course.state() == before


def test_adding_a_mark_keeps_the_gate_the_finish_the_laps_and_the_leg(track):
    track.command("lay_course", laps=3)
    for _ in range(2):
        track.command("next_leg")
    track.command("mark", bearing_deg=270, distance_m=200, origin="boat", name="offset")
    assert names(track) == ["windward", "offset", "gate", "finish"]
    assert (track.payload["leg"], track.payload["legs"], track.mark[0]) == (3, 9, "windward")
    track.command("remove_mark", name="offset")
    assert (track.payload["leg"], track.payload["legs"], track.mark[0]) == (2, 6, "windward")


_INDEX = st.integers(0, 3)
_ORDERS = st.one_of(
    st.sampled_from(["next_leg", "previous_leg", "shorten", "clear_marks", "reset_course"]).map(
        lambda name: (name, {})
    ),
    st.sampled_from([("timer", {}), ("ping", {"end": "pin"}), ("lay_course", {"laps": 1})]),
    _INDEX.map(lambda i: ("mark", {"before": i, **at(500, 100 * i)})),
    _INDEX.map(lambda i: ("move_mark", {"index": i})),
    _INDEX.map(lambda i: ("remove_mark", {"index": i})),
)


@given(st.lists(_ORDERS, max_size=8))
def test_any_run_of_changes_survives_a_restart_and_is_undone_step_by_step(orders):
    track = Track({"origin": at(0, 0), "laps": 2, "template": {"twd_deg": 0}}).to(9, 9)
    seen = [track.payload]
    for command, args in orders:
        revision = track.course.revision
        try:
            track.command(command, **args)
        except UserError:
            continue
        seen += [track.payload] if track.course.revision != revision else []
    track.restart()
    while len(seen) > 1:
        assert track.payload == seen.pop()
        track.command("undo")
    assert track.payload == seen[0]
