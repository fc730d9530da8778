"""Pictures of the cockpit, from the real server and a simulated boat.

python scripts/screenshot_cockpit.py                  writes docs/images/cockpit.png
python scripts/screenshot_cockpit.py --gallery DIR    every view, call and theme, on each device
"""

from __future__ import annotations

import argparse
import asyncio
import io
import shutil
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.async_api import Browser, Page, async_playwright

from advisor import Advisor
from advisor.messages import Message, Payload
from advisor.service.hub import Hub
from advisor.service.loop import alongside
from advisor.service.web import Cockpit
from advisor.service.wiring import with_flags
from replay.simulator import Faults, ShiftyWind, SimulatedBoat

PICTURE = Path(__file__).parents[1] / "docs/images/cockpit.png"
DEVICES = {
    "phone": (390, 750),
    "phone-wide": (844, 370),
    "small-phone": (340, 560),
    "tablet": (820, 1130),
    "tablet-wide": (1130, 780),
    "e-reader": (600, 760),
    "e-reader-wide": (800, 560),
}
VIEWS = ("race", "start", "wind", "course", "polar", "health", "crew", "marks", "new")
LONGEST_SAIL_S = 3600
GAP_PX, BEZEL_PX = 24, 14


class Scene:
    """A simulated boat that stands still between `sail_until`s, with the cockpit watching."""

    def __init__(self, browser: Browser) -> None:
        self._browser = browser
        self.boat = SimulatedBoat(3, wind=ShiftyWind(3, 250.0, 12.0, shift_deg=9.0), leg_m=3200)
        config = with_flags(
            self.boat.config(shore={"shoreline": False}), mqtt="off", http="127.0.0.1:0"
        )
        self.cockpit = Cockpit(config)
        self.hub = Hub(Advisor(config), [self.cockpit], clock=lambda: self.boat.t_s)
        self._latest: dict[str, Message] = {}

    def sail_until(self, wanted: Callable[[Payload], object], at_least_s: float = 0.0) -> None:
        """Stops at the first advice that is wanted."""
        for second in range(LONGEST_SAIL_S):
            for line in self.boat.step():
                messages = self.hub.advisor.feed(line, self.boat.t_s)
                self.hub.publish(messages)
                for message in messages:
                    self.boat.hear(message)
                    if message.topic == "advisor/instruments":
                        self._latest.pop("advisor/start", None)
                    self._latest[message.topic] = message
            if second >= at_least_s and wanted(self._latest["advisor/advice"].payload):
                return
        raise SystemExit("The simulated boat never met that situation.")

    def sail_for(self, seconds: float) -> None:
        self.sail_until(lambda advice: True, seconds)

    async def stay_alive(self) -> None:
        """Repeats the moment, or the page would rightly say that the data has stopped."""
        while True:
            self.hub.publish(self._latest.values())
            await asyncio.sleep(1.0)

    async def open(self) -> Page:
        page = await self._browser.new_page()
        page.on("pageerror", lambda error: print("page error:", error))
        await page.goto(str(self.cockpit.address))
        return page


async def shot(page: Page, device: str, view: str = "race", theme: str = "day") -> Image.Image:
    width, height = DEVICES[device]
    await page.set_viewport_size({"width": width, "height": height})
    await page.evaluate(
        """async ([view, theme]) => {
          location.hash = view;
          (await import("./settings.js")).choose("theme", theme);
        }""",
        [view, "paper" if device.startswith("e-reader") else theme],
    )
    await page.wait_for_selector(f"#{view}-view")
    return Image.open(io.BytesIO(await page.screenshot()))


async def await_call(page: Page, kind: str) -> None:
    await page.wait_for_selector(f".call[data-kind={kind}]")


def side_by_side(pictures: list[Image.Image], width_px: int) -> Image.Image:
    """Each in a bezel, in rows of at most `width_px`."""
    places, x, y, bottom = [], 0, 0, 0
    for picture in pictures:
        width, height = (side + 2 * BEZEL_PX for side in picture.size)
        if x and x + width > width_px:
            x, y = 0, bottom + GAP_PX
        places.append((x, y, x + width, y + height))
        x, bottom = x + width + GAP_PX, max(bottom, y + height)
    sheet = Image.new("RGBA", (max(place[2] for place in places), bottom))
    for picture, place in zip(pictures, places, strict=True):
        ImageDraw.Draw(sheet).rounded_rectangle(place, 2 * BEZEL_PX, fill="#30363d")
        sheet.paste(picture, (place[0] + BEZEL_PX, place[1] + BEZEL_PX))
    return sheet


def lifted(advice: Payload) -> bool:
    return str(advice["reason"]).startswith("lifted") and advice["lift_deg"] > 4


def calling(turn: str) -> Callable[[Payload], bool]:
    return lambda advice: advice["action"] == turn


def counting(advice: Payload) -> bool:
    return advice["action"] == "hold" and 8 < (advice["next_turn_s"] or 0) < 22


async def readme_picture(scene: Scene) -> None:
    scene.sail_until(lambda advice: advice["action"] == "hold", at_least_s=640)
    scene.sail_until(lambda advice: advice["action"] == "tack" and advice["lift_deg"] < -4)
    page = await scene.open()
    await await_call(page, "turn")
    tablet = await shot(page, "tablet-wide")
    scene.sail_until(lifted, at_least_s=45)
    await await_call(page, "hold")
    sheet = side_by_side([tablet, await shot(page, "phone", theme="night")], 2000)
    paper = Image.alpha_composite(Image.new("RGBA", sheet.size, "white"), sheet).convert("RGB")
    paper.quantize(256, Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)


async def gallery(scene: Scene, folder: Path, devices: list[str]) -> None:
    calls: dict[str, list[Image.Image]] = {device: [] for device in devices}

    async def show_call(kind: str, view: str = "race") -> None:
        await asyncio.sleep(0.3)
        await await_call(page, kind)
        for device in devices:
            calls[device].append(await shot(page, device, view))
            if kind in ("turn", "countdown") and not device.startswith("e-reader"):
                calls[device].append(await shot(page, device, "course", "night"))

    page = await scene.open()
    scene.sail_for(5)
    scene.hub.command("ping", '{"end": "boat"}')
    await show_call("none")
    scene.boat.hold_angle(82.0)
    scene.sail_for(40)
    scene.hub.command("ping", '{"end": "pin"}')
    scene.hub.command("timer", '{"minutes": 1}')
    scene.boat.hold_angle(140.0)
    scene.sail_for(25)
    scene.boat.hold_angle(None)
    await show_call("start", "start")
    scene.sail_until(lifted, at_least_s=550)
    await await_call(page, "hold")
    for device in devices:
        views = [await shot(page, device, view) for view in VIEWS]
        views.append(await shot(page, device, "race", "night"))
        await asyncio.to_thread(side_by_side(views, 2400).save, folder / f"{device}-views.png")
    scene.sail_until(counting)
    await show_call("countdown")
    for turn in ("tack", "gybe"):
        scene.sail_until(calling(turn))
        await show_call("turn")
    scene.boat.faults = Faults(silent=("MWV",))
    scene.sail_for(10)
    await show_call("fault", "health")
    await show_call("fault")
    for device, pictures in calls.items():
        side_by_side(pictures, 2400).save(folder / f"{device}-calls.png")


@asynccontextmanager
async def staged() -> AsyncIterator[Scene]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    async with async_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-lcd-text"]
        scene = Scene(await playwright.chromium.launch(executable_path=chromium, args=flags))
        async with scene.hub.serving(), alongside([scene.stay_alive()]):
            await asyncio.sleep(0.2)  # for the server to take its port
            yield scene


async def main(folder: Path | None, devices: list[str]) -> None:
    async with staged() as scene:
        await (gallery(scene, folder, devices) if folder else readme_picture(scene))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pictures of the cockpit, from the simulator.")
    parser.add_argument("--gallery", type=Path, metavar="DIR")
    parser.add_argument("--device", action="append", choices=DEVICES, help="for the gallery")
    options = parser.parse_args()
    (options.gallery or PICTURE.parent).mkdir(parents=True, exist_ok=True)
    asyncio.run(main(options.gallery, options.device or list(DEVICES)))
