"""Follows a guide as a reader would.

A guide's steps are its `sh` blocks, and the edits that a comment on the page marks:
`<!-- edit: FILE -->` before a table of sheet, name, variant, column, old and new value, and
`<!-- append: FILE -->` before a `toml` block. A `text` block quotes what was printed before it.
"""

import re
import shlex
from pathlib import Path

import openpyxl

from tests.helpers.places import ROOT

PAGES = sorted((ROOT / "docs/guides").glob("*.md"))
_STEP = re.compile(
    r"^```sh\n(?P<commands>.*?)^```"
    r"|^```text\n(?P<quote>.*?)^```"
    r"|^<!-- append: (?P<study>\S+) -->\n```toml\n(?P<addition>.*?)^```"
    r"|^<!-- edit: (?P<book>\S+) -->\n(?P<edits>.*?)\n\n",
    re.MULTILINE | re.DOTALL,
)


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
