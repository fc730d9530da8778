"""The few numpy functions that the instruments need, for one second or for many.

numpy takes ten times as long as `math` over a single number, and the live advisor works a second
at a time. A formula written against `maths_for` serves both. NaN goes through, as in numpy.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np


def interp(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """`np.interp` for one number."""
    if x != x:
        return x
    at = bisect_right(xs, x)
    if at == 0 or at == len(xs):
        return ys[-1 if at else 0]
    return ys[at - 1] + (ys[at] - ys[at - 1]) / (xs[at] - xs[at - 1]) * (x - xs[at - 1])


_ONE = SimpleNamespace(
    abs=abs,
    arctan2=math.atan2,
    cos=math.cos,
    degrees=math.degrees,
    hypot=math.hypot,
    interp=interp,
    maximum=lambda a, b: a if a > b or a != a else b,
    minimum=lambda a, b: a if a < b or a != a else b,
    radians=math.radians,
    sign=lambda x: 1.0 if x > 0 else -1.0 if x < 0 else abs(x),
    sin=math.sin,
    where=lambda condition, a, b: a if condition else b,
)


def maths_for(*values: object) -> Any:
    """numpy if any of the values is an array, else the same functions for plain numbers."""
    return np if np.ndarray in map(type, values) else _ONE
