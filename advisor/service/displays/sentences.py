"""NMEA 0183 for displays. An unknown figure leaves its sentence out, or its field empty."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import xor

from advisor.common.units import KNOT_MS, NAUTICAL_MILE_M
from advisor.config.displays import DisplaysConfig
from advisor.messages import direction, number
from advisor.service.displays.figures import Figures, scaled

KNOT_KMH = NAUTICAL_MILE_M / 1000


def sentences(figures: Figures, config: DisplaysConfig) -> list[str]:
    bodies = (
        body for name in _WRITERS if name in config.sentences for body in _WRITERS[name](figures)
    )
    return [_framed(body if body.startswith("P") else config.talker + body) for body in bodies]


def _vpw(figures: Figures) -> Iterator[str]:
    """$SAVPW,4.76,N,2.45,M: speed made good to windward, negative on a run."""
    if figures.performance and (vmg_kn := figures.performance["vmg_kn"]) is not None:
        yield f"VPW,{_field(vmg_kn, 2)},N,{_field(vmg_kn * KNOT_MS, 2)},M"


def _mwd(figures: Figures) -> Iterator[str]:
    """$SAMWD,355.8,T,353.0,M,11.3,N,5.8,M: the calibrated true wind."""
    if (twd_deg := figures.twd_deg) is not None:
        speeds = f"{_field(figures.tws_kn)},N,{_field(scaled(figures.tws_kn, KNOT_MS))},M"
        yield f"MWD,{_bearing(twd_deg)},T,{_bearing(figures.magnetic(twd_deg))},M,{speeds}"


def _pnkep(figures: Figures) -> Iterator[str]:
    """NKE's polar speed (01), other tack (02), best angle and performance (03), current (05)."""
    boat, performance = figures.boat, figures.performance
    if performance and (polar_kn := performance["polar_speed_kn"]) is not None:
        yield f"PNKEP,01,{_knots_and_kmh(polar_kn)}"
    if (other_deg := figures.magnetic(figures.other_tack_deg)) is not None:
        yield f"PNKEP,02,{_bearing(other_deg)}"
    if performance and (target_deg := performance["target_twa_deg"]) is not None:
        shares = f"{_field(performance['vmg_pct'])},{_field(performance['polar_pct'])}"
        yield f"PNKEP,03,{_field(abs(target_deg))},{shares}"
    set_deg, drift_kn = (boat["set_deg"], boat["drift_kn"]) if boat else (None, None)
    if set_deg is not None and drift_kn is not None:
        yield f"PNKEP,05,{_bearing(set_deg)},{_knots_and_kmh(drift_kn)}"


_WRITERS = {"VPW": _vpw, "MWD": _mwd, "PNKEP": _pnkep}


def _field(value: float | None, digits: int = 1) -> str:
    rounded = number(value, digits)
    return "" if rounded is None else f"{rounded:.{digits}f}"


def _bearing(deg: float | None) -> str:
    return _field(direction(deg))


def _knots_and_kmh(speed_kn: float) -> str:
    return f"{_field(speed_kn, 2)},N,{_field(speed_kn * KNOT_KMH, 2)},K"


def _framed(body: str) -> str:
    return f"${body}*{reduce(xor, body.encode()):02X}"
