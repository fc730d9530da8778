"""Each estimate with its uncertainty, and what stands out, in a sailor's words."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from math import atan2, degrees, hypot, radians

from advisor.instruments.calibration.calibrator import Calibrator
from advisor.instruments.calibration.evidence import Estimate
from advisor.instruments.calibration.motion_fit import UNKNOWNS
from advisor.instruments.calibration.wind_fit import TABLES
from advisor.instruments.corrections import UPWASH_AWS_KN
from advisor.instruments.truewind.current import Current
from advisor.messages import direction, number
from advisor.messages.instruments import (
    CalibrationReport,
    CurrentEstimate,
    FigureEstimate,
    Finding,
    TableEstimate,
)

# A finding must be this many standard deviations from neutral, and big enough to matter.
SURE = 2.5
LEAST_LOG_ERROR, LEAST_ANGLE_DEG = 0.03, 1.5
ROTATION_SIGMA_DEG = 3.0  # it cannot be told from upwash, which is about this size


def calibration_report(calibrator: Calibrator, current: Current, t_s: float) -> CalibrationReport:
    estimates, findings = _described(calibrator.estimate, calibrator.fixed)
    return {
        "turns": len(calibrator.turns),
        "settle_s": calibrator.settle_s,
        "estimates": estimates,
        "current": _current(current, t_s, calibrator),
        "findings": findings,
    }


@lru_cache(maxsize=1)  # it changes only with a turn, and is reported every few seconds
def _described(
    estimate: Estimate, fixed: frozenset[str]
) -> tuple[dict[str, FigureEstimate | TableEstimate], list[Finding]]:
    estimates = {
        name: (_table if name in TABLES else _figure)(estimate, name, name in fixed)
        for name in ("vane_offset_deg", *TABLES, *UNKNOWNS)
    }
    if rotation_deg := estimate.corrections.mast_rotation_deg:
        is_fixed = "mast_rotation_deg" in fixed
        estimates["mast_rotation_deg"] = {
            "value": number(rotation_deg),
            "sigma": 0.0 if is_fixed else ROTATION_SIGMA_DEG,
            "fixed": is_fixed,
            "learnt": not is_fixed,
        }
    findings: list[Finding] = [
        {"name": name, "text": text, "cure": cure}
        for name, text, cure in _findings(estimate)
        if name not in fixed
    ]
    return estimates, findings


def _current(current: Current, t_s: float, calibrator: Calibrator) -> CurrentEstimate:
    set_deg, drift_kn = current.set_and_drift(t_s)
    log_doubt, compass_doubt_deg = (
        _figure(calibrator.estimate, name, name in calibrator.fixed)["sigma"] or 0.0
        for name in ("log_factor", "compass_offset_deg")
    )
    sigma_kn = current.sigma_kn(hypot(log_doubt, radians(compass_doubt_deg)))
    return {
        "set_deg": direction(set_deg),
        "drift_kn": number(drift_kn, 2),
        "sigma_kn": None if drift_kn is None else number(sigma_kn, 2),
        "fixed": current.fixed is not None,
    }


def _cells(estimate: Estimate, name: str) -> list[tuple[float, float, float]]:
    """Wind speed, value and standard deviation along an upwash table."""
    values = getattr(estimate.corrections, name)
    sigmas = [estimate.sigmas[f"{name}[{n}]"] for n in range(len(values))]
    return list(zip(UPWASH_AWS_KN, values, sigmas, strict=True))


def _table(estimate: Estimate, name: str, fixed: bool) -> TableEstimate:
    cells = _cells(estimate, name)
    return {
        "aws_kn": [aws_kn for aws_kn, _, _ in cells],
        "value": [number(value) for _, value, _ in cells],
        "sigma": [0.0 if fixed else number(sigma) for _, _, sigma in cells],
        "fixed": fixed,
        "learnt": name in estimate.learnt,
    }


def _figure(estimate: Estimate, name: str, fixed: bool) -> FigureEstimate:
    digits = 3 if name.startswith("log_") else 1
    value, sigma = getattr(estimate.corrections, name), 0.0 if fixed else estimate.sigmas[name]
    return {
        "value": number(value, digits),
        "sigma": number(sigma, digits),
        "fixed": fixed,
        "learnt": name in estimate.learnt,
    }


def _stands_out(error: float, sigma: float, least: float) -> bool:
    return abs(error) >= max(least, SURE * sigma)


def _findings(estimate: Estimate) -> Iterator[tuple[str, str, str]]:
    yield from _log(estimate)
    yield from _vane(estimate)
    if rotation_deg := estimate.corrections.mast_rotation_deg:
        text = f"the vane reads {rotation_deg:.0f}° narrow on both tacks, as on a rotating mast"
        cure = "send the mast's angle: this correction holds only close-hauled, at one rotation"
        yield "mast_rotation_deg", text, cure
    yield from _upwash(estimate, "upwash_deg", "close-hauled", "tack")
    yield from _upwash(estimate, "run_upwash_deg", "downwind", "gybe")
    yield from _compass(estimate)


def _log(estimate: Estimate) -> Iterator[tuple[str, str, str]]:
    factor = estimate.corrections.log_factor
    if _stands_out(factor - 1, estimate.sigmas["log_factor"], LEAST_LOG_ERROR):
        text = f"the log reads {abs(factor - 1) * 100:.0f} % {'high' if factor > 1 else 'low'}"
        cure = f"multiply its calibration factor by {1 / factor:.2f}"
        yield "log_factor", text, cure if factor > 1 else f"clean the paddle wheel, or {cure}"
    share = estimate.corrections.log_tack_share
    if _stands_out(2 * share, 2 * estimate.sigmas["log_tack_share"], LEAST_LOG_ERROR):
        higher, lower = ("starboard", "port") if share > 0 else ("port", "starboard")
        text = f"the log reads {200 * abs(share):.0f} % higher on {higher} tack than on {lower}"
        yield "log_tack_share", text, "check that the paddle wheel points straight ahead"


def _vane(estimate: Estimate) -> Iterator[tuple[str, str, str]]:
    offset_deg = estimate.corrections.vane_offset_deg
    if _stands_out(offset_deg, estimate.sigmas["vane_offset_deg"], LEAST_ANGLE_DEG):
        wide, narrow = ("starboard", "port") if offset_deg > 0 else ("port", "starboard")
        text = f"the vane reads {abs(offset_deg):.0f}° wide on {wide} tack and narrow on {narrow}"
        yield "vane_offset_deg", text, f"change the wind angle offset by {-offset_deg:+.0f}°"


def _upwash(estimate: Estimate, name: str, when: str, turn: str) -> Iterator[tuple[str, str, str]]:
    aws_kn, wide_deg, sigma_deg = min(_cells(estimate, name), key=lambda cell: cell[2])
    if _stands_out(wide_deg, sigma_deg, LEAST_ANGLE_DEG):
        text = (
            f"{when} in {aws_kn:.0f} kn apparent, the vane reads {abs(wide_deg):.0f}° "
            f"{'wide' if wide_deg > 0 else 'narrow'} on both sides"
        )
        yield name, text, f"distrust the shift that the boat's own displays show after a {turn}"


def _compass(estimate: Estimate) -> Iterator[tuple[str, str, str]]:
    by, sigmas = estimate.corrections, estimate.sigmas
    offset_deg = by.compass_offset_deg
    if _stands_out(offset_deg, sigmas["compass_offset_deg"], LEAST_ANGLE_DEG):
        text = f"the compass reads {abs(offset_deg):.0f}° {'high' if offset_deg > 0 else 'low'}"
        cure = f"check the variation, then change the heading offset by {-offset_deg:+.0f}°"
        yield "compass_offset_deg", text, cure
    size_deg = hypot(by.deviation_sin_deg, by.deviation_cos_deg)
    sigma_deg = max(sigmas["deviation_sin_deg"], sigmas["deviation_cos_deg"])
    if _stands_out(size_deg, sigma_deg, LEAST_ANGLE_DEG):
        worst_deg = round(degrees(atan2(by.deviation_sin_deg, by.deviation_cos_deg)), -1)
        text = (
            f"the compass has {size_deg:.0f}° of deviation: high heading {worst_deg % 360:03.0f}°, "
            f"low heading {(worst_deg + 180) % 360:03.0f}°"
        )
        yield "deviation_sin_deg", text, "move iron and magnets away from it, and swing it again"
