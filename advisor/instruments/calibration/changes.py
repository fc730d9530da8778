"""Notices that a sensor has changed for good, from turns that agree but contradict the past.

The fit is robust, so it would take such turns for freaks for hours. Instead they are held apart.
If the next ones agree, the change is put on trial: it is applied at once, and saved only when it
has lasted. The turns from before it keep their worth, since they differ by a known amount.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median
from typing import Literal

import numpy as np
from pydantic import Field

from advisor.common.units import wrap180
from advisor.config.instruments import CalibrationConfig
from advisor.instruments.calibration.evidence import Evidence, Record, Side, TurnSides
from advisor.instruments.corrections import Corrections
from advisor.instruments.outings import Stamp

Changeable = Literal["vane", "compass", "log"]
Errors = dict[Changeable, float]  # degrees clockwise, or the share too high

SETTINGS: dict[Changeable, str] = {
    "vane": "vane_offset_deg",
    "compass": "compass_offset_deg",
    "log": "log_factor",
}
# On real logs, single turns often miss by this much, but not several alike in a row.
STANDS_OUT: Errors = {"vane": 8.0, "compass": 9.0, "log": 0.13}
ALIKE = 0.5  # their range, as a share of their median
TURNS_IN_A_ROW, TURNS_AFTER_A_STEP = 3, 2
LATEST_TURNS = 15
LEAST_SWING_KN = 3.0  # a smaller change of velocity says little of log and compass
TACK_DEG, VANE_SWING_DEG, SAME_SPEED = (55.0, 125.0), (25.0, 90.0), 0.12
LOG_FACTORS = (0.5, 2.0)


class Change(Record):
    """From `at_s` the sensors read otherwise: by these amounts, or in a way not known."""

    at_s: Stamp
    before: CalibrationConfig  # the corrections that held until then
    is_reset: bool = False
    vane_deg: float = Field(0.0, ge=-180, le=180)
    compass_deg: float = Field(0.0, ge=-180, le=180)
    log_factor: float = Field(1.0, ge=0.2, le=5)

    @classmethod
    def of(cls, at_s: float, before: Corrections, errors: Errors | None) -> Change:
        """With no `errors`, a reset."""
        names = CalibrationConfig.model_fields.keys() & Corrections.__slots__
        amounts = errors or {}
        return cls(
            at_s=at_s,
            before=CalibrationConfig(**{name: getattr(before, name) for name in names}),
            is_reset=errors is None,
            vane_deg=amounts.get("vane", 0.0),
            compass_deg=amounts.get("compass", 0.0),
            log_factor=1 + amounts.get("log", 0.0),
        )

    def added_to(self, by: Corrections) -> Corrections:
        return replace(
            by,
            vane_offset_deg=wrap180(by.vane_offset_deg + self.vane_deg),
            compass_offset_deg=wrap180(by.compass_offset_deg + self.compass_deg),
            log_factor=float(np.clip(by.log_factor * self.log_factor, *LOG_FACTORS)),
        )

    def taken_from(self, turn: TurnSides) -> TurnSides:
        """A later turn, as the sensors would have read it before."""

        def side(read: Side) -> Side:
            return read.model_copy(
                update={
                    "awa_deg": wrap180(read.awa_deg - self.vane_deg),
                    "heading_deg": read.heading_deg - turn.by_compass * self.compass_deg,
                    "speed_kn": read.speed_kn / (self.log_factor if turn.by_log else 1.0),
                }
            )

        return turn.model_copy(update={"before": side(turn.before), "after": side(turn.after)})


def errors_at(turn: TurnSides, by: Corrections, fixed: Collection[str]) -> Errors:
    """What one turn says is left wrong, of each sensor that it can judge."""
    sides, errors = Evidence([turn]), Errors()
    (way_kn,) = np.diff(sides.way_kn(by), axis=0)[0]
    (ground_kn,) = np.diff(sides.ground_kn, axis=0)[0]
    if turn.by_log and turn.by_compass and abs(ground_kn) > LEAST_SWING_KN:
        errors["compass"] = float(np.angle(ground_kn * way_kn.conjugate(), deg=True))
        errors["log"] = float(abs(way_kn / ground_kn)) - 1
    old, new = turn.before, turn.after
    turned_deg = wrap180(new.heading_deg - old.heading_deg)
    swung_deg = wrap180(new.awa_deg - old.awa_deg)
    is_tack = (
        TACK_DEG[0] < abs(turned_deg) < TACK_DEG[1]
        and VANE_SWING_DEG[0] < abs(swung_deg) < VANE_SWING_DEG[1]
        and abs(new.speed_kn - old.speed_kn) < SAME_SPEED * old.speed_kn
        and abs(swung_deg) < 0.85 * abs(turned_deg)  # off the wind, the vane swings the further
        and abs(new.aws_kn - old.aws_kn) < 2 * SAME_SPEED * old.aws_kn
    )
    if is_tack:
        errors["vane"] = wrap180(old.awa_deg + swung_deg / 2 - by.vane_offset_deg)
    return {sensor: error for sensor, error in errors.items() if SETTINGS[sensor] not in fixed}


def stands_out(errors: Errors) -> set[Changeable]:
    return {sensor for sensor, error in errors.items() if abs(error) > STANDS_OUT[sensor]}


def agreed(
    turns: Sequence[Errors], on_trial: Errors, stepped: Collection[str], by: Corrections
) -> Errors:
    """The changes that these turns bear out, in the order sailed."""
    found = Errors()
    for sensor, least in STANDS_OUT.items():
        seen = [errors[sensor] for errors in turns if sensor in errors][-LATEST_TURNS:]
        if sensor != "log" and seen:
            seen = [seen[-1] + wrap180(deg - seen[-1]) for deg in seen]
        if sensor in on_trial:
            half = abs(on_trial[sensor]) / 2
            holds = any(abs(error) > half for error in seen[-TURNS_AFTER_A_STEP:])
        else:
            count = TURNS_AFTER_A_STEP if sensor in stepped else TURNS_IN_A_ROW
            seen, least = seen[-count:], least * (ALIKE if sensor in stepped else 1.0)
            holds = len(seen) == count and min(map(abs, seen)) > least
            holds = holds and max(seen) - min(seen) < ALIKE * abs(median(seen))
        if holds:
            found[sensor] = median(seen) if sensor == "log" else wrap180(median(seen))
    lowest, highest = LOG_FACTORS
    if not 0.95 * lowest < by.log_factor * (1 + found.get("log", 0.0)) < 1.05 * highest:
        del found["log"]  # too far gone to correct
    return found
