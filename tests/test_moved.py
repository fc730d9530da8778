"""Module paths of earlier releases still import, and so do the names that the docs offer."""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from advisor.moved import MOVED, RENAMED


def test_every_old_path_offers_the_names_of_its_new_home():
    for old, new in MOVED.items():
        stand_in, home = import_module(old), import_module(new)
        for name, thing in vars(home).items():
            if not name.startswith("_") and name not in RENAMED.get(old, {}):
                assert getattr(stand_in, name) is thing, f"{old}.{name}"


def test_renamed_classes_keep_their_old_names_at_the_old_path():
    from advisor.tactics.felt import Felt

    from advisor.tactics.router.lagged_wind import LaggedWind

    assert Felt is LaggedWind


def test_an_old_path_imports_first_in_a_new_process_and_loads_no_other():
    code = (
        "import sys; from advisor import geo; import advisor.units;"
        "assert geo.Position and advisor.units.wrap180(270) == -90;"
        "assert 'advisor.core' not in sys.modules and 'advisor.maths' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_public_name_in_the_docs_imports():
    text = (Path(__file__).parents[1] / "docs" / "interface.md").read_text()
    rows = re.findall(r"(?m)^\| `((?:advisor|replay)[\w.]*)` \| `(.*)` \|$", text)
    assert len(rows) > 20
    for module, names in rows:
        assert [name for name in names.split() if not hasattr(import_module(module), name)] == []
