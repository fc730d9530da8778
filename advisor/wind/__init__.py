"""What the wind will do in the next ten minutes, and how sure that is."""

from advisor.wind.forecast.forecast import Forecast, Pattern, Shiftiness, Skill
from advisor.wind.forecast.forecaster import Forecaster

__all__ = ["Forecast", "Forecaster", "Pattern", "Shiftiness", "Skill"]
