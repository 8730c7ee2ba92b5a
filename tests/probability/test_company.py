"""A point's β does not depend on the company that it keeps, and is that of the nearest failure."""

import math
import warnings

import numpy as np
import pytest
from scipy import optimize

import calibrate
from calibrate.study import fast_path
from tests.helpers.shapes import Shape

NORMAL = calibrate.Variable("normal", mean=0, std=1)


# Each has a plane at the distance b, and something nearer that a search from the medians passes by.
# The second function is the distance to the nearest failure, or NaN if that lies on a step.
def pole(b, c, x, y, w):
    return b - x - 0.02 / (c - x)


def to_the_pole(b, c):
    return (b + c - np.sqrt((b - c) ** 2 + 0.08)) / 2


def step(b, c, x, y, w):
    return b - x - np.where(y + w > c * 2**0.5, b - 0.5, 0)


def three_ways(b, c, x, y, w):
    return np.minimum.reduce([b - x, 40 * (c - (y - w) / 2**0.5), 3 * (b + x)])


def hidden_past_a_step(b, c, x, y, w):
    return np.where(y < -1, c + y, b - x)


KINDS = [
    (pole, to_the_pole),
    (step, lambda b, c: np.nan * c),
    (three_ways, lambda b, c: c),
    (hidden_past_a_step, lambda b, c: c),
]


def solved(function, b, c):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return calibrate.form(
            function, {"b": b, "c": c, "x": NORMAL, "y": NORMAL, "w": NORMAL}
        ).beta


@pytest.mark.parametrize(("function", "nearest"), KINDS)
def test_a_batch_gives_what_each_problem_gives_alone(function, nearest):
    generator, count = np.random.default_rng(0), 200
    b, c = generator.uniform(4, 7, count), generator.uniform(2, 3.5, count)
    together, some = solved(function, b, c), generator.permutation(count)[:7]
    assert together == pytest.approx(nearest(b, c), abs=1e-3, nan_ok=True)
    assert solved(function, b[some], c[some]) == pytest.approx(together[some], nan_ok=True)
    assert solved(function, b[0], c[0]) == pytest.approx(together[0], nan_ok=True)


def test_a_function_may_stack_its_arguments_or_change_them_in_a_batch_of_any_size():
    def margin(R, S):
        S *= 2
        return np.stack([R, -S]).sum(axis=0)

    means = np.linspace(5, 8, 500)
    found = calibrate.form(
        margin, {"R": calibrate.Variable("normal", mean=means, std=1), "S": NORMAL}
    )
    assert found.beta == pytest.approx(means / 5**0.5)


@pytest.mark.parametrize("count", [1, 500])
def test_a_function_may_stack_a_constant_with_its_variables_or_change_it(count):
    def stacks(R, S, k):
        return np.stack([R, -S, -k]).sum(axis=0)

    def changes(R, S, k):
        k *= 0.5
        return R - S - 2 * k

    means = np.linspace(5, 8, count)
    variables = {"R": calibrate.Variable("normal", mean=means, std=1), "S": NORMAL, "k": 2}
    for margin in (stacks, changes):
        assert calibrate.form(margin, variables).beta == pytest.approx((means - 2) / 2**0.5)


def test_a_function_may_refuse_values_beyond_its_design_point():
    def margin(x, y):
        return 3 - x + 0 * math.sqrt(9.5 - x**2 - y**2)

    assert calibrate.form(margin, {"x": NORMAL, "y": NORMAL}).beta == pytest.approx(3)


def test_a_way_of_failing_that_hides_until_the_last_among_many_variables():
    """Only where it is a tenth of the other does the second margin show at all."""

    def margin(**x):
        u = np.array(list(x.values()))
        return np.minimum(4 - u[0], 10 * (3 - (u[1:6].sum(axis=0) - u[6:].sum(axis=0)) / 11**0.5))

    assert calibrate.form(margin, {f"x{i}": NORMAL for i in range(12)}).beta == pytest.approx(3)


def betas(tmp_path, shape, sizes, separable=False, **changes):
    study = calibrate.load_study(shape.study(tmp_path, sizes, "form", separable), changes)
    result = calibrate.evaluate(study)
    assert result.summary["table_error"] < 0.05
    return result.points["beta_current"].to_numpy()


def test_nor_on_the_other_load_cases_or_the_reach_of_the_table(tmp_path):
    shape, sizes = Shape("2 * z - U1 - 0.02 / (z - U1) - 0.01 * U2", None), np.linspace(2, 4, 45)
    together = betas(tmp_path, shape, sizes)
    assert together == pytest.approx(to_the_pole(2 * sizes, sizes), abs=1e-3)
    alone = betas(tmp_path, shape, sizes[[40, 3]], **{"factors.k": [0.99, 3.0]})
    assert alone == pytest.approx(together[[40, 3]], abs=1e-5)


def test_nor_on_the_path_that_fills_the_table(tmp_path, monkeypatch):
    """No one variable reaches this pole, so the fast path takes it."""
    shape = Shape("2 + 0.1 * U3 + 0.05 / (4.5 - U1 - U2)", None, "1")

    def distance(along):
        return np.hypot((4.5 - along) / 2**0.5, max((3 - 2 - 0.05 / along) / 0.1, 0))

    expected = optimize.minimize_scalar(distance, bounds=(0.01, 0.2), options={"xatol": 1e-9}).fun
    assert betas(tmp_path, shape, [3.0]) == pytest.approx(expected, abs=2e-3)
    study = calibrate.load_study(shape.study(tmp_path, [3.0], "form", separable=True))
    assert fast_path.takes(study.families[0], {"k": 1.0})
    assert calibrate.evaluate(study).points["beta_current"][0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    "formula", ["z * R * where(U1 > 2.4, 0.65, 1) - Q", "z * max(R, R2) - 0.3 - 0.7 * Q"]
)
def test_a_nearest_failure_on_a_step_or_a_corner_is_an_error_that_advises_exact(tmp_path, formula):
    with pytest.raises(calibrate.AnalysisError, match='Set method = "exact"'):
        betas(tmp_path, Shape(formula, None), [2.9])


@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize("std", [0, 1])
def test_a_function_that_would_sum_over_the_batch_is_given_one_point_at_a_time(count, std):
    means = np.linspace(5, 8, count)
    R, T = (calibrate.Variable("normal", mean=m, std=s) for m, s in ((means, 1), (2, std)))
    found = calibrate.form(lambda R, S, T: R - np.sum([S, T]), {"R": R, "S": NORMAL, "T": T})
    assert found.beta == pytest.approx((means - 2) / (2 + std**2) ** 0.5)
