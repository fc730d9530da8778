"""UTC from the boat's GPS, carried on by monotonic time. It labels messages and times nothing."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from math import inf

from advisor.instruments.readings import YEARS

DAY_S = 86_400
# GPS counts weeks in ten bits, so an old receiver's date falls back by this much.
ROLLOVER = timedelta(weeks=1024)
EARLIEST = datetime(2008, 1, 1, tzinfo=UTC)  # a date before this has rolled over
LAY_UP = timedelta(days=5 * 366)  # the longest a boat is taken to lie unused
MAX_STEP_S = 5.0  # a greater step must be repeated: dates are often a second late at midnight
CONFIRMATIONS = 3
OTHER_DAY_S, OTHER_DAY_CONFIRMED_S = 7200.0, 30.0  # a trusted date gives way only after this long
TRUSTED_AFTER_S = 60.0
COASTS_S = 3600.0
FIRST_USE = datetime(2025, 1, 1, tzinfo=UTC)  # no boat ran this before, so a later date may be now


class GpsClock:
    """A rollover is told by the last trusted date, which moves on with use and never expires."""

    def __init__(self) -> None:
        self.trusted: datetime | None = None  # survives a restart
        self.rolled_over = False
        self._latest: datetime | None = None
        self._set_s = self._agreed_since_s = self._doubted_since_s = 0.0
        self._doubts = 0

    @property
    def known(self) -> datetime | None:
        """The date to tell a rollover by. An untried one may not push a likely date ahead."""
        if self.trusted is None and self._latest and self._latest - ROLLOVER < FIRST_USE:
            return self._latest
        return self.trusted

    def expect(self, utc: datetime) -> bool:
        """Whether this rough date is taken to tell a rollover by, for want of any other."""
        is_news = self.known is None and utc > FIRST_USE and utc.year in YEARS
        if is_news:
            self.trusted = utc
        return is_news

    def utc(self, t_s: float) -> datetime | None:
        if self._latest is None or abs(t_s - self._set_s) > COASTS_S:
            return None
        return self._latest + timedelta(seconds=t_s - self._set_s)

    def set_date_and_time(self, said: datetime, t_s: float) -> None:
        said = said.astimezone(UTC)
        utc = self._unrolled(said)
        self.rolled_over = utc != said
        self._set(utc, t_s)

    def set_time_of_day(self, since_midnight_s: float, t_s: float) -> None:
        """Takes the day that puts this time nearest to the time expected."""
        expected = self.utc(t_s)
        if expected is not None:
            error_s = (since_midnight_s - expected.timestamp() + DAY_S / 2) % DAY_S - DAY_S / 2
            self._set(expected + timedelta(seconds=round(error_s, 3)), t_s)

    def _unrolled(self, utc: datetime) -> datetime:
        if (known := self.known) is not None:
            rollovers = -((utc - known + timedelta(days=1)) // ROLLOVER)
            if rollovers > 0 and utc + rollovers * ROLLOVER - known < LAY_UP:
                return utc + rollovers * ROLLOVER
        while utc < EARLIEST:
            utc += ROLLOVER
        return utc

    def _set(self, utc: datetime, t_s: float) -> None:
        expected = self.utc(t_s)
        step_s = inf if expected is None else abs((utc - expected).total_seconds())
        if expected is not None and step_s > MAX_STEP_S:
            self._doubts += 1
            if self._doubts == 1:
                self._doubted_since_s = t_s
            is_firm = step_s > OTHER_DAY_S and self._set_s - self._agreed_since_s > TRUSTED_AFTER_S
            wait_s = OTHER_DAY_CONFIRMED_S if is_firm else 0.0
            if self._doubts < CONFIRMATIONS or t_s - self._doubted_since_s < wait_s:
                return
        if step_s > OTHER_DAY_S:
            self._agreed_since_s = t_s
        self._latest, self._set_s, self._doubts = utc, t_s, 0
        is_far_ahead = self.trusted is not None and utc - self.trusted > LAY_UP
        if t_s - self._agreed_since_s > TRUSTED_AFTER_S and not is_far_ahead:
            self.trusted = utc
