"""The one splitter of tables, and the one reading of typed numbers."""

import pytest

from advisor.common.cells import number, split, split_lines


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[
            (" 5.1 ", 5.1),
            ("5,1", 5.1),
            ("1,234", 1.234),
            ("−4,5°", -4.5),
            ("'7", 7),
            ("\uff15", 5),
        ],
        *[("(3.5)", -3.5), ("3.5-", -3.5), ("1,5E2", 150), ("1.234°", 1.234), ("\uff15,0", 5)],
        *[(cell, 1234.5) for cell in ("1,234.5", "1.234,5", "1\u202f234,5", "1'234.5")],
        ("1,749,902,400", 1_749_902_400),
        *[(cell, None) for cell in ("", " ", "-", "N/A", "NaN", "#N/A", "null")],
    ],
)
def test_numbers_are_read_as_people_type_them(cell, value):
    assert number(cell) == value


@pytest.mark.parametrize("cell", ["45 5", "45,5.1", "1_0", "inf", "1e999", "5..1", "fast", "°x"])
def test_what_is_no_one_number_is_refused(cell):
    with pytest.raises(ValueError):
        number(cell)


def test_a_quoted_cell_keeps_its_separators_and_lines():
    assert split('1,"5,1",x', ",") == ["1", "5,1", "x"]
    lines = ['1,"reef', 'in",5', "2,,6"]
    assert list(split_lines(lines, ",")) == [(1, ["1", "reef in", "5"]), (3, ["2", "", "6"])]


def test_a_stray_quote_swallows_no_rows():
    lines = ['1,"reef', "2,a", '3,"out', "4,b"]
    assert [cells[0] for _, cells in split_lines(lines, ",")] == ["1", "2", "3", "4"]
