"""True wind for a boat with no masthead unit, so that she gets targets and calls."""

from advisor.practice.dinghy.stage import DinghyWind

__all__ = ["DinghyWind"]
