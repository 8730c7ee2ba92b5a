"""`compare` leads with what differs, overlays the runs, and names the points of its verdict."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import calibrate
from calibrate.phrases import say
from calibrate.reports.document import Caution, Figure, Table
from calibrate.reports.documents.comparison import comparison
from calibrate.reports.folders.run_folder import data_files, read_run
from calibrate.reports.formats.figures import painted
from tests.helpers.small_studies import one_point_study

pytestmark = pytest.mark.usefixtures("rough_pictures")

ROWS = {"R": "lognormal,1.1,0.1", "S": "lognormal,1,0.2"}
# Against today's, `mine` makes the member of size 1 larger and that of size 3 smaller.
SETTINGS = {
    "design_load": "gamma * size + extra",
    "load_cases.size": [1.0, 3.0],
    "factors.extra": [0.0, 2.0],
    "factor_sets": {"current": {"gamma": 2.0, "extra": 0.0}, "mine": {"gamma": 1.5, "extra": 1.0}},
}


@pytest.fixture
def stored(tmp_path):
    def evaluated(name, changes=None):
        study = calibrate.load_study(one_point_study(tmp_path, ROWS), SETTINGS | (changes or {}))
        (tmp_path / name).mkdir()
        for file, content in data_files(calibrate.evaluate(study)).items():
            (tmp_path / name / file).write_bytes(content)
        return read_run(tmp_path / name)

    return evaluated


def opening(*runs):
    blocks = comparison(runs, []).sections[0].blocks
    return [getattr(b, "text", b) for b in blocks if isinstance(b, str | Caution)]


def test_the_edit_comes_first_then_all_runs_in_each_panel_then_the_tables(stored):
    runs = [
        stored("a"),
        stored("b", {"statistics.S.cov": 0.3}),
        stored("c", {"statistics.R.bias": 1}),
    ]
    blocks = comparison(runs, []).sections[0].blocks
    assert blocks[:4] == [
        "What differs from a to b:",
        "• S: c.o.v. 0.20 → 0.30",
        "What differs from a to c:",
        "• R: bias 1.10 → 1.00",
    ]
    today, proposal, *_ = (block for block in blocks if isinstance(block, Figure | Table))
    panels = [*today.panels, *proposal.panels]
    assert [panel.title for panel in panels] == ["current (size)", "mine (size)"]
    for panel in panels:
        assert [each.label for each in panel.series if each.part == "mean"] == ["a", "b", "c"]
    assert "these families are less safe in b than in a: bar." in " ".join(opening(*runs))


def test_a_verdict_on_some_points_does_not_pass_for_one_on_all(stored):
    lines = opening(stored("a"), stored("b", {"load_cases.size": [1.0]}))
    on_some, risks, on_all = (s for s in lines if s.removeprefix("Warning: ").startswith("a: "))
    assert "no family is less safe than today. This covers only the 1 points compared" in on_some
    assert on_all.startswith("Warning: a: The factors “mine” are less safe")
    assert on_all.endswith("This covers all its 2 points of positive weight.")
    # R and S are lognormal, so ln R − ln S is normal. `mine` sizes the two cases 2.5 and 5.5.
    log_variances = np.log1p([0.1**2, 0.2**2])
    mean = np.log(1.1 * np.array([[2, 2], [2.5, 5.5 / 3]])) + np.diff(log_variances) / 2
    today, mine = special.ndtr(-mean / np.sqrt(log_variances.sum()))
    shared, whole = mine[0] / today[0] - 1, mine.sum() / today.sum() - 1
    assert f"by {shared:+.1%} on the points compared, and by {whole:+.1%} on all" in risks


def test_two_targets_are_told_apart(stored):
    runs = stored("a", {"target_beta": 3.0}), stored("b", {"target_beta": 4.0})
    (axes,) = painted(comparison(runs, []).figures[0], "en").axes
    dashes = {line.get_ydata()[0]: line.get_linestyle() for line in axes.lines}
    assert dashes[3.0] != dashes[4.0]


def test_it_is_about_the_recommendation_and_its_scenarios(stored):
    sets = SETTINGS["factor_sets"] | {"large": {"gamma": 2.5, "extra": 0.0}}
    one, other = (stored(name, {"factor_sets": sets}) for name in "ab")
    own = one.summary["factor_sets"]
    scenarios = {"calm": own | {"mine": own["large"]}, "gusty": own}
    named = {
        "recommended": "mine",
        "scenarios": {k: {"factor_sets": v} for k, v in scenarios.items()},
    }
    one = replace(one, summary=one.summary | named)
    other = replace(other, summary=other.summary | {"recommended": None})
    text = " ".join(opening(one, other))
    assert "From “mine” in a to “large” in b, the factors that move are: gamma 1.50 → 2.50" in text
    assert "a: With the factors “mine”, some family is less safe than today in these" in text
    assert "scenarios: gusty." in text


def test_a_setting_that_an_older_run_lacks_is_no_difference_unless_it_was_set(stored):
    old = stored("a")
    old = replace(old, inputs={key: value for key, value in old.inputs.items() if key != "grid"})
    assert opening(old, stored("b"))[0] == "a and b have the same inputs."
    assert opening(old, stored("c", {"grid": 0.1}))[1] == "• grid: — → 0.1"


def test_an_edited_sheet_of_members_is_a_difference(stored, tmp_path):
    runs = []
    for name, k in (("a", 1), ("b", 2)):
        (tmp_path / "m.csv").write_text(f"name,k\nfirst,{k}\n")
        family = {"families.bar.members": "m.csv", "families.bar.resistance": "k * R"}
        runs.append(stored(name, family))
    assert opening(*runs)[1] == "• The file of members m.csv is not the same"


def test_a_runs_doubt_about_its_numbers_is_repeated(stored):
    warnings = [{"urgent": True, "en": "β is unsure.", "pt-BR": "β é incerto."}, {"en": "A slip."}]
    lines = opening(stored("a"), replace(stored("b"), warnings=warnings))
    assert say(lines[1], "pt-BR") == "Atenção: b: β é incerto."
    assert "A slip." not in " ".join(lines)
