"""Every input has an effect, or the user is told."""

import copy

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import calibrate
from calibrate import bundled
from tests.helpers.places import ROOT

TODAY = dict(gamma_m=1.2, gamma_D=1.4, gamma_L=1.5, gamma_W=1.4, psi_L=0.5, psi_W=0.6)
RATIOS = {"live": [0.5, 2], "live_weights": [1, 2], "wind": [0.3, 3], "wind_weights": [3, 1]}
BASE = {
    "statistics": ["costa2023", str(ROOT / "examples/joist.csv")],
    "target_beta": 3.2,
    "load_ratios": RATIOS | {"combine": "product"},
    "materials": {},
    "families": {
        name: {
            "weight": weight,
            "material": material,
            "resistance": "E_joist * f_m * h**2 / (1 + b / h)",
            "design_resistance": "f_m**0.9 * h**2 / gamma_m",
            "load_model_error": "E_joist_load",
            "members": [{"f_m": 24, "b": 60, "h": 160}],
        }
        for name, weight, material in (("a", 1, "pine"), ("b", 2, "oak"))
    },
    "factors": TODAY,
    "factor_sets": {"current": dict(TODAY)},
}
LEVELS = ["materials.pine", "materials.oak", "families.a", "families.b"]
# Each of these replaces, or is replaced by, some other setting.
LAYERS = {
    **{f"{at}.load_ratios.{key}": value for at in LEVELS for key, value in RATIOS.items()},
    **{f"{at}.load_ratios.combine": "uniform" for at in LEVELS[:3]},
    **{f"{at}.load_cases": {"live": [1.0], "wind": [0.8, 2.0]} for at in LEVELS[2:]},
    **{
        f"factor_sets.current.{m}.{k}": 1.3 for m in ("pine", "oak") for k in ("gamma_L", "gamma_m")
    },
    **{f"families.{name}.target_beta": 3.7 for name in "ab"},
    "shortfall_cost": 3,
    "objective": "asymmetric",
    "resistance_budget": 0.05,
    "correlations": [{"between": ["L_50", "W_50"], "value": 0.4}],
    "families.a.correlations": [{"between": ["f_m", "h"], "value": 0.4}],
}
STUDY = calibrate.load_study(BASE)


def numbers(value, path=()):
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers(each, (*path, key))
    elif not isinstance(value, str):
        yield path


def outcome(study):
    """What was worked out, with none of the inputs that a summary repeats."""
    result = calibrate.run(study)
    worked = result.points.filter(regex="^(beta_|weight)").round(9).to_numpy().tolist()
    return worked, [each["objective"] for each in result.summary["factor_sets"].values()]


@settings(max_examples=50, phases=[Phase.generate])
@given(st.data())
@pytest.mark.full_size
def test_changing_any_number_changes_the_result_or_gives_a_warning(data):
    chosen = data.draw(st.lists(st.sampled_from(list(LAYERS)), unique=True, max_size=14))
    chosen = [k for k in chosen if f"{k.partition('.load_ratios')[0]}.load_cases" not in chosen]
    study = STUDY.with_changes({key: LAYERS[key] for key in chosen})
    document = copy.deepcopy(study.source.document)
    del document["format"]
    *path, last = data.draw(st.sampled_from(list(numbers(document))))
    table = document
    for key in path:
        table = table[key]
    table[last] *= 1.125
    changed = study.with_changes(document)
    key = ".".join(k for k in (*path, last) if isinstance(k, str)).removesuffix(".value")
    told = any(warning.startswith(key) for warning in changed.warnings)
    assert told or outcome(changed) != outcome(study), key


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"factor_sets.current.gamma_L": 2.0}, "factor_sets.current.gamma_L has no effect"),
        ({"load_ratios.live_weights": [1] * 7}, "load_ratios.live_weights has no effect"),
        ({"factor_sets.current.concrete.gamma_a2": 2.0}, "concrete.gamma_a2 has no effect"),
        ({"steels.mine": {"f_y": 300, "f_u": 420}}, "steels.mine has no effect"),
        (
            {"design_equation": "eq2"}
            | {f"materials.{name}.design_equation": "eq3" for name in ("steel", "concrete")},
            "design_equation has no effect",
        ),
    ],
)
def test_a_setting_that_others_replace_gets_a_warning(changes, warning):
    assert warning in " ".join(calibrate.load_study("nbr8681", changes).warnings)


def test_a_design_load_that_leaves_out_the_load_ratios_gets_a_warning():
    design = "gamma_D * D + gamma_L * psi_L * L_50 + gamma_W * psi_W * wind * W_50"
    warnings = STUDY.with_changes({"design_load": design}).warnings
    assert [warning[:32] for warning in warnings] == [
        f"{n}: the design leaves out live, w" for n in "ab"
    ]


@pytest.mark.parametrize("name", bundled.study_names())
def test_no_bundled_study_has_an_input_without_effect(name):
    assert "no effect" not in " ".join(calibrate.load_study(name).warnings)
