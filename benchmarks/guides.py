"""Follows the guides as a reader would, and draws their pictures: python -m benchmarks.guides"""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.pages import DOCS
from tests.helpers.guides import PAGES, follow, unprinted

_WIDTH = 1000  # pixels, which is about a page's width on screen


def _run(arguments):
    command = [sys.executable, "-m", "calibrate", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    return done.stdout + done.stderr


def _keep(source, name):
    from PIL import Image

    picture = Image.open(source).convert("RGB")
    picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    picture.quantize(128).save(DOCS / "images" / name, optimize=True)


def _photograph(report, address, name):
    from tests.helpers.sliders import chromium

    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(Path(report).resolve().as_uri() + address)
        page.screenshot(path="screen.png")
    _keep("screen.png", name)


def main():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for page in PAGES:
            if lines := unprinted(follow(page, _run)):
                sys.exit("\n".join([f"{page.name} quotes what is not printed:", *lines]))
        _keep("reports/comparison/figures/envelopes.png", "guide-wind.png")
        _keep("reports/amended/figures/families.png", "guide-families.png")
        _photograph("reports/committee/report.html", "#_from=proposal", "guide-proposal.png")


if __name__ == "__main__":
    main()
