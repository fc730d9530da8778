"""UTC from the boat's GPS, carried on by monotonic time. It labels messages and times nothing."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

DAY_S = 86_400
# GPS counts weeks in ten bits, so an old receiver's date falls back by this much.
ROLLOVER = timedelta(weeks=1024)
EARLIEST = datetime(2008, 1, 1, tzinfo=UTC)  # a date before this has rolled over
LAY_UP = timedelta(days=366)  # the longest a boat is taken to lie unused
MAX_STEP_S = 5.0  # a greater step must be repeated: dates are often a second late at midnight
CONFIRMATIONS = 3
COASTS_S = 3600.0


class GpsClock:
    def __init__(self) -> None:
        self.latest: datetime | None = None  # survives a restart, to recognise a rollover by
        self.rolled_over = False
        self._set_s: float | None = None
        self._doubts = 0

    def utc(self, t_s: float) -> datetime | None:
        if self.latest is None or self._set_s is None or abs(t_s - self._set_s) > COASTS_S:
            return None
        return self.latest + timedelta(seconds=t_s - self._set_s)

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
        while utc < EARLIEST:
            utc += ROLLOVER
        if self.latest and -timedelta(days=1) < utc + ROLLOVER - self.latest < LAY_UP:
            return utc + ROLLOVER
        return utc

    def _set(self, utc: datetime, t_s: float) -> None:
        expected = self.utc(t_s)
        if expected is not None and abs((utc - expected).total_seconds()) > MAX_STEP_S:
            self._doubts += 1
            if self._doubts < CONFIRMATIONS:
                return
        self.latest, self._set_s, self._doubts = utc, t_s, 0
