"""Follows the guides as a reader would, and draws their pictures: python -m benchmarks.guides

A guide's steps are its `sh` blocks, and the edits that a comment on the page marks:
`<!-- edit: FILE -->` before a table of sheet, name, variant, column, old and new value, and
`<!-- append: FILE -->` before a `toml` block. A `text` block quotes what was printed before it.
"""

import contextlib
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

from benchmarks.pages import DOCS

PAGES = sorted((DOCS / "guides").glob("*.md"))
_STEP = re.compile(
    r"^```sh\n(?P<commands>.*?)^```"
    r"|^```text\n(?P<quote>.*?)^```"
    r"|^<!-- append: (?P<study>\S+) -->\n```toml\n(?P<addition>.*?)^```"
    r"|^<!-- edit: (?P<book>\S+) -->\n(?P<edits>.*?)\n\n",
    re.MULTILINE | re.DOTALL,
)
_WIDTH = 1000  # pixels, which is about a page's width on screen


def follow(page, run):
    """Takes the steps in this folder. Gives each quote, with what its commands printed."""
    quotes, printed = [], ""
    for step in _STEP.finditer(page.read_text("utf-8")):
        if step["commands"]:
            commands = [shlex.split(line) for line in step["commands"].splitlines()]
            assert {program for program, *_ in commands} == {"calibrate"}
            printed = "".join(run(arguments) for _, *arguments in commands)
        elif step["quote"]:
            quotes.append((step["quote"], printed))
        elif step["study"]:
            with Path(step["study"]).open("a", encoding="utf-8") as study:
                study.write(f"\n{step['addition']}")
        else:
            _edit(step["book"], step["edits"].splitlines()[2:])
    return quotes


def unprinted(quotes):
    """The quoted lines that were not printed, whatever their spacing."""
    return [
        line
        for quote, printed in quotes
        for line in quote.splitlines()
        if " ".join(line.split()) not in " ".join(printed.split())
    ]


def _edit(path, rows):
    book = openpyxl.load_workbook(path)
    for row in rows:
        sheet, name, variant, column, *values = (cell.strip(" `") for cell in row.split("|")[1:-1])
        old, new = (float(value.replace(",", ".")) for value in values)
        header, *lines = book[sheet].rows
        (line,) = (
            each for each in lines if (each[0].value, each[1].value or "") == (name, variant)
        )
        cell = line[[each.value for each in header].index(column)]
        assert cell.value == old, f"{name} has {cell.value}, and the guide says {old}"
        cell.value = new
    book.save(path)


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
    from benchmarks.explorer import chromium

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
