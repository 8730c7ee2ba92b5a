import json
import math

import numpy as np
import pytest
from scipy import special, stats

import calibrate
from calibrate import InputError, Variable
from calibrate.inputs.formulas import Formula
from tests.helpers.places import DATA

PROBLEMS = {p["id"]: p for p in json.loads((DATA / "form_problems.json").read_text())}
# Their nearest point is a corner, where g has no gradient.
CORNERS = ("RP25", "RP57")


def normal(mean, std):
    return Variable(distribution="normal", mean=mean, std=std)


def lognormal(mean, cov):
    return Variable(distribution="lognormal", mean=mean, std=np.multiply(mean, cov))


def reference(name):
    problem = PROBLEMS[name]
    formula = Formula(problem["limit_state"].replace("minimum", "min").replace("maximum", "max"))
    variables = {
        key: Variable(distribution=kind, mean=mean, std=std)
        for key, (kind, mean, std) in problem["variables"].items()
    }
    return (lambda **x: formula(x), variables), {"correlation": problem.get("correlation")}


@pytest.mark.parametrize("starts", [1, 6])
@pytest.mark.parametrize("name", [name for name in PROBLEMS if name not in CORNERS])
def test_form_finds_the_reference_index_on_the_limit_state(name, starts):
    (g, variables), options = reference(name)
    found = calibrate.form(g, variables, starts=starts, **options)
    assert found.beta == pytest.approx(PROBLEMS[name]["beta_form"], abs=1e-4)
    at_means = g(**{key: variable.mean for key, variable in variables.items()})
    assert abs(g(**found.design_point)) < 1e-6 * max(1, abs(at_means))


@pytest.mark.parametrize("name", CORNERS)
@pytest.mark.parametrize("method", [calibrate.form, calibrate.sorm])
def test_a_failed_search_gives_a_status_and_a_warning_and_no_index(name, method):
    with pytest.warns(UserWarning, match="No result for 1 of 1"):
        found = method(*reference(name)[0])
    assert found.converged is False
    assert found.status != "converged"
    assert math.isnan(found.beta)


def test_alpha_and_the_design_point_of_a_linear_margin():
    found = calibrate.form(lambda R, S: R - S, {"R": normal(200, 20), "S": normal(150, 10)})
    assert dict(found.alpha) == pytest.approx({"R": 2 / 5**0.5, "S": -1 / 5**0.5})
    assert dict(found.design_point) == pytest.approx({"R": 160, "S": 160})
    assert found.pf == pytest.approx(stats.norm.sf(5**0.5))


def test_a_batch_has_a_status_for_each_problem():
    variables = {"R": normal([4, 4, 1], [1, 0, 1]), "S": lognormal(2, 0)}
    with pytest.warns(UserWarning, match="1 of 3"):
        found = calibrate.form(lambda R, S: R - S, variables)
    assert found.converged.tolist() == [True, False, True]
    assert found.status[1] == "no_gradient"
    assert found.beta[[0, 2]] == pytest.approx([2, -1])


def test_a_batch_keeps_its_shape_and_reaches_far_beyond_eight():
    means = np.geomspace(1.5, 40, 6).reshape(2, 3)
    found = calibrate.form(lambda R, S: R - S, {"R": lognormal(means, 0.1), "S": lognormal(1, 0.1)})
    assert found.beta == pytest.approx(np.log(means) / np.sqrt(2 * np.log(1.01)))


def test_a_limit_state_may_be_scalar_code_and_ignore_variables():
    variables = {"R": normal(9, 1), "S": normal(2, 0), "unused": lognormal(1, 0.5)}
    assert calibrate.form(
        lambda R, S: max(math.sqrt(abs(R)), 0) - S, variables
    ).beta == pytest.approx(5)


def test_an_array_hidden_in_the_limit_state_is_refused():
    scale = np.array([1.0, 2.0])
    with pytest.raises(InputError, match="std=0"):
        calibrate.form(lambda R: scale * R - 1, {"R": normal([4, 4], 1)})


@pytest.mark.parametrize(
    ("kind", "mean", "std", "message"),
    [
        ("normal", -5, -5 * 0.1, "negative"),
        ("lognormal", -5, 1, "positive mean"),
        ("normal", math.nan, 1, "finite"),
        ("gumble", 1, 1, "Did you mean 'gumbel'"),
    ],
)
def test_a_bad_variable_is_refused(kind, mean, std, message):
    with pytest.raises(InputError, match=message):
        Variable(distribution=kind, mean=mean, std=std)


@pytest.mark.parametrize(
    "method", [calibrate.form, calibrate.sorm, calibrate.monte_carlo, calibrate.importance_sampling]
)
class TestCorrelation:
    variables = {"R": lognormal(3, 0.3), "S": lognormal(1, 0.6)}

    def test_two_lognormals_have_the_closed_form(self, method):
        r, s, covariance = np.log(1.09), np.log(1.36), np.log1p(0.5 * 0.3 * 0.6)
        expected = (np.log(3) - r / 2 + s / 2) / np.sqrt(r + s - 2 * covariance)
        found = method(lambda R, S: R - S, self.variables, correlation=[[1, 0.5], [0.5, 1]])
        assert found.beta == pytest.approx(
            expected, abs=0.015 if hasattr(found, "samples") else 1e-4
        )

    @pytest.mark.parametrize(
        "matrix",
        [
            [[1]],
            [[1, 0.5], [0.2, 1]],
            [[1, 1.2], [1.2, 1]],
            [[0.5, 0], [0, 1]],
            [[1, -0.95], [-0.95, 1]],
        ],
    )
    def test_an_invalid_matrix_is_refused(self, method, matrix):
        with pytest.raises(InputError, match="orrelation"):
            method(lambda R, S: R - S, self.variables, correlation=matrix)


def test_sorm_gives_breitungs_formula():
    variables = {"x": normal(0, 1), "y": normal(0, 1)}
    found = calibrate.sorm(lambda x, y: 3 - y + 0.1 * x**2, variables)
    assert found.pf == pytest.approx(special.ndtr(-3) / np.sqrt(1 + 3 * 0.2), rel=1e-4)
    mirrored = calibrate.sorm(lambda x, y: -(3 - y + 0.1 * x**2), variables)
    assert mirrored.beta == pytest.approx(-found.beta)


@pytest.mark.parametrize(("name", "published"), [("pystra_intro", 3.8537), ("ADK_6.5", 2.35)])
def test_sorm_matches_published_values(name, published):
    arguments, options = reference(name)
    assert calibrate.sorm(*arguments, **options).beta == pytest.approx(published, abs=0.01)


@pytest.mark.parametrize("name", ["RP8", "RP28", "RP33", "RP75", "RP111", "four_branch", "hat"])
def test_importance_sampling_finds_the_true_probability_with_several_design_points(name):
    found = calibrate.importance_sampling(*reference(name)[0])
    assert found.pf == pytest.approx(PROBLEMS[name]["pf_true"], rel=0.04)


@pytest.mark.parametrize("method", [calibrate.monte_carlo, calibrate.importance_sampling])
def test_the_intervals_cover_the_truth_as_often_as_they_say(method):
    variables = {"R": normal(np.full(400, 4.0), 1), "S": normal(1, 1)}
    low, high = method(lambda R, S: R - S, variables, samples=2000).beta_interval
    assert 0.92 < np.mean((low < 3 / 2**0.5) & (high > 3 / 2**0.5)) < 0.99


def test_sampling_that_sees_no_failure_says_so():
    with pytest.warns(UserWarning, match="no sample failed") as caught:
        found = calibrate.monte_carlo(lambda R: R, {"R": normal(7, 1)}, samples=1000)
    assert caught[0].filename == __file__
    assert (found.status, found.converged) == ("no_failures", False)
    assert math.isnan(found.pf)
    assert found.pf_interval[1] == pytest.approx(1 - 0.025 ** (1 / 1000))
