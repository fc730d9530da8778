"""What a replay comes to, in a dozen lines that a sailor can read."""

from __future__ import annotations

from collections import Counter

from advisor.messages import Message, topics
from advisor.messages.instruments import HealthPayload, InstrumentsPayload
from advisor.service.logbook.tally import WindTally, quantile

GAP_S = 30.0  # a longer step between messages is a gap that the player passed over
SAILING_KN = 1.0
WORTH_TELLING = 0.05  # of the time
MAX_REASONS = 100

Row = tuple[str, str]


class Summary:
    """Running totals of a replay: `add` each message, then ask for `rows`. Memory is bounded."""

    def __init__(self) -> None:
        self._seconds = self._advised_s = self._quiet_s = 0
        self._gaps, self._gaps_s = 0, 0.0
        self._last_s: float | None = None
        self._first_time: str | None = None
        self._last_time: str | None = None
        self._distance_nm = 0.0
        self._speeds: Counter[float] = Counter()  # seconds at each tenth of a knot
        self._true_wind = WindTally()
        self._polar_pcts: Counter[float] = Counter()
        self._action, self._reason = "none", "starting"
        self._calls: Counter[str] = Counter()
        self._silences: Counter[str] = Counter()
        self._losses_s: dict[str, Counter[float | None]] = {"tack": Counter(), "gybe": Counter()}
        self._health: HealthPayload | None = None
        self._reports = 0
        self._remarks: Counter[str] = Counter()
        self._remark_words: dict[str, str] = {}

    def add(self, t_s: float, message: Message) -> None:
        if now := topics.INSTRUMENTS.read(message):
            self._add_second(t_s, message.time, now)
        elif performance := topics.PERFORMANCE.read(message):
            if performance["steady"] and performance["polar_pct"] is not None:
                self._polar_pcts[round(performance["polar_pct"])] += 1
        elif advice := topics.ADVICE.read(message):
            if advice["action"] != self._action:
                self._calls[advice["action"]] += 1
            self._action, self._reason = advice["action"], advice["reason"]
        elif turn := topics.MANOEUVRE.read(message):
            self._losses_s[turn["kind"]][turn["loss_s"]] += 1
        elif health := topics.HEALTH.read(message):
            self._add_health(health)

    def rows(self) -> list[Row]:
        """Labels and their text. A label is empty where the text goes on from the row above."""
        parts = {
            "When": [self._when()],
            "Sailed": [self._sailed()],
            "Wind": [self._wind()],
            "Speed": [self._speed()],
            "Turns": [self._turns(kind) for kind in self._losses_s]
            if self._true_wind.seconds_at_kn
            else [],
            "Advice": self._advised(),
            "Instruments": self._instrument_remarks(),
            "Dropped": [self._dropped()],
        }
        return [
            (label if i == 0 else "", text)
            for label, texts in parts.items()
            for i, text in enumerate(filter(None, texts))
        ]

    def _add_second(self, t_s: float, utc: str | None, now: InstrumentsPayload) -> None:
        known = {now["lat"], now["heading_deg"], now["awa_deg"], now["stw_kn"]} != {None}
        if self._last_s is not None and t_s - self._last_s > GAP_S:
            self._gaps += 1
            self._gaps_s += t_s - self._last_s + self._quiet_s
            self._seconds -= self._quiet_s
            self._quiet_s = 0
        self._last_s = t_s
        self._seconds += 1
        self._quiet_s = 0 if known else self._quiet_s + 1
        if known and utc:
            self._first_time, self._last_time = self._first_time or utc, utc
        speed_kn = now["stw_kn"] if now["sog_kn"] is None else now["sog_kn"]
        if speed_kn is not None and speed_kn >= SAILING_KN:
            self._distance_nm += speed_kn / 3600
            self._speeds[round(speed_kn, 1)] += 1
        self._true_wind.add(now["twd_deg"], now["tws_kn"])
        if self._action != "none":
            self._advised_s += 1
        elif self._reason in self._silences or len(self._silences) < MAX_REASONS:
            self._silences[self._reason] += 1

    def _add_health(self, health: HealthPayload) -> None:
        self._health = health
        self._reports += 1
        for words in (*health["substitutions"], *health["warnings"], *health["polar"]["warnings"]):
            kind = "".join(char for char in words if not char.isdigit())
            if kind in self._remarks or len(self._remarks) < MAX_REASONS:
                self._remarks[kind] += 1
                self._remark_words[kind] = words

    def _when(self) -> str:
        text = duration(self._seconds)
        if self._gaps:
            text += f", and {duration(self._gaps_s)} in {_count(self._gaps, 'gap')}"
        if self._first_time is None or self._last_time is None:
            return f"{text}; the log has no date"
        start, end = (time[:16].replace("T", " ") for time in (self._first_time, self._last_time))
        return f"{start} to {end.removeprefix(start[:11])} UTC: {text}"

    def _sailed(self) -> str:
        if not self._speeds:
            return "the boat does not move"
        return (
            f"{self._distance_nm:.1f} NM, typically at {quantile(self._speeds, 0.5):.1f} kn "
            f"and up to {quantile(self._speeds, 0.995):.1f} kn"
        )

    def _wind(self) -> str:
        if (words := self._true_wind.words()) is None:
            quantities = self._health["quantities"] if self._health else {}
            if any(quantity["source"] for name, quantity in quantities.items() if "wind" in name):
                return "no true wind: the masthead is heard, but not enough else"
            return "no wind data in this log, so there is no advice"
        return f"{words}, known {self._share(self._true_wind.seconds)} of the time"

    def _speed(self) -> str:
        if not self._polar_pcts:
            return ""
        is_generic = self._health is not None and "generic" in self._health["polar"]["source"]
        polar = "a generic keelboat's polar" if is_generic else "the polar"
        return f"{quantile(self._polar_pcts, 0.5)} % of {polar} when sailing steadily"

    def _turns(self, kind: str) -> str:
        losses_s = self._losses_s[kind]
        measured = Counter({loss_s: n for loss_s, n in losses_s.items() if loss_s is not None})
        text = _count(losses_s.total(), kind)
        if not measured:
            return text
        loss_s = round(quantile(measured, 0.5))
        return f"{text}, typically losing {f'{loss_s} s' if loss_s > 0 else 'nothing'}"

    def _advised(self) -> list[str]:
        texts = []
        if self._advised_s:
            texts.append(
                f"given {self._share(self._advised_s)} of the time, with "
                f"{_count(self._calls['tack'], 'call')} to tack and {self._calls['gybe']} to gybe"
            )
        for reason, seconds in self._silences.most_common(3):
            if seconds >= WORTH_TELLING * self._seconds:
                texts.append(f"none {self._share(seconds)} of the time: {reason}")
        return texts

    def _instrument_remarks(self) -> list[str]:
        least = WORTH_TELLING * self._reports
        return [self._remark_words[kind] for kind, n in self._remarks.most_common() if n >= least]

    def _dropped(self) -> str:
        refused = Counter(self._health["refused"] if self._health else {})
        return ", ".join(f"{n:,} {cause}" for cause, n in refused.most_common())

    def _share(self, seconds: int) -> str:
        return f"{min(100, 100 * seconds / max(self._seconds, 1)):.0f} %"


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
