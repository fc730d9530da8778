"""Forecasts the shifts from the wind track of one masthead."""

from advisor.wind.forecast.forecast import HORIZONS_S, Forecast, Pattern, Shiftiness, Skill

__all__ = ["HORIZONS_S", "Forecast", "Pattern", "Shiftiness", "Skill"]
