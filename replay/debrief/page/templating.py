"""Fills a template. Every value is escaped, and the page's policy lets nothing load."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from advisor.common.units import NAUTICAL_MILE_M, Array
from replay.debrief import formatting


def fill(template: str, scripts: Sequence[str], styles: Sequence[str], **values: object) -> str:
    """One self-contained page, with the named files of `static` inside it."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    for formatter in (
        formatting.figure,
        formatting.duration,
        formatting.hours,
        formatting.bearing,
        formatting.counted,
    ):
        environment.filters[formatter.__name__] = formatter
    environment.filters["sentence"] = formatting.sentence
    environment.filters["miles"] = lambda metres: formatting.figure(metres / NAUTICAL_MILE_M, 1)
    script = '"use strict";\n' + "".join(map(_static, scripts))
    return environment.get_template(template).render(
        style="".join(map(_static, styles)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        **values,
    )


def _static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def whole(values: Array) -> list[int | None]:
    """Rounded for a page's data, where unknown is null."""
    return [None if value != value else int(value) for value in np.rint(values).tolist()]
