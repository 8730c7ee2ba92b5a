"""The fewest changes, against an exhaustive search on closed forms."""

from itertools import combinations

import pytest

import calibrate
from tests.helpers import lognormal_code as code

NO_WIND = {"load_cases.case": [dict(variant="dead", q=0, w=0), dict(variant="live", q=1, w=0)]}
DOUBTS = {
    "none": ({}, []),
    "no wind": ({"calm": NO_WIND}, [{"weights": [1, 1, 0]}]),
    "a wild live load": ({"wild": code.with_sigma("live", 0.35)}, [{"sigmas": {"live": 0.35}}]),
}


@pytest.mark.parametrize("target", [3.0, 3.5])
@pytest.mark.parametrize("doubt", DOUBTS)
def test_each_step_is_the_best_of_the_whole_grid(tmp_path, doubt, target):
    scenarios, doubts = DOUBTS[doubt]
    study = code.load(tmp_path, fewest_changes=3, scenarios=scenarios, target_beta=target)
    sets = calibrate.run(study).summary["factor_sets"]

    def objective(beta):
        return code.squares(beta, target)

    best = objective(code.betas()), {}
    for count in (1, 2, 3):
        for names in combinations(code.RANGES, count):
            if (found := code.exhaustive(names, doubts, objective))[0] < best[0] - 1e-9:
                best = found
        step = sets[f"changes_{count}"]
        assert step["objective"] == pytest.approx(best[0], rel=1e-3)
        for material, today in code.TODAY.items():
            assert step["factors"] | step["material_factors"].get(material, {}) == today | best[1]
    whole = code.exhaustive(code.RANGES, doubts, objective)
    assert sets["rounded"]["objective"] == pytest.approx(whole[0], rel=1e-3)


def test_a_floor_that_one_change_cannot_reach_leaves_that_step_out(tmp_path):
    one = max(code.betas({name: high}).min() for name, (_, high) in code.RANGES.items())
    changes = {"fewest_changes": 2, "min_beta": one + 0.05, "recommended": "changes_1"}
    summary = calibrate.run(code.load(tmp_path, **changes)).summary
    assert "changes_1" not in summary["factor_sets"]
    assert summary["factor_sets"]["changes_2"]["beta"]["min"] >= one + 0.05
    assert "with 1 change(s) or fewer" in " ".join(summary["warnings"])
    assert summary["recommended"] == "rounded"
    assert "the recommendation changes more factors" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"recommended": "changes_2"}, "recommended: found 'changes_2'.* no such set"),
        ({"fewest_changes": -1}, "fewest_changes: found -1"),
        ({"fewest_changes": 1, "factor_sets.changes_1": code.TODAY["steel"]}, "a run makes a set"),
        ({"fewest_changes": 1, "factor_sets": {}, "safeguard": "none"}, "no .factor_sets.current"),
    ],
)
def test_what_is_refused(tmp_path, changes, fault):
    with pytest.raises(calibrate.InputError, match=fault):
        code.load(tmp_path, **changes)


def test_a_stored_set_may_still_be_called_changes_1(tmp_path):
    study = code.load(tmp_path, **{"factor_sets.changes_1": code.TODAY["steel"]})
    assert list(calibrate.evaluate(study).summary["factor_sets"]) == ["current", "changes_1"]


def test_a_factor_that_nothing_decides_keeps_todays_value(tmp_path):
    sets = calibrate.run(code.load(tmp_path, **NO_WIND)).summary["factor_sets"]
    assert [sets[name]["factors"]["gW"] for name in ("calibrated", "rounded")] == [1.4, 1.4]
