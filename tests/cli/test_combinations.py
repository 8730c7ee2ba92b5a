"""Names that differ only in case, where a Python function or a scenario hides one of them."""

from pathlib import Path

import pytest

import calibrate
from tests.helpers.small_studies import beta_of_product, document_of

FAMILY = {"design": "k * r", "members": [{"r": 1.5}]}


def by_name(z, R, r, Q):
    return z * R - r * Q


def by_mapping(**values):
    return values["z"] * values["R"] - values["r"] * values["Q"]


@pytest.mark.parametrize("function", [by_name, by_mapping])
def test_a_function_tells_a_statistic_from_a_value_in_the_run_and_in_its_note(cli, function):
    document = document_of(FAMILY | {"limit_state": "R Q"}, format=2)
    result = calibrate.evaluate(document | {"families": {"f": FAMILY | {"limit_state": function}}})
    beta = beta_of_product(2, ("R", 1), ("Q", -1))
    assert result.points["beta_current"][0] == pytest.approx(beta, abs=1e-3)
    result.save("run", figures=False)
    assert cli("note", "run", "--out", "note.docx").status == 0
    assert Path("note.docx").exists()


@pytest.mark.usefixtures("in_a_folder")
def test_a_row_for_a_scenario_does_not_make_a_value_of_the_study_random():
    family = {"design": "k * m", "members": [{"m": 1.5}], "limit_state": "z * R - m * Q"}
    scenarios = {"model": {"families.f.limit_state": "z * R * M - m * Q"}, "same": {"seed": 2}}
    summary = calibrate.evaluate(document_of(family, scenarios=scenarios, format=2)).summary
    beta = beta_of_product(2, ("R", 1), ("Q", -1))
    for each in (summary, summary["scenarios"]["same"]):
        assert each["factor_sets"]["current"]["beta"]["mean"] == pytest.approx(beta, abs=1e-3)
