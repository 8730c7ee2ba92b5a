"""Named steps, and the functions Γ and Φ, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import calibrate
from calibrate.analyses.design_values.summary import design_values
from calibrate.inputs import formulas
from calibrate.inputs.formulas import Formula
from tests.helpers.small_studies import beta_of_product, betas, study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

STEPS = {"area": "b * b", "strength": "area * R", "effect": "3 * Q", "effect_d": "k * effect"}
MEMBERS = {"members": [{"b": 2}]}
AS_A_LIMIT_STATE = {"design": "effect_d / strength", "limit_state": "z * strength - effect"}
AS_TWO_SIDES = {"resistance": "strength", "design_resistance": "strength"}
AS_TWO_SIDES |= {"design_load": "effect_d", "combinations": {"c": "effect"}}
BETA = beta_of_product(2, ("R", 1), ("Q", -1))


def with_steps(family=AS_A_LIMIT_STATE, **steps):
    return study_of(family | MEMBERS | {"steps": STEPS | steps})


@pytest.mark.parametrize(
    "family", [AS_A_LIMIT_STATE, AS_TWO_SIDES, AS_TWO_SIDES | {"system": "series"}]
)
def test_a_step_is_nominal_in_the_design_and_random_in_reality(family):
    study = with_steps(family)
    assert betas(study) == pytest.approx(BETA, abs=1e-3)
    assert not study.warnings
    # The changed copy shares the tables of β, and must not take the old step's.
    changed = study.with_changes({"families.f.steps.strength": "area * R**2"})
    assert betas(changed) == pytest.approx(beta_of_product(2, ("R", 2), ("Q", -1)), abs=1e-3)


def test_each_step_is_worked_out_once(monkeypatch):
    roots = []
    monkeypatch.setitem(formulas.OPERATIONS, "sqrt", lambda x: roots.append(x) or math.sqrt(x))
    steps = {"a": Formula("sqrt(x)"), "b": Formula("a * a + a"), "idle": Formula("sqrt(y)")}
    assert Formula("a + b * b", steps)({"x": 4}) == 38
    assert roots == [4]


def test_a_hundred_steps_that_would_be_endless_if_written_out():
    steps = {"s0": "R"} | {f"s{n + 1}": f"(s{n} + s{n}) / 2" for n in range(99)}
    study = study_of({"design": "k * s99", "limit_state": "z * s99 - Q", "steps": steps})
    found = design_values(study, None, None, None)
    assert beta_of_product(found["size"], ("R", 1), ("Q", -1)) == pytest.approx(3, abs=1e-3)
    assert "too many steps" in found["warnings"][-1]


def test_a_choice_in_a_step_is_a_way_of_failing():
    steps = {"weaker": "min(R**0.3, 1.6 * M * M)", "strength": "min(weaker, 1e6 * R)"}
    study = study_of({"design": "k", "limit_state": "z * strength - 1", "steps": steps})
    assert betas(study) == pytest.approx(beta_of_product(3.2, ("M", 2)), abs=1e-3)
    assert len(study.families[0].limit_states["g"].branches) == 2  # the cap never acts


def test_steps_read_a_sheet_and_a_factor_that_a_member_names():
    Path("m.csv").write_text("b,g\n2,k\n3,1.5\n")
    steps = STEPS | {"effect_d": "g * effect"}
    study = study_of(AS_A_LIMIT_STATE | {"members": "m.csv", "steps": steps})
    expected = [BETA, beta_of_product(1.5, ("R", 1), ("Q", -1))]
    assert betas(study) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"area": "b * strength"}, r"steps\.area: this step is circular: area → strength → area"),
        ({"area": "area * b"}, "circular: area → area"),
        ({"area": "b * effect"}, r"steps\.area: it uses the step effect, which stands below"),
        ({"strength": "aera * R"}, r"steps\.strength: aera is no step.* Did you mean 'area'"),
        ({"effect": "3 * Q +"}, r"families\.f\.steps\.effect: at character"),
        ({"M": "2"}, r"steps\.M: M is also a variable, in s\.csv, row"),
        ({"z": "2"}, r"steps\.z: z is also the size"),
        ({"pi": "3"}, r"steps\.pi: a formula cannot read"),
        ({"a b": "3"}, "steps.a b: a formula cannot read"),
        ({"effect": "k * Q"}, "limit_state.g: it needs the step effect, which uses the factor k"),
        ({"area": "z * b"}, "design: it needs the step area, which uses z"),
        ({f"s{n}": "1" for n in range(300)}, "at most 300"),
    ],
)
def test_a_faulty_step_is_named(steps, message):
    with pytest.raises(calibrate.InputError, match=message):
        with_steps(**steps)


@pytest.mark.parametrize(
    ("name", "what"), [("b", "a value"), ("k", "the name of a f"), ("Q", "a varia")]
)
def test_a_step_is_no_namesake(name, what):
    with pytest.raises(calibrate.InputError, match=f"steps.{name}: {name} is also {what}"):
        study_of(AS_A_LIMIT_STATE | MEMBERS | {"steps": {name: "2"} | STEPS})


def test_an_unused_step_gets_a_warning_though_it_alone_reads_a_value():
    family = AS_A_LIMIT_STATE | {"members": [{"b": 2, "h": 1}], "steps": STEPS | {"idle": "b * h"}}
    assert study_of(family).warnings == ("f: no formula uses the step idle.",)


@pytest.mark.parametrize("family", [AS_A_LIMIT_STATE, AS_TWO_SIDES])
def test_design_values_show_each_step(family):
    found = design_values(with_steps(family), None, None, None)
    (own,) = found["combinations"].values()
    R, Q = (own["variables"][name]["design_value"] for name in "RQ")
    assert {name: list(each.values()) for name, each in own["steps"].items()} == {
        "area": [4, 4],
        "strength": pytest.approx([4, 4 * R]),
        "effect": pytest.approx([3, 3 * Q]),
    }
    assert found["design_steps"] == {"area": 4, "strength": 4, "effect": 3, "effect_d": 6}
    assert found["size"] * 4 * R == pytest.approx(3 * Q, rel=1e-3)
    assert "k" in found["factors"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gamma(0.5)**2 + Γ(5) + Gamma(1)", math.pi + 25),
        ("Phi(1.96) + Φ(0)", 1.4750021),
        ("Phi_inv(0.95) - Φ_inv(0.05)", 2 * 1.6448536),
        ("gamma * gamma(Phi) + Phi", 3 * 6 + 4),
    ],
)
def test_gamma_and_phi_are_functions_only_before_a_bracket(text, expected):
    assert Formula(text)({"gamma": 3, "Phi": 4}) == pytest.approx(expected)


def test_a_random_variable_under_phi():
    family = {"design": "k / 2.01", "limit_state": "z - Phi(U)"}
    found = betas(study_of(family, "U,normal,,,0,1", factors={"k": [1.5, 2]}))
    assert found == pytest.approx(stats.norm.ppf(2 / 2.01), abs=1e-3)
    assert np.isnan(Formula("Phi_inv(2)")({}))


def test_a_factor_before_a_bracket_is_not_quietly_the_function():
    family = {"design": "gamma(1 + 2) * gamma", "limit_state": "z * R - Q"}
    factors = {"gamma": 1.4}
    (warning,) = study_of(family, factors=factors, factor_sets={"current": factors}).warnings
    assert "write gamma * (...)" in warning
