import json

import numpy as np
import pytest

from advisor.service.compact import compact_json


@pytest.mark.parametrize(
    "value", ["lifted 5°", "Bøje \u202e\x9b\x7f\x1b[2J\n", "\ud800", 10**30, np.float64(1.5), None]
)
def test_any_value_comes_back_from_one_line_of_printable_ascii(value):
    text = compact_json({"id": value})

    assert json.loads(text) == {"id": value}
    assert text.isascii() and text.isprintable()
