from datetime import UTC, datetime, time, timedelta, timezone

import pytest

from advisor.common.as_typed import parse_clock, parse_degrees, parse_position, parse_time


@pytest.mark.parametrize(
    "text",
    [
        "50.5125,-1.305",
        " (50.5125°, \u22121.305°) ",
        "50.5125 -1.305",
        "50.5125,358.695",
        "50,5125; -1,305",
        "50,5125 -1,305",
        "geo:50.5125,-1.305",
        "50.5125n 1.305w",
        "50°30.75'N 001°18.30'W",
        "50º 30\u2019.75 N, 1º 18\u2019.3 W",
        "50 30,75 N / 1 18,3 W",
        "N50 30.75 W001 18.3",
        "50-30.75N 001-18.30W",
        "50°30'45\"N 1°18'18\"W",
        "50°30.75' -1°18.3'",
        "50 30.75, -1 18.3",
        "5030.750N 00118.300W",
        "1°18.3'W 50°30.75'N",
    ],
)
def test_one_position_in_many_forms(text):
    position = parse_position(text)
    assert (position.lat, position.lon) == pytest.approx((50.5125, -1.305))


@pytest.mark.parametrize(
    "text",
    ["", "50 30", "50 30.5", "151.2,-33.8", "nan,1", "50N 1N", "50 61N 1W", "-50N 1W", "1,2,3"],
)
def test_a_doubtful_position_is_refused(text):
    with pytest.raises(ValueError, match="no position"):
        parse_position(text)


def test_the_sign_of_less_than_a_degree_is_kept():
    assert parse_degrees("-0 30") == parse_degrees("0°30'W") == -0.5


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-22T06:05",
        "2026-04-22t06:05z",
        "2026-04-22 06:05 utc",
        "2026-04-22 08:05+02:00",
        "2026/4/22 6:05",
        "22.04.2026 0605",
        "22/04/2026 07h05 UTC+1",
        "4/22/2026 1:05 am -05",
        "22 April 2026, 06.05",
    ],
)
def test_one_time_in_many_forms(text):
    assert parse_time(text) == datetime(2026, 4, 22, 6, 5, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["soon", "now", "14:05", "03/04/2026 6:00", "22.4.26", "2026-2-30"]
)
def test_a_doubtful_time_is_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        parse_time(text)


def test_a_time_of_day_is_on_the_day_of_its_zone():
    now, sydney = datetime(2026, 4, 22, 22, tzinfo=UTC), timezone(timedelta(hours=10))
    assert parse_time("Now", now) == now
    assert parse_time("9:30", now, sydney) == datetime(2026, 4, 22, 23, 30, tzinfo=UTC)
    assert [parse_clock(t) for t in ("12 am", "12:10pm", "905")] == [
        time(0),
        time(12, 10),
        time(9, 5),
    ]
