"""The workbench on bnsf in headless Chromium, which shares the machine's cores with the server."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from statistics import median, quantiles
from typing import Any

from benches.common import SEEDS, Lines, data, table

#: Presses a button. Gives the milliseconds until the frame that shows the new cost, and until all views have followed.
_PRESS = """async (button) => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const until = (target, options, test) => new Promise((done) =>
    new MutationObserver((_, watcher) => test() && done(watcher.disconnect())).observe(target, options));
  const began = performance.now();
  const costed = until(document.getElementById("last"), { childList: true }, () => true);
  const drawn = until(document.body, { attributes: true }, () => document.body.ariaBusy === "false");
  button.click();
  await costed.then(frame);
  const first = performance.now() - began;
  await drawn.then(frame);
  return [first, performance.now() - began];
}"""
_FRAMES = """() => {
  window.frameTimes = [];
  const note = (time) => window.frameTimes.push(time) && requestAnimationFrame(note);
  requestAnimationFrame(note);
}"""
TRAINS = 3


@contextmanager
def _served() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        files = data("service-plan/bnsf"), data("service-plan/bnsf.plan.json")
        command = [
            sys.executable,
            "-m",
            "railga",
            "serve",
            *map(str, files),
            "--no-browser",
            "--folder",
            folder,
        ]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            assert process.stdout
            try:
                yield process.stdout.readline().strip()
            finally:
                process.kill()


def _settle(page: Any) -> None:
    page.wait_for_selector("body[aria-busy=false]")


def _find(page: Any, text: str) -> None:
    page.fill("#find", text)
    page.press("#find", "Enter")
    _settle(page)


def _edits(page: Any, number: int) -> Iterator[tuple[str, list[float]]]:
    def press(name: str) -> list[float]:
        found: list[float] = page.get_by_role("button", name=name, exact=True).first.evaluate(_PRESS)
        return found

    _find(page, f"train T{number}")
    page.fill("#detail [name=departure]", "04:44")
    yield "Set a train's time", press("Set time")
    page.get_by_label("Su", exact=True).uncheck()
    yield "Set its days", press("Set days")
    yield "Undo", press("Undo")
    yield "Cancel it", press("Cancel train")
    press("Undo")
    # The first that rides that train.
    _find(page, f"train T{number}")
    page.locator("#detail .chips button").first.click()
    _settle(page)
    page.get_by_role("button", name="Move to other trains…").click()
    _settle(page)
    if page.locator("#choices .proposal").count():
        yield "Move a block", press("Take")


def _frames(page: Any) -> list[float]:
    """The milliseconds between them, while a train is dragged over the busiest line."""
    line = page.locator("#graph polyline").last
    line.scroll_into_view_if_needed()
    x, y = line.evaluate(
        "(line) => [line.getPointAtLength(9).matrixTransform(line.getScreenCTM())].map((p) => [p.x, p.y])[0]"
    )
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(_FRAMES)
    page.mouse.move(x + 240, y, steps=120)
    times, is_moving = page.evaluate("window.frameTimes"), page.locator("#drag-time").is_visible()
    page.keyboard.press("Escape")
    page.mouse.up()
    assert is_moving
    return [b - a for a, b in pairwise(times)]


def run() -> Lines:
    from playwright.sync_api import sync_playwright

    opening, edits, frames = (
        list[tuple[float, float]](),
        defaultdict[str, list[list[float]]](list),
        list[float](),
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for seed in SEEDS:
            page, launched = browser.new_page(viewport={"width": 1280, "height": 800}), time.monotonic()
            with _served() as address:
                listening = time.monotonic()
                page.goto(address)
                page.wait_for_function("() => document.querySelector('#grid tbody tr')")
                opening.append((listening - launched, time.monotonic() - listening))
                frames += _frames(page)
                for number in range(TRAINS):
                    for name, times in _edits(page, 10 * seed + number):
                        edits[name].append(times)
            page.close()
    yield from table(
        [
            "From launch to listening, s",
            "Then to a page that is ready, s",
            "A frame of a drag, ms",
            "The slowest in twenty",
        ],
        [
            [
                *(f"{median(each):.1f}" for each in zip(*opening, strict=True)),
                f"{median(frames):.0f}",
                f"{quantiles(frames, n=20)[-1]:.0f}",
            ]
        ],
    )
    yield from table(
        ["Edit", "To its cost, median ms", "Most", "To the map, diagram and table, median ms"],
        (
            [name, f"{median(costs):.0f}", f"{max(costs):.0f}", f"{median(views):.0f}"]
            for name, times in edits.items()
            for costs, views in [zip(*times, strict=True)]
        ),
    )
