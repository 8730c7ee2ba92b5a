"""Members that count by their weights, against closed forms and against repeated members."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import calibrate
from calibrate.phrases import Urgent
from tests.helpers.small_studies import beta_of_product, betas, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

RATIOS, WEIGHTS = (0.7, 1.0, 1.6), (6, 0, 2)
AS_A_LIMIT_STATE = {"design": "k", "limit_state": "z * R * r - Q"}
AS_TWO_SIDES = {"resistance": "R * r", "design_resistance": "1"}
AS_TWO_SIDES |= {"design_load": "k", "combinations": {"c": "Q"}}
LISTED = [{"r": r, "weight": weight} for r, weight in zip(RATIOS, WEIGHTS, strict=True)]


def from_a_sheet(header, cells=WEIGHTS, family=AS_TWO_SIDES, **settings):
    rows = "".join(f"\n{r};{cell}" for r, cell in zip(RATIOS, cells, strict=True))
    Path("m.csv").write_text(f"r;{header}{rows}", encoding="utf-8")
    return study_of(family | {"members": "m.csv"}, **settings)


@pytest.mark.parametrize("family", [AS_A_LIMIT_STATE, AS_TWO_SIDES])
def test_the_factor_puts_the_weighted_mean_on_the_target(family):
    def mean(k):
        each = [beta_of_product(k * r, ("R", 1), ("Q", -1)) for r in RATIOS]
        return np.average(each, weights=WEIGHTS)

    result = calibrate.run(study_of(family | {"members": LISTED}))
    k = optimize.brentq(lambda k: mean(k) - 3, 1, 4)
    assert result.factors.loc["k", "calibrated"] == pytest.approx(k, abs=2e-3)
    assert result.summary["factor_sets"]["current"]["beta"]["mean"] == pytest.approx(mean(2), 1e-3)
    assert result.points["weight"].tolist() == pytest.approx([0.75, 0, 0.25])
    assert result.points["member"].tolist() == ["r=0.7", "r=1", "r=1.6"]


@pytest.mark.parametrize(
    ("header", "cells"), [("Weight", WEIGHTS), ("Participação (%)", (75, 0, 25)), ("peso", WEIGHTS)]
)
def test_a_sheet_gives_weights_under_format_2(header, cells):
    study = from_a_sheet(header, cells, format=2)
    assert study.families[0].member_weights == pytest.approx([0.75, 0, 0.25])
    assert not study.warnings


@pytest.mark.parametrize(("header", "format"), [("weight", 1), ("weight (kg/m)", 2)])
def test_a_column_that_may_be_a_mass_is_not_taken_for_weights(header, format):
    study = from_a_sheet(header, format=format)
    assert study.families[0].member_weights == pytest.approx([1 / 3] * 3)
    (warning,) = study.warnings
    assert (isinstance(warning, Urgent) and "format = 2" in warning) == (format == 1)


@pytest.mark.parametrize("format", [1, 2])
def test_a_weight_that_a_formula_reads_stays_a_value(format):
    family = AS_TWO_SIDES | {"resistance": "R * r * weight"}
    study = from_a_sheet("weight", (2, 1, 1), family, format=format)
    assert study.families[0].member_weights == pytest.approx([1 / 3] * 3)
    assert betas(study)[0] == pytest.approx(beta_of_product(2.8, ("R", 1), ("Q", -1)), abs=1e-3)
    assert len(study.warnings) == format - 1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ((1, -2, 1), r"cell B3 \(weight\): found -2; expected a weight that is not negative"),
        ((1, "", 1), r"cell B3 \(weight\): the cell is empty"),
        ((1, "k", 1), r"cell B3 \(weight\)"),
        ((0, 0, 0), "members: the weights are all zero"),
    ],
)
def test_a_faulty_weight_is_refused_with_its_place(cells, message):
    with pytest.raises(calibrate.InputError, match=message):
        from_a_sheet("weight", cells, format=2)


def test_all_listed_members_have_a_weight_or_none():
    with pytest.raises(calibrate.InputError, match=r"members\[4\]: weight is missing"):
        study_of(AS_TWO_SIDES | {"members": [*LISTED, {"r": 2}]})
