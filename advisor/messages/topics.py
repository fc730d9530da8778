"""Every topic the advisor publishes, below its prefix, and when."""

from __future__ import annotations

TOPICS = {
    "instruments": "each second",
    "performance": "each second",
    "forecast": "each solve",
    "advice": "each solve, and on change",
    "route": "each solve",
    "manoeuvre": "after each tack or gybe",
    "course": "every few seconds, and after a command",
    "start": "each second around a start",
    "opponent": "each second with a rival, else every few seconds while boats are heard",
    "polar": "every half minute",
    "squad": "every few seconds, once a wind station is heard",
    "health": "every few seconds",
    "reply": "after each command",
}
