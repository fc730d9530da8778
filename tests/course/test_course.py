from advisor.common.geo import Position
from advisor.config import Config
from advisor.course import Course
from advisor.instruments import BoatState, Waypoint

TOP = Position(50.0, -1.0)


def two_marks(laps=1):
    marks = [
        {"name": "top", "lat": 50.0, "lon": -1.0},
        {"name": "bottom", "lat": 49.99, "lon": -1.0},
    ]
    return Course(Config.model_validate({"course": {"marks": marks, "laps": laps}}))


def sail(course, east_m, norths_m):
    for north_m in norths_m:
        course.observe(BoatState(0.0, position=TOP.shifted(east_m, north_m)), None)
    return course.stretch.target.name


def test_a_leg_ends_on_passing_the_mark_not_on_coming_near():
    course = two_marks()
    assert sail(course, 3, range(-500, -4, 3)) == "top"
    assert sail(course, 3, range(-4, 6, 3)) == "bottom"


def test_crossing_wide_of_the_mark_does_not_end_the_leg():
    assert sail(two_marks(), 300, range(-900, 400, 3)) == "top"


def test_a_buoy_laid_off_its_stated_place_is_still_rounded():
    course = two_marks()
    assert sail(course, 60, range(-900, -40, 3)) == "top"
    assert sail(course, 60, range(-40, -250, -3)) == "bottom"


def test_the_plotter_counts_only_when_the_config_has_no_mark_left():
    course = two_marks(laps=2)
    course.observe(BoatState(0.0), Waypoint("buoy", TOP))
    names = []
    for _ in range(4):
        course.commands["next_leg"].run({}, 0.0)
        names.append(course.stretch.target.name)
    assert names == ["bottom", "top", "bottom", "buoy"]
