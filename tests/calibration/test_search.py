"""The search among several basins, on one point whose best design load is known."""

import pytest

import calibrate
from calibrate.calibration.terms import Term
from tests.helpers.small_studies import one_point_study

ROWS = {"R": "lognormal,1,0.1", "S": "lognormal,1,0.2"}


def run(folder, design_load, **changes):
    changes |= {"design_load": design_load, "factors.gamma": [0.0, 4.0]}
    return calibrate.run(calibrate.load_study(one_point_study(folder, ROWS), changes))


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_basin_beats_a_wide_one(tmp_path, seed):
    # β = 3 needs a load of 1.9. The wide peak gives 1.7, and the narrow one, 3 % as wide, 1.8.
    load = "max(1.7 - 0.1 * abs(gamma - 1), 1.8 - 6 * abs(gamma - 3.3)) * size"
    found = run(tmp_path, load, seed=seed).summary["factor_sets"]
    assert found["calibrated"]["factors"]["gamma"] == pytest.approx(3.3, abs=2e-3)
    assert found["rounded"]["factors"]["gamma"] == 3.3


@pytest.mark.parametrize(("other_peak", "warned"), [(1.5995, True), (1.55, False)])
def test_a_distant_basin_that_is_about_as_good_is_named(tmp_path, other_peak, warned):
    load = f"max(1.6 - 0.1 * abs(gamma - 1), {other_peak} - 0.1 * abs(gamma - 3)) * size"
    result = run(tmp_path, load, **{"factor_sets.current.gamma": 0.0})
    assert result.factors.loc["gamma", "calibrated"] == pytest.approx(1, abs=0.01)
    assert ("gamma = 3.00. The study does not decide" in " ".join(result.warnings)) == warned


def test_eq_2_with_a_floor_ends_in_the_basin_of_low_psi():
    # Differential evolution, as in benchmarks/search.py, gives 0.3147. Another basin has 0.88.
    changes = {"target_beta": 3.17, "design_equation": "eq2", "min_beta": 2.5, "safeguard": "none"}
    found = calibrate.run(calibrate.load_study("nbr6118", changes | {"seed": 2})).summary
    assert found["factor_sets"]["calibrated"]["objective"] == pytest.approx(0.3147, rel=3e-3)


def test_the_leeway_stops_at_the_constraints(joist):
    study = calibrate.load_study(joist, {"safeguard": "families"})
    summary = calibrate.run(study).summary
    best, today = (summary["factor_sets"][name] for name in ("calibrated", "current"))
    for name, ends in summary["leeway"].items():
        values = [*ends, ends[0] - 0.003, ends[1] + 0.003]
        sets = {str(i): best["factors"] | {name: max(x, 0)} for i, x in enumerate(values)}
        moved = study.with_changes({"factor_sets": sets | {"current": today["factors"]}})
        allowed = [
            each["objective"] < 1.0502 * best["objective"]
            and each["risk"] <= today["risk"]
            and each["beta"]["min"] >= today["beta"]["min"]
            for each in calibrate.evaluate(moved).summary["factor_sets"].values()
        ]
        assert allowed[:4] == [True, True, ends[0] == 0, False], name


def test_the_first_command_gives_advice_that_weakens_no_family():
    sets = calibrate.run("nbr8681").summary["factor_sets"]
    found = sets["calibrated"]
    # From a separate SLSQP on the tables.
    assert [found["factors"][n] for n in ("gamma_L", "gamma_W")] == pytest.approx(
        [1.5, 1.71], abs=0.01
    )
    assert [found["risk_change"], found["resistance_change"]] == pytest.approx(
        [-0.43, 0.024], abs=2e-3
    )
    for name in ("calibrated", "rounded"):
        for family, today in sets["current"]["families"].items():
            new = sets[name]["families"][family]
            assert new["risk"] <= today["risk"]
            assert new["min"] >= today["min"]
    assert sets["published"]["meets_floor"]


def sum_of_ten(folder, **changes):
    """SORM's β rises with k at about twice the rate of FORM's, on whose table it is searched."""
    rows = [f"A{index},lognormal,1,0.75" for index in range(10)]
    (folder / "s.csv").write_text("\n".join(["name,distribution,bias,cov", *rows]))
    family = {"design": "10 * k", "limit_state": f"z - ({' + '.join(row[:2] for row in rows)})"}
    study = {"statistics": str(folder / "s.csv"), "method": "sorm", "target_beta": 3.4}
    sets = {"factors": {"k": [0.8, 4.0]}, "factor_sets": {"current": {"k": 1.9}}}
    return calibrate.load_study(study | sets | {"families": {"sum": family}}, changes)


def test_the_search_meets_the_target_where_the_table_has_another_slope(tmp_path):
    result = calibrate.run(sum_of_ten(tmp_path))
    assert result.summary["factor_sets"]["calibrated"]["beta"]["mean"] == pytest.approx(
        3.4, abs=3e-3
    )
    assert "about as good" not in " ".join(result.warnings)


def test_a_search_that_cannot_settle_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(Term, "anchored", lambda self, sizes, solved: self)
    with pytest.raises(calibrate.AnalysisError, match="did not settle"):
        calibrate.run(sum_of_ten(tmp_path))
