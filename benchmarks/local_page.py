"""The local page in Chromium, on the codes in force: python -m benchmarks.local_page

It times a slider's move and an edit of a statistic. With `pictures`, it instead follows the guide
in Portuguese, and writes the pictures of that guide and of docs/app.md.
"""

import io
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from statistics import median

from PIL import Image
from playwright.sync_api import sync_playwright

from benchmarks.pages import DOCS

_MOVES = 15
_PAUSE = 1000  # ms, in which the page tells the server of the last move
_COV = 5  # the column of the statistics, from 0
_ROWS = {"D": 0, "L_50": 2, "W_50": 4}
_TIME_THE_NEXT_MOVE = """() => {
  const mean = document.querySelector('output[name=mean]');
  const before = mean.dataset.value;
  window.move = new Promise((done, fail) => addEventListener('keydown', ({timeStamp}) =>
    requestAnimationFrame(() => setTimeout(() => mean.dataset.value === before
      ? fail(new Error('The mean did not follow.'))
      : done((performance.now() - timeStamp) / 1000))), {once: true, capture: true}));
}"""


@contextmanager
def _page(language):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "calibrate", "app", "--port", str(port), "--lang", language]
    quiet = os.environ | {"BROWSER": "true"}  # so that no window opens
    server = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=quiet)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        with sync_playwright() as driver:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(300_000)
            page.goto(f"http://127.0.0.1:{port}")
            page.locator(".headline").wait_for()
            _settle(page)
            yield page
    finally:
        server.terminate()
        server.wait()


def _settle(page):
    for _ in range(2):
        page.wait_for_timeout(_PAUSE)
        page.locator('[data-test-script-state="notRunning"]').wait_for()


def _view(page, name):
    page.get_by_test_id("stSidebar").get_by_text(name, exact=True).click()
    _settle(page)


def _press(page, name):
    page.get_by_role("button", name=name).click()
    _settle(page)


def _type_cov(page, name, text):
    """All but the key that ends the edit."""
    page.get_by_test_id("data-grid-canvas").click(position={"x": 60, "y": 50}, force=True)
    for key in ["ArrowDown"] * _ROWS[name] + ["ArrowRight"] * _COV + ["Enter"]:
        page.wait_for_timeout(200)
        page.keyboard.press(key)
    page.locator(".gdg-input").fill(text)
    page.wait_for_timeout(200)


def _sliders(page, view):
    _view(page, view)
    page.frame_locator("iframe").locator(".running").wait_for()
    return page.main_frame.child_frames[0]


def seconds_for_a_move():
    """From a key press on γ_W until its frame is painted."""
    with _page("en") as page:
        frame, times = _sliders(page, "Try a proposal"), []
        for _ in range(_MOVES):
            page.wait_for_timeout(_PAUSE)
            frame.evaluate(_TIME_THE_NEXT_MOVE)
            frame.press("[name=gamma_W]", "ArrowRight")
            times.append(frame.evaluate("window.move"))
        return median(times)


def seconds_for_an_edit():
    """From Enter in a cell until the new envelopes are there: the longest of three edits.

    The dead load is among them, as it is in every combination of every family.
    """
    with _page("en") as page:
        _view(page, "Statistics")
        times, picture = [], "document.querySelector('.report img')?.src"
        for name, cov in (("W_50", "0.42"), ("D", "0.15"), ("L_50", "0.3")):
            _type_cov(page, name, cov)
            page.evaluate(f"window.before = {picture}")
            start = time.perf_counter()
            page.keyboard.press("Enter")
            page.wait_for_function(f"({picture} ?? window.before) !== window.before")
            times.append(time.perf_counter() - start)
            _settle(page)
        return max(times)


def _photograph(page, name):
    page.mouse.move(1360, 760)
    page.wait_for_timeout(_PAUSE)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(128).save(DOCS / "images" / name, optimize=True)


def write_pictures():
    with _page("pt") as page:
        _photograph(page, "guia.png")
        _view(page, "Estatísticas")
        _type_cov(page, "W_50", "0,42")
        page.keyboard.press("Enter")
        _settle(page)
        _photograph(page, "guia-estatistica.png")
        _view(page, "English")
        _photograph(page, "app.png")
        _view(page, "Português")
        if page.get_by_role("button", name="Manter o alvo").count():
            _press(page, "Manter o alvo")
        _view(page, "Comparar calibrações")
        _photograph(page, "guia-comparar.png")
        _view(page, "Dos ensaios ao coeficiente")
        _press(page, "Experimentar com ensaios")
        _photograph(page, "guia-ensaios.png")


if __name__ == "__main__":
    if sys.argv[1:] == ["pictures"]:
        write_pictures()
    else:
        print(f"A move takes {1000 * seconds_for_a_move():.0f} ms.")
        print(f"An edit takes {seconds_for_an_edit():.2f} s.")
