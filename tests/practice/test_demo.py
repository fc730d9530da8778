import re

from tests.support.service import advisor


def test_the_demo_trains_with_a_partner():
    result = advisor("demo", "--training", "--speed", 200, "--duration", 70, "--mqtt", "off")

    assert (result.returncode, result.stderr) == (0, "")
    assert re.search(r"run 2: sail fast, [+-]\d+ m; no difference shown", result.stdout)
