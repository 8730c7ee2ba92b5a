import json
import runpy

import pytest

from tests.helpers.places import ROOT

RUNNER = runpy.run_path(str(ROOT / "benchmarks" / "notebooks.py"))


def printed(notebook):
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", ()))
    return "".join("".join(output.get("text", "")) for output in outputs)


@pytest.mark.parametrize("guide", RUNNER["GUIDES"], ids=lambda path: path.stem)
def test_a_guide_runs_and_prints_what_it_shows(guide):
    """If the numbers have moved, run python -m benchmarks.notebooks and read its text again."""
    stored = printed(json.loads(guide.read_text("utf-8")))
    assert printed(RUNNER["executed"](guide)) == stored != ""
