"""A report's sliders in Chromium, and direct solves to set beside them."""

import shutil
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import sync_playwright

import calibrate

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
