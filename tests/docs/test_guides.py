import re

import pytest

from calibrate.reports.folders import report_files
from tests.helpers.guides import PAGES, follow, unprinted


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
@pytest.mark.full_size
def test_a_guide_runs_and_prints_what_it_quotes(page, cli, monkeypatch, shared_cache):
    # Pages and workbooks take most of a command's time, and have their own tests.
    monkeypatch.setattr(report_files, "report_files", lambda *_: {"report.html": b""})

    def run(arguments):
        draws = arguments[0] in ("run", "evaluate", "compare")
        # Scenarios take most of an evaluation's time. The benchmark checks the lines on them.
        quick = ["--set=scenarios={}"] * (arguments[0] == "evaluate")
        outcome = cli(*arguments, *["--no-figures"] * draws, *quick)
        assert outcome.status == 0, outcome.err
        return outcome.out + outcome.err

    quotes = follow(page, run)
    assert quotes
    assert [line for line in unprinted(quotes) if "scenario" not in line] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_guide_has_no_figure_in_its_prose_that_was_not_typed_or_printed(page):
    blocks = re.compile(r"^```.*?^```|^<!-- edit.*?\n\n", re.MULTILINE | re.DOTALL)
    figure = re.compile(r"(?<!Python )\d+[.,]\d+")
    text = page.read_text("utf-8")

    def figures(text):
        return {float(each.replace(",", ".")) for each in figure.findall(text)}

    checked = figures("\n".join(blocks.findall(text)))
    assert figures(blocks.sub("", text)) <= checked | {round(each, 2) for each in checked}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_guides_links_and_pictures_exist(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [each for each in targets if not (page.parent / each).exists()] == []
