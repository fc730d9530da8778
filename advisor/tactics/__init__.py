"""The router, and the call it leads to."""

from advisor.tactics.call.advice import Advice
from advisor.tactics.router.route import Route
from advisor.tactics.situation import Situation
from advisor.tactics.tactician import Tactician, Verdict

__all__ = ["Advice", "Route", "Situation", "Tactician", "Verdict"]
