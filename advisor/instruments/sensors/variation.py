"""Magnetic variation: from the config, else from the boat, else from the World Magnetic Model."""

from __future__ import annotations

from datetime import datetime

from pygeomag import GeoMag
from pygeomag.wmm.wmm_2010 import WMM_2010
from pygeomag.wmm.wmm_2015v2 import WMM_2015v2
from pygeomag.wmm.wmm_2020 import WMM_2020
from pygeomag.wmm.wmm_2025 import WMM_2025

from advisor.common.geo import Position

MODELS = {2010: WMM_2010, 2015: WMM_2015v2, 2020: WMM_2020, 2025: WMM_2025}
MODEL_YEARS = 5  # each is made for this long, and drifts by well under a degree in as long again
REFRESH_DEG = 0.05  # of latitude or longitude sailed


def model_variation_deg(position: Position, year: float | None) -> float:
    """With no date, for the middle of the newest model's life. Any year is safe."""
    first, last = min(MODELS), max(MODELS)
    year = last + MODEL_YEARS / 2 if year is None else year
    year = min(max(year, first - MODEL_YEARS), last + 2 * MODEL_YEARS)
    epoch = max((epoch for epoch in MODELS if epoch <= year), default=first)
    model = GeoMag(coefficients_data=MODELS[epoch])
    field = model.calculate(position.lat, position.lon, 0, year, allow_date_outside_lifespan=True)
    return float(field.d)


class MagneticVariation:
    def __init__(self, configured_deg: float | None) -> None:
        self._configured_deg = configured_deg
        self._sent_deg: float | None = None
        self._model_deg: float | None = None
        self._model_for: tuple[Position, int | None] | None = None
        self.saved_deg: float | None = None  # from the last sail, until there is a fix

    def update(self, sent_deg: float | None, where: Position | None, utc: datetime | None) -> None:
        if sent_deg is not None:
            self._sent_deg = sent_deg
        if where is not None and self._model_is_outdated(where, utc):
            year = None if utc is None else utc.year + (utc.month - 0.5) / 12
            self._model_deg = model_variation_deg(where, year)
            self._model_for = where, None if utc is None else utc.year

    def best(self) -> tuple[float | None, str | None]:
        """The variation, east positive, and where it is from."""
        candidates = (
            (self._configured_deg, "config"),
            (self._sent_deg or None, "instruments"),  # exactly 0 is mostly a setting never made
            (self._model_deg, "model"),
            (self.saved_deg, "saved"),
            (self._sent_deg, "instruments"),
        )
        return next((pair for pair in candidates if pair[0] is not None), (None, None))

    def _model_is_outdated(self, where: Position, utc: datetime | None) -> bool:
        if self._model_for is None:
            return True
        place, year = self._model_for
        sailed_deg = max(abs(where.lat - place.lat), abs(where.lon - place.lon))
        return sailed_deg > REFRESH_DEG or (utc is not None and utc.year != year)
