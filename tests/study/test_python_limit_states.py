"""A Python function as the limit state, against closed forms."""

import math
import threading

import numpy as np
import pytest

import calibrate
from calibrate.analyses.design_values.summary import design_values
from calibrate.study import call_count
from tests.helpers.small_studies import beta_of_product, betas, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

MEMBERS = [{"name": "short", "r": 1.0}, {"name": "long", "r": 1.5}]
EXPECTED = [beta_of_product(2 * each["r"], ("R", 1), ("Q", -1)) for each in MEMBERS]


def study_with(function, **family):
    family = {"design": "k", "limit_state": function, "members": MEMBERS} | family
    return study_of(family, title="R Q")


def on_arrays(z, r, R, Q):
    R *= r  # in place, which must not reach the solver's own arrays
    return z * R - Q


def one_at_a_time(z, r, R, Q, scale=3.0):
    return scale * (z * r * math.sqrt(R * R) - Q)


def wrongly_takes_arrays(z, r, R, Q):
    return z * r * R - np.max([Q, 0 * Q])


class Model:
    def __init__(self):
        self.lock = threading.Lock()  # it cannot be copied

    def __call__(self, **values):
        return values["z"] * values["r"] * values["R"] - values["Q"]


@pytest.mark.parametrize(
    ("function", "is_costly"),
    [(on_arrays, False), (one_at_a_time, True), (wrongly_takes_arrays, True), (Model(), False)],
)
def test_a_function_gives_the_beta_of_its_formula(function, is_costly):
    study = study_with(function)
    assert betas(study) == pytest.approx(EXPECTED, abs=1e-3)
    assert study.families[0].functions[0].function.is_costly == is_costly


def test_it_may_take_steps_and_stand_beside_formulas():
    states = {"model": lambda z, strength, Q: z * strength - Q, "far": "3 * z * strength - Q"}
    study = study_with(states, steps={"strength": "r * R"})
    assert betas(study) == pytest.approx(EXPECTED, abs=1e-3)


def test_it_has_design_values_and_no_implied_factors():
    found = design_values(study_with(on_arrays), None, "short", None)
    assert beta_of_product(found["size"], ("R", 1), ("Q", -1)) == pytest.approx(3, abs=1e-3)
    assert "Python function cannot be parted" in found["warnings"][-1]


def test_two_functions_of_one_name_do_not_share_their_tables():
    study = study_with(lambda z, r, R, Q: z * r * R - Q)
    betas(study)
    halved = study.with_changes({"families.f.limit_state": lambda z, r, R, Q: z * r * R - 2 * Q})
    assert betas(halved)[0] == pytest.approx(beta_of_product(1, ("R", 1), ("Q", -1)), abs=1e-3)


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt])
def test_an_exception_comes_with_its_point(root):
    def model(z, r, R, Q):
        if np.any((r > 1.2) & (Q > 2.5)):
            raise KeyError("no such load")
        return z * r * root(R * R) - Q

    with pytest.raises(
        calibrate.AnalysisError, match=r"at f \(long; 1\), with z=.*no such"
    ) as fault:
        betas(study_with(model))
    assert isinstance(fault.value.__cause__, KeyError)
    assert float(str(fault.value).split("Q=")[1].split(":")[0]) > 2.5


@pytest.mark.parametrize(
    ("family", "message"),
    [
        ({"limit_state": lambda z, r, R, Qq: z}, "the statistic Qq is missing"),
        ({"limit_state": lambda z, /, r, R: z}, "by name, and z cannot"),
        ({"limit_state": lambda r, R, Q: R - Q}, "does not use z"),
        ({"limit_state": lambda z, r, R, Q: None}, "it gave None; expected a number"),
        ({"limit_state": lambda z, r, R, Q: z * R > Q}, "expected a number"),
        ({"design": lambda k: k}, "design: only a limit_state may be a Python function"),
    ],
)
def test_a_faulty_function_is_refused(family, message):
    with pytest.raises((calibrate.InputError, calibrate.AnalysisError), match=message):
        study_with(on_arrays, **family)


def test_a_slow_function_shows_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(call_count, "_EVERY", 0)
    betas(study_with(on_arrays))
    assert capsys.readouterr().err.split("\r")[-1].startswith(f"[{'#' * 20}]")


def test_its_folder_holds_no_code_and_says_what_it_cannot_do(cli):
    result = calibrate.run(study_with(on_arrays))
    assert any("verify cannot" in each for each in result.warnings)
    result.save("run", figures=False)
    outcome = cli("verify", "run")
    assert outcome.status == 2
    assert "this was a Python function" in " ".join(outcome.err.split())
