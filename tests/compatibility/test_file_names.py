"""Scripts open a report's files by name, and Excel's formulas refer to its sheets by name.

release-files.json lists what each release wrote for its commands.txt, with figures, in each
language: the files, but for the SVG beside each PNG, and each workbook's sheets.
"""

import json
import re
import shutil
from pathlib import Path

import openpyxl
import pytest

from calibrate.reports.formats import figures
from tests.helpers.places import DATA

WRITTEN = json.loads((DATA / "release-files.json").read_text("utf-8"))


@pytest.mark.full_size
@pytest.mark.parametrize("case", WRITTEN)
def test_the_commands_still_write_every_file_and_sheet(cli, monkeypatch, case):
    release, language = case.split()
    shutil.copytree(DATA / release, ".", dirs_exist_ok=True)
    monkeypatch.setenv("LANGUAGE", language.replace("-", "_"))
    monkeypatch.setattr(figures, "render", lambda *_: {"svg": b"", "png": b""})
    for line in Path("commands.txt").read_text().splitlines():
        assert cli(*re.sub(r"--no-figures|--lang \S+", "", line).split()).status == 0, line
    assert [file for file in WRITTEN[case] if not Path(file).exists()] == []
    for file, sheets in WRITTEN[case].items():
        if sheets:
            assert set(sheets) - set(openpyxl.load_workbook(file).sheetnames) == set(), file
