"""Takes out the old values that a Signal K server sends again at each subscription.

They carry no mark but their time stamp, which may be a GPS's and not the server's. So a sensor's
first value is kept only if it is stamped about now by the server's clock. A live sensor loses
one value at most. The next mark and the variation are sent seldom and do not age, so they stay.
"""

from __future__ import annotations

import json
import time
from datetime import datetime
from typing import Any

from advisor.instruments.formats.signalk import source_of, updates_of
from advisor.service.events import parse_json

REPLAYED_WITHIN_S = 10.0  # of the hello. After that, lines pass unread
ABOUT_NOW_S = 1.5
MAX_PATHS = 5000
LASTING = ("navigation.course.", "navigation.magneticVariation")


class CachedValues:
    """One for each connection."""

    def __init__(self) -> None:
        self._began_s = time.monotonic()
        self._hello_s: float | None = None
        self._seen: set[tuple[str, str]] = set()

    def without(self, line: str) -> str:
        """The line less its cached values, or empty if nothing else was in it."""
        since_s = time.monotonic() - self._began_s
        if since_s > REPLAYED_WITHIN_S or len(self._seen) > MAX_PATHS:
            return line
        delta = parse_json(line, otherwise=None)
        if not isinstance(delta, dict):
            return line
        if "updates" not in delta:
            self._hello_s = _unix_s(delta.get("timestamp")) or self._hello_s
            return line
        updates = updates_of(delta)
        if not sum(self._drop_cached(update, since_s) for update in updates):
            return line
        delta["updates"] = [update for update in updates if update.get("values")]
        return json.dumps(delta, separators=(",", ":")) if delta["updates"] else ""

    def _drop_cached(self, update: dict[str, Any], since_s: float) -> int:
        values, stamp_s = update.get("values"), _unix_s(update.get("timestamp"))
        if stamp_s is None or not isinstance(values, list):
            return 0
        is_now = self._hello_s is not None and abs(stamp_s - self._hello_s - since_s) < ABOUT_NOW_S
        device, kept = source_of(update)[0], []
        for value in values:
            path = str(value.get("path"))[:200] if isinstance(value, dict) else ""
            lasts = path.startswith(LASTING) or ".nextPoint" in path
            if is_now or lasts or (device, path) in self._seen:
                kept.append(value)
            self._seen.add((device, path))
        update["values"] = kept
        return len(values) - len(kept)


def _unix_s(stamp: object) -> float | None:
    try:
        return datetime.fromisoformat(stamp).timestamp() if isinstance(stamp, str) else None
    except (ValueError, OverflowError):
        return None
