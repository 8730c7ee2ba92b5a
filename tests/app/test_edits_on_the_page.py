"""An edit beside the study as it was, a target that is held, and calibrations that are kept."""

import pytest

from calibrate import AnalysisError, InputError, evaluate, load_study
from calibrate.app.statistics_table import edited
from calibrate.app.uploads import offered_source
from calibrate.app.visit import Visit
from calibrate.app.workspace import Workspace


@pytest.fixture
def visit():
    visit = Visit(Workspace(offered_source("joist")), "en")
    visit.space.change("target_beta", "current")
    return visit


def edit(space, name, cov):
    space.table = [edited(r, {"cov": cov}, "en") if r["name"] == name else r for r in space.table]
    space.refresh()


def calibrated(visit):
    return visit.calibrated(lambda stage, done: None)


@pytest.mark.parametrize(("name", "held_by"), [("W_50", str), ("f_m", float)])
def test_the_target_is_held_whether_the_row_is_bundled_or_the_users_own(
    visit, joist, name, held_by
):
    space = visit.space
    unedited = evaluate(load_study(joist)).summary["factor_sets"]["current"]["beta"]["mean"]
    assert space.before_edits() is None
    edit(space, name, "0.42")
    assert evaluate(space.study).goal.target < unedited - 0.02
    before = evaluate(space.before_edits()).goal.target
    space.hold_target(before)
    assert isinstance(space.draft["target_beta"], held_by)
    assert evaluate(space.study).goal.target == pytest.approx(unedited, abs=1e-4)


def test_a_calibration_stays_beside_the_next_and_for_longer_under_a_name(visit):
    first, shelf = calibrated(visit), visit.shelf
    assert (calibrated(visit), len(shelf.each)) == (first, 1)
    shelf.name_the_last("first")
    edit(visit.space, "W_50", "0.42")
    second = calibrated(visit)
    for refused in ("first", "a/b", "..", " "):
        with pytest.raises(InputError):
            shelf.name_the_last(refused)
    for _ in range(3):
        shelf.add(second)
    assert [kept.title for kept in shelf.each] == [
        *(f"calibration {n}" for n in (5, 4, 3)),
        "first",
    ]
    blocks = shelf.beside(shelf.each[-1], "en").sections[0].blocks
    told = " ".join(each for each in blocks if isinstance(each, str))
    assert "from first to calibration 5" in told
    assert "0.34 → 0.42" in told


@pytest.mark.full_size
def test_a_calibration_that_fails_is_not_tried_again_until_something_changes(visit):
    stages = []
    visit.space.change("min_beta", 7.5)
    for _ in range(2):
        stages.clear()
        with pytest.raises(AnalysisError):
            visit.calibrated(lambda stage, done: stages.append(stage))
    assert stages == []
    visit.space.change("min_beta", None)
    assert "rounded" in calibrated(visit).sets
