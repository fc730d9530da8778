"""A survey's result as lines of plain text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from advisor.instruments.checkup.survey import FEW_TURNS, Checkup, QuantityHeard, TimeShare
from advisor.messages.instruments import FigureEstimate, TableEstimate

QUANTITIES = {
    "water_speed": "boat speed",
    "ground_track": "GPS course and speed",
    "utc": "date and time",
    "waypoint": "plotter's waypoint",
}
NO_CALIBRATION = "too few turns to judge vane, log and compass: sail several tacks and gybes"


def checkup_lines(result: Checkup) -> Iterator[str]:
    yield from _summary(result)
    yield from _section("Heard", (_heard(name, how) for name, how in result["heard"].items()))
    yield from _section("Missing", (f"{m['name']}: {m['text']}" for m in result["missing"]))
    yield from _section("Worked around", map(_share, result["notes"]))
    refusals = sorted(result["refused"].items(), key=lambda pair: -pair[1])
    yield from _section("Refused", (f"{cause}: {count:,}" for cause, count in refusals))
    yield from _section("To adjust", _adjustments(result))
    if result["calibration"]["turns"] >= FEW_TURNS:
        title = f"Calibration from {result['calibration']['turns']} turns, as [calibration] keys"
        yield from _section(title, _estimates(result["calibration"]["estimates"]))


def _section(title: str, rows: Iterable[str]) -> Iterator[str]:
    lines = [f"  {row}" for row in rows]
    if lines:
        yield from ("", title, *lines)


def _summary(result: Checkup) -> Iterator[str]:
    seconds = result["seconds"]
    span = f"{seconds} s" if seconds < 120 else f"{seconds / 60:.0f} min"
    text = f"{result['lines']:,} lines in {span}." if result["lines"] else f"{span} of data."
    if result["true_wind_pct"] is not None:
        text += f" Wind, heading and speed were all known {result['true_wind_pct']} % of the time."
    yield text
    yield from (f"  {_share(lack)}" for lack in result["lacking"])


def _share(note: TimeShare) -> str:
    return f"{note['text']} ({note['time_pct']} % of the time)"


def _heard(name: str, how: QuantityHeard) -> str:
    parts = [f"from {how['source']}"]
    if how["every_s"] is not None:
        parts.append(f"every {max(how['every_s'], 0.1):g} s")
    if how["time_pct"] is not None:
        parts.append(f"{how['time_pct']} % of the time")
    spares = f"; spare: {', '.join(how['standby'])}" if how["standby"] else ""
    return f"{QUANTITIES.get(name, name.replace('_', ' ')):<22}{', '.join(parts)}{spares}"


def _adjustments(result: Checkup) -> Iterator[str]:
    for found in result["findings"]:
        yield found["text"]
        yield f"    {found['cure']}"
    calibration = result["calibration"]
    if calibration["findings"]:
        yield "The advisor corrects vane, log and compass itself; adjusting mends the displays."
        yield "After adjusting one, send the command reset_calibration."
    if calibration["turns"] < FEW_TURNS:
        yield NO_CALIBRATION
    elif not result["findings"]:
        yield "nothing stands out"


def _estimates(estimates: dict[str, FigureEstimate | TableEstimate]) -> Iterator[str]:
    for name, estimate in estimates.items():
        sigma = estimate["sigma"]
        doubt = f"± {sigma}"
        if isinstance(sigma, list):
            cells = [cell for cell in sigma if cell is not None]
            doubt = f"± {min(cells)} to {max(cells)}"
        if estimate["fixed"] or estimate["learnt"]:
            setting = f"{name} = {estimate['value']}"
            yield f"{setting:<44}# {'fixed in the config' if estimate['fixed'] else doubt}"
