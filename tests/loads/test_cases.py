"""The weights of load cases, and NBR's design equations and combinations, worked out by hand."""

import numpy as np
import pytest

from calibrate.inputs.formulas import Formula
from calibrate.inputs.settings import Loading
from calibrate.loads import cases

RATIOS = {"live": [1, 2], "live_weights": [1, 3], "wind": [0, 4], "wind_weights": [5, 0]}


def cases_of(*levels):
    """`levels` go from the family outwards."""
    return cases.load_cases([Loading.model_validate(level) for level in levels], optional=False)


@pytest.mark.parametrize(
    ("combine", "weights"),
    [("product", [5, 0, 15, 0]), ("sum", [6, 1, 8, 3]), ("uniform", [1, 1, 1, 1])],
)
def test_the_weights_of_two_ratios_combine(combine, weights):
    found = cases_of({"load_ratios": RATIOS | {"combine": combine}})
    assert (found.values["live"].tolist(), found.values["wind"].tolist()) == (
        [1, 1, 2, 2],
        [0, 4, 0, 4],
    )
    assert found.weights == pytest.approx(np.divide(weights, sum(weights)))
    assert found.usual.tolist() == [weight > 0 for weight in weights]


def test_the_usual_ratios_include_their_ends():
    usual = {"combine": "sum", "usual_live": [2, 3], "usual_wind": [0, 4]}
    assert cases_of({"load_ratios": RATIOS | usual}).usual.tolist() == [False, False, True, True]


def test_a_familys_weights_replace_the_studys():
    study = {"load_ratios": RATIOS | {"combine": "product"}}
    found = cases_of({"load_ratios": {"live_weights": [4, 1]}}, study)
    assert found.weights == pytest.approx([0.8, 0, 0.2, 0])


def test_the_weights_of_axes_multiply():
    axes = {
        "a": [{"a": 1, "weight": 1}, {"a": 2, "weight": 3}],
        "b": [{"b": 1, "weight": 2}, {"b": 2, "weight": 0}],
        "c": [1],
    }
    found = cases_of({"load_cases": axes})
    assert found.weights == pytest.approx([0.25, 0, 0.75, 0])
    assert found.usual.tolist() == [True, False, True, False]


@pytest.mark.parametrize(
    ("equation", "dead_alone", "expected"),
    [  # Santiago et al. (2020), Eqs. 3 and 2
        ("eq3", False, [1.2, 1.218, 1.2 + 3.6 + 1.5 * 0.6, 1.2 + 7.5 + 1.8 * 0.4]),
        ("eq2", False, [1.2, 1.218, 1.2 + 3.6 + 1.8 * 0.6, 1.2 + 7.5 + 1.5 * 0.4]),
        ("eq3", True, [1.4, 1.4, 1.2 + 3.6 + 1.5 * 0.6, 1.2 + 7.5 + 1.8 * 0.4]),
    ],
)
def test_either_load_may_lead_the_design(equation, dead_alone, expected):
    values = dict(gamma_D=1.2, gamma_D_alone=1.4, gamma_L=1.8, gamma_W=1.5, psi_L=0.4, psi_W=0.6)
    values |= {"live": np.array([0, 0.01, 2, 1]), "wind": np.array([0, 0, 1, 5])}
    formula = cases.design_load([Loading(design_equation=equation)], dead_alone)
    assert formula(values) == pytest.approx(expected)


def test_turkstras_rule_takes_one_load_at_its_greatest():
    values = dict(D=1, live=2, wind=3, L_50=10, L_apt=1, W_50=100, W_1=20)
    found = [Formula(text)(values) for text in cases.combinations([Loading()]).values()]
    assert found == [1 + 20 + 60, 1 + 2 + 300]
