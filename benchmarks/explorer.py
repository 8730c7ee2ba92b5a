"""Rewrites the tables of docs/explorer.md: python -m benchmarks.explorer"""

import tempfile
import time
from pathlib import Path
from statistics import median

import calibrate
from benchmarks.pages import fill, table
from calibrate.bundled import study_names
from calibrate.reports.explorer.model import explorer_of
from calibrate.reports.run_report import save_report
from tests.helpers.sliders import chromium, errors

POSITIONS, MOVES = 20, 60
EXAMPLE = Path(__file__).parent.parent / "examples/joist.toml"
OTHER_METHODS = [(name, method) for name in ("nbr8681", EXAMPLE) for method in ("sorm", "exact")]

# From the key's own time stamp until the frame with its figures has been painted.
_TIME_KEYS = """() => {
  window.times = [];
  addEventListener('keydown', key => requestAnimationFrame(
    () => setTimeout(() => times.push(performance.now() - key.timeStamp))), true);
}"""


def _accuracy(page, folder, name, method=None):
    study = calibrate.load_study(name, {"method": method} if method else {})
    result = calibrate.run(study)
    page.goto(save_report(result, folder, "en", figures=False).as_uri())
    found = errors(page, study, POSITIONS)
    mean, least, risk = (max(abs(each[k]) for each in found) for k in ("mean", "min", "risk"))
    label, outside = f"`{study.name}`", POSITIONS - len(found)
    return [label, result.summary["method"], outside, mean, least, f"{100 * risk:.1f} %"]


def _speed(page, folder):
    result = calibrate.run(calibrate.load_study("nbr8681"))
    start = time.perf_counter()
    explorer_of(result)
    seconds = time.perf_counter() - start
    file = save_report(result, folder, "en", figures=True)
    page.goto(file.as_uri())
    opening = page.evaluate("performance.getEntriesByType('navigation')[0].loadEventStart")
    page.evaluate(_TIME_KEYS)
    for index in range(MOVES):  # γ_W moves every family
        page.locator("[name=gamma_W]").press("ArrowRight" if index < MOVES / 2 else "ArrowLeft")
        page.wait_for_timeout(100)
    times = page.evaluate("times")
    return [
        ["A move, median", f"{median(times):.0f} ms"],
        [f"A move, slowest of {MOVES}", f"{max(times):.0f} ms"],
        ["Opening the page", f"{opening:.0f} ms"],
        ["report.html, with its figures", f"{file.stat().st_size / 1e6:.2f} MB"],
        ["Making the tables, in Python", f"{seconds:.2f} s"],
    ]


def main():
    with chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        speed = _speed(page, Path(scratch, "speed"))
        cases = [(name, None) for name in (*study_names(), EXAMPLE)] + OTHER_METHODS
        rows = [_accuracy(page, Path(scratch, str(i)), *case) for i, case in enumerate(cases)]
    header = ["study", "method", "outside", "mean β", "least β", "risk"]
    tables = {"speed": table(["`nbr8681`", "measured"], speed)}
    fill("explorer.md", tables | {"accuracy": table(header, rows, digits=4)})


if __name__ == "__main__":
    main()
