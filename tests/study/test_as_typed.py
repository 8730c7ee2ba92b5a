"""A resistance against loads gives the β of its formulas as they were typed."""

import numpy as np
import pytest
from scipy import integrate, stats

from calibrate.inputs.formulas import Formula
from calibrate.study.dropped_floors import dropped_floor_mattered
from calibrate.study.family import SeparableFamily
from calibrate.study.margin import Margin
from tests.helpers.small_studies import beta_of_product, betas, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

ROWS = "N,normal,1,0.1 W,gumbel,0.8,0.3 S,normal,,,0,0.3 T,normal,,,0,0.3 C,normal,1,0"


def two_sides(load, resistance="R", design_load="k", **settings):
    family = {"resistance": resistance, "design_resistance": "1"}
    return study_of(family, ROWS, design_load=design_load, combinations={"c": load}, **settings)


def test_a_small_minimum_load_still_breaks_a_small_member():
    study = two_sides("max(0.1 * Q - N, 0.03)", design_load="0.02 * k")
    assert betas(study) == pytest.approx(beta_of_product(0.04 / 0.03, ("R", 1)), abs=1e-3)
    assert dropped_floor_mattered(study.families[0])


def test_two_loads_that_are_both_absent_have_no_product():
    study = two_sides("max(Q - 2, 0) * max(Q - 2, 0)", "C", "k / 8")
    assert betas(study) == pytest.approx(beta_of_product(2.5, ("Q", -1)), abs=1e-3)
    assert dropped_floor_mattered(study.families[0])


@pytest.mark.parametrize(("floor", "is_certain"), [(0, False), (0.001, True)])
def test_with_no_resistance_any_load_above_zero_is_failure(floor, is_certain):
    settings = {"design_load": "k * w - 1", "load_cases": {"w": [0.4, 1]}}
    study = two_sides(f"M * max(w * Q - 1, {floor})", **settings)
    expected = -12 if is_certain else beta_of_product(2.5, ("Q", -1))
    assert betas(study)[0] == pytest.approx(expected, abs=1e-3)
    assert dropped_floor_mattered(study.families[0]) == is_certain


def test_and_a_floor_of_zero_then_leaves_the_search_a_slope():
    margin = Margin("z", Formula("1"), Formula("a * max(X, 0)"))
    values = {"z": 0.0, "a": np.array([2, 2, -2, -2]), "X": np.array([3, -3, 3, -3])}
    assert margin(values).tolist() == [-6, 6, 0, 0]


@pytest.mark.parametrize("load", ["max(Q - N, 0.001)", "max(Q, 1)", "Q - N"])
def test_a_floor_that_changed_nothing_needs_no_notice(load):
    assert not dropped_floor_mattered(two_sides(load).families[0])


def test_a_root_sum_square_load_is_not_refused():
    """The load is nearly Rayleigh's, and its root is flat along T at the medians."""
    load, rice = "sqrt((0.05 + S)**2 + T**2)", stats.rice(0.05 / 0.3, scale=0.3)
    assert betas(two_sides(load, "C", "k / 2")) == pytest.approx(0.95 / 0.3, abs=1e-3)
    pf = integrate.quad(lambda n: stats.norm.pdf(n, 1, 0.1) * rice.sf(n), 0.3, 1.7)[0]
    found = betas(two_sides(load, "N", "k / 2", method="exact"))
    assert found == pytest.approx(stats.norm.isf(pf), abs=0.03)


@pytest.mark.parametrize(
    ("resistance", "load", "is_fast"),
    [
        ("min(R, M) * sqrt(N)", "C + max(Q, W)", True),
        ("max(R, M)", "Q", False),
        ("R", "min(Q, W)", False),
        ("R", "where(W > 1.2, 1.5 * Q, Q)", False),
        ("R", "Q / (1 - 0.5 * W)", False),
        ("R * sqrt(1.3 - M)", "Q", False),
    ],
)
def test_the_fast_path_takes_only_what_it_can_follow(resistance, load, is_fast):
    assert isinstance(two_sides(load, resistance).families[0], SeparableFamily) == is_fast


RESISTANCES = ["R * N", "min(R, {a} + M)", "R * M**{a}", "R * (1 - ({a} * T)**2)", "R + {a} * M"]
LOADS = [
    "N + {b} * Q",
    "max(Q, {b} * W)",
    "max(W - {b} * N, 0.02)",
    "max(Q, 1 + {b})",
    "sqrt(Q**2 + {b} * W**2)",
    "Q * max(W - {b}, 0)",
    "abs({b} + S)",
    "Q / (1 - 0.1 * {b} * W)",
]


@pytest.mark.parametrize("seed", range(len(LOADS)))
def test_either_path_gives_the_beta_of_the_limit_state_as_typed(seed):
    generator = np.random.default_rng(seed)
    a, b = generator.uniform(0.1, 0.7, 2).round(2)
    resistance, load = generator.choice(RESISTANCES).format(a=a), LOADS[seed].format(b=b)
    load = load.replace("N", "C") if "N" in resistance else load
    cases = {"w": generator.uniform(0.6, 1.3, 3).round(2).tolist()}
    typed = {"design": "k * w", "limit_state": f"z * ({resistance}) - ({load})"}
    assert betas(two_sides(load, resistance, "k * w", load_cases=cases)) == pytest.approx(
        betas(study_of(typed, ROWS, load_cases=cases)), abs=2e-3
    )
