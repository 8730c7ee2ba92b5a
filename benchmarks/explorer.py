"""Rewrites the tables of docs/explorer.md: python -m benchmarks.explorer"""

import shutil
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import sync_playwright

import calibrate
from benchmarks.pages import fill, table
from calibrate.bundled import study_names
from calibrate.reports.explorer.model import explorer_of
from calibrate.reports.run_report import save_report

POSITIONS, MOVES = 20, 60
EXAMPLE = Path(__file__).parent.parent / "examples/joist.toml"
OTHER_METHODS = [(name, method) for name in ("nbr8681", EXAMPLE) for method in ("sorm", "exact")]

_SLIDERS = """() => [...document.querySelectorAll('input[type=range]')].map(
  slider => [slider.name, +slider.min, +slider.value, +slider.max])"""
_MOVE = """factors => {
  for (const slider of document.querySelectorAll('input[type=range]')) {
    if (!(slider.name in factors)) continue;
    slider.value = factors[slider.name];
    slider.dispatchEvent(new Event('input', {bubbles: true}));
  }
}"""
_OUTPUTS = """() => Object.fromEntries([...document.querySelectorAll('output[data-value]')].map(
  output => [output.name, +output.dataset.value]))"""
# From the key's own time stamp until the frame with its figures has been painted.
_TIME_KEYS = """() => {
  window.times = [];
  addEventListener('keydown', key => requestAnimationFrame(
    () => setTimeout(() => times.push(performance.now() - key.timeStamp))), true);
}"""


@contextmanager
def chromium():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"))


def move(page, factors):
    """Set these sliders, and give the page's figures. Outside its tables it has none."""
    page.evaluate(_MOVE, factors)
    return page.evaluate(_OUTPUTS)


def positions(page, count, seed):
    """In turn near the starting set, as a committee would try, and anywhere on the sliders."""
    names, *numbers = zip(*page.evaluate(_SLIDERS), strict=True)
    (low, start, high), generator = np.array(numbers), np.random.default_rng(seed)
    for index in range(count):
        anywhere = generator.uniform(low, high)
        values = anywhere if index % 2 else start + 0.3 * (anywhere - start)
        yield dict(zip(names, values.round(2).clip(low, high).tolist(), strict=True))


def solved(study, factors):
    """The summary of a set with the sliders' values, by direct solves."""
    own = {}
    for name, value in factors.items():
        material, _, factor = name.rpartition(".")
        (own.setdefault(material, {}) if material else own)[factor] = value
    trial = calibrate.evaluate(study.with_changes({"factor_sets.trial": own}))
    found = trial.summary["factor_sets"]["trial"]
    return found | found["beta"]


def errors(page, study, count, seed=1):
    """The page's figures less the direct ones, at each position that is inside its tables."""
    found = []
    for factors in list(positions(page, count, seed)):
        if shown := move(page, factors):
            direct = solved(study, factors)
            found.append({name: value - direct[name] for name, value in shown.items()})
            if "risk_change" in shown:  # as a share of the risk, or of a millionth of today's
                found[-1]["risk"] = found[-1]["risk_change"] / max(1 + direct["risk_change"], 1e-6)
    return found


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
        ["A move, median", f"{median(times):.0f} ms", "50 ms"],
        [f"A move, slowest of {MOVES}", f"{max(times):.0f} ms", "50 ms"],
        ["Opening the page", f"{opening:.0f} ms", ""],
        ["report.html, with its figures", f"{file.stat().st_size / 1e6:.2f} MB", "4 MB"],
        ["Making the tables, in Python", f"{seconds:.2f} s", ""],
    ]


def main():
    with chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        speed = _speed(page, Path(scratch, "speed"))
        cases = [(name, None) for name in (*study_names(), EXAMPLE)] + OTHER_METHODS
        rows = [_accuracy(page, Path(scratch, str(i)), *case) for i, case in enumerate(cases)]
    header = ["study", "method", "outside", "mean β", "least β", "risk"]
    tables = {"speed": table(["`nbr8681`", "measured", "goal"], speed)}
    fill("explorer.md", tables | {"accuracy": table(header, rows, digits=4)})


if __name__ == "__main__":
    main()
