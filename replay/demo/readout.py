"""The demo's readout: a live screen on a terminal, and plain lines anywhere else."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.align import Align
from rich.console import Console, Group, RenderableType
from rich.layout import Layout
from rich.live import Live
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from advisor.common.geo import Position
from advisor.common.units import wrap180
from advisor.messages.wind import ForecastPayload
from replay.demo.canvas import Canvas, Dot, large
from replay.demo.logbook import WIND_S, Logbook, bearing, figure, minutes

FRAME_S = 0.1
PLAIN_EVERY_S = 10
COUNTDOWN_S = 30
FORECAST_S = 120
CALL_ROWS, NUMBER_ROWS = 9, 5
_CALL_STYLES = {"hold": "green", "tack": "bold red", "gybe": "bold red", "none": "dim"}


@contextmanager
def readout(
    book: Logbook, marks: Sequence[Position], hints: Sequence[str]
) -> Iterator[Callable[[], None]]:
    """Gives the function to call once each second of boat time."""
    console = Console()
    if not console.is_terminal or console.is_dumb_terminal or console.encoding != "utf-8":
        print(*hints, sep="\n", flush=True)
        yield _PlainLines(book).show
        return
    drawn_s = -math.inf

    def show() -> None:
        nonlocal drawn_s
        if time.monotonic() - drawn_s >= FRAME_S:
            live.update(screen(book, marks, hints, *console.size), refresh=True)
            drawn_s = time.monotonic()

    with Live(console=console, screen=True, auto_refresh=False) as live:
        yield show
    print(*book.entries, sep="\n")


class _PlainLines:
    def __init__(self, book: Logbook) -> None:
        self._book = book
        self._seconds = 0
        self._entries_shown = 0

    def show(self) -> None:
        book = self._book
        if new := book.entry_count - self._entries_shown:
            print(*list(book.entries)[-new:], sep="\n", flush=True)
        elif self._seconds % PLAIN_EVERY_S == 0:
            boat = book.instruments
            print(
                f"{book.clock}  wind {bearing(boat['twd_deg'] if boat else None)}"
                f" {figure(boat['tws_kn'] if boat else None, '4.1f', ' kn')},"
                f" boat {figure(boat['stw_kn'] if boat else None, '.1f', ' kn')}"
                f"  {book.action}: {book.reason}",
                flush=True,
            )
        self._seconds += 1
        self._entries_shown = book.entry_count


def screen(
    book: Logbook, marks: Sequence[Position], hints: Sequence[str], columns: int, rows: int
) -> Layout:
    rows -= len(hints)
    chart_columns = columns * 2 // 5
    spare_rows = max(rows - CALL_ROWS - NUMBER_ROWS, 8)
    wind_rows = max(spare_rows * 3 // 5, 5)
    entries = list(book.entries)[-max(spare_rows - wind_rows - 2, 1) :]
    left = Layout()
    left.split_column(
        Layout(_call(book), size=CALL_ROWS),
        Layout(_panel(_numbers(book), "Boat"), size=NUMBER_ROWS),
        Layout(_wind(book, columns - chart_columns - 4, wind_rows - 2), size=wind_rows),
        Layout(_panel(Text("\n".join(entries), no_wrap=True), "Log")),
    )
    body, page = Layout(), Layout()
    body.split_row(
        left, Layout(_chart(book, marks, chart_columns - 4, rows - 2), size=chart_columns)
    )
    page.split_column(body, Layout(Text("\n".join(hints), "dim", no_wrap=True), size=len(hints)))
    return page


def _panel(content: RenderableType, title: str, style: str = "dim") -> Panel:
    return Panel(content, title=Text(title, "not dim"), title_align="left", border_style=style)


def _call(book: Logbook) -> Panel:
    advice = book.advice
    action, next_turn_s = book.action, advice["next_turn_s"] if advice else None
    word, style = "--" if action == "none" else action.upper(), _CALL_STYLES[action]
    if action == "hold" and next_turn_s is not None and next_turn_s <= COUNTDOWN_S:
        word, style = str(max(round(next_turn_s), 0)), "yellow"
    if book.to_start_s is not None:
        word, style = str(math.ceil(book.to_start_s)), "yellow"
    reason = Text(book.reason, "bold", justify="center")
    content = Group(Align.center(Text(large(word), style, no_wrap=True)), Text(), reason)
    return _panel(content, f"Sailing Advisor  {book.clock}", style)


def _numbers(book: Logbook) -> Table:
    boat, target = book.instruments, book.performance
    twa_deg, target_deg = (
        boat["twa_deg"] if boat else None,
        target["target_twa_deg"] if target else None,
    )
    side = "" if twa_deg is None else " stbd" if twa_deg > 0 else " port"
    table = Table.grid(expand=True, padding=(0, 1))
    for style in ("dim", "bold", "dim", "bold"):
        table.add_column(style=style, no_wrap=True)
    table.add_row(
        "speed",
        figure(boat["stw_kn"] if boat else None, ".1f", " kn"),
        "target",
        figure(target["target_speed_kn"] if target else None, ".1f", " kn"),
    )
    table.add_row(
        "angle",
        figure(twa_deg and abs(twa_deg), "3.0f", f"°{side}").strip().ljust(9),
        "target",
        figure(target_deg and abs(target_deg), ".0f", "°"),
    )
    table.add_row(
        "heading",
        bearing(boat["heading_deg"] if boat else None),
        "of polar",
        figure(target["polar_pct"] if target else None, ".0f", " %").ljust(7),
    )
    return table


def _wind(book: Logbook, columns: int, rows: int) -> Panel:
    """The last minutes of wind direction, running into the forecast and its band."""
    canvas = Canvas(max(columns, 1), max(rows, 1))
    boat, forecast = book.instruments, book.forecast
    title = f"Wind {bearing(boat['twd_deg'] if boat else None)}"
    title += f" {figure(boat['tws_kn'] if boat else None, '.1f', ' kn')}, and forecast"
    if not book.twd_deg:
        return _panel(canvas.text(), title)
    now_deg = book.twd_deg[-1]
    mean_deg = now_deg + sum(wrap180(deg - now_deg) for deg in book.twd_deg) / len(book.twd_deg)
    span_deg = max(10.0, *(abs(wrap180(deg - mean_deg)) + 1 for deg in book.twd_deg))

    def at(from_now_s: float, deg: float) -> Dot:
        across = (from_now_s + WIND_S) / (WIND_S + FORECAST_S)
        return across * canvas.width, (1 - wrap180(deg - mean_deg) / span_deg) * canvas.height / 2

    canvas.line([at(-WIND_S, mean_deg), at(FORECAST_S, mean_deg)], "dim", spacing=4)
    ahead = _ahead(forecast) if forecast else []
    for side, style in ((-1, "blue"), (1, "blue"), (0, "yellow")):
        dots = [at(ahead_s, deg + side * band_deg) for ahead_s, deg, band_deg in ahead]
        canvas.line([at(0, now_deg), *dots], style)
    canvas.line([at(-age_s, deg) for age_s, deg in enumerate(reversed(book.twd_deg))], "cyan")
    canvas.label(0, 0, "right", "dim")
    canvas.label(0, canvas.height - 1, "left", "dim")
    return _panel(canvas.text(), title)


def _ahead(forecast: ForecastPayload) -> list[tuple[int, float, float]]:
    """Seconds ahead, direction and half-width of the band, wherever all are known."""
    rows = zip(forecast["horizon_s"], forecast["twd_deg"], forecast["band80_deg"], strict=False)
    return [(s, deg, band) for s, deg, band in rows if deg is not None and band is not None]


def _chart(book: Logbook, marks: Sequence[Position], columns: int, rows: int) -> Panel:
    """North up, with the track behind and the planned route ahead."""
    canvas, route = Canvas(max(columns, 1), max(rows, 1)), book.route
    centred = marks or list(book.track)[-1:] or [Position(0.0, 0.0)]  # training has no marks
    places = [centred[0].offset_m(place) for place in (*centred, *book.track)]
    norths = [north_m for _, north_m in places]
    mid_east_m = sum(east_m for east_m, _ in places[: len(centred)]) / len(centred)
    mid_north_m = (min(norths) + max(norths)) / 2
    width_m = 2 * max(abs(east_m - mid_east_m) for east_m, _ in places)
    scale = 0.92 / max(width_m / canvas.width, (max(norths) - min(norths)) / canvas.height, 1.0)

    def at(place_m: tuple[float, float]) -> Dot:
        east_m, north_m = place_m[0] - mid_east_m, place_m[1] - mid_north_m
        return canvas.width / 2 + east_m * scale, canvas.height / 2 - north_m * scale

    planned = [Position(point["lat"], point["lon"]) for point in (route["points"] if route else ())]
    canvas.line([at(centred[0].offset_m(place)) for place in planned], "yellow", spacing=3)
    canvas.line([at(place) for place in places[len(centred) :]], "cyan")
    for place in places[: len(marks)]:
        canvas.label(*at(place), "◆", "bold red")
    if book.track:
        heading_deg = (book.instruments["heading_deg"] if book.instruments else None) or 0.0
        canvas.label(*at(places[-1]), "↑↗→↘↓↙←↖"[round(heading_deg / 45) % 8], "bold reverse")
    title = (
        f"{book.mark_name} in {minutes(route['eta_s'])}" if route and book.mark_name else "Course"
    )
    return _panel(canvas.text(), title)
