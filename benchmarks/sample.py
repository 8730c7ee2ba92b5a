"""Rewrites the sample report and its pictures in the docs: python -m benchmarks.sample"""

import shutil
import tempfile
from pathlib import Path

import calibrate
from benchmarks.pages import DOCS
from calibrate.reports.run_report import save_report
from tests.helpers.sliders import chromium

SAMPLE = DOCS.parent / "reports/sample/report.html"


def main():
    result = calibrate.run(calibrate.load_study("nbr8681-2025"))
    SAMPLE.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copyfile(save_report(result, Path(folder), "en", figures=True), SAMPLE)
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(SAMPLE.resolve().as_uri())
        page.screenshot(path=DOCS / "images/explorer.png")


if __name__ == "__main__":
    main()
