import itertools
import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import calibrate
from calibrate import bundled
from tests.helpers.places import DATA

EUROCODE = json.loads((DATA / "eurocode.json").read_text())
NBR = ["nbr6118", "nbr8800", "nbr8681", "santiago2020-concrete", "santiago2020-steel"]
study_of = cache(calibrate.load_study)


def sets_of(study, changes=None):
    study = study_of(study) if isinstance(study, str) else calibrate.load_study(study)
    return calibrate.run(study.with_changes(changes or {})).summary["factor_sets"]


@pytest.mark.parametrize(
    ("name", "target"),
    [  # the studies take the targets in turn
        pytest.param(name, target, marks=[pytest.mark.full_size] * (row % 3 != column))
        for row, name in enumerate([*NBR, "eurocode"])
        for column, target in enumerate([2.5, 3.5, 4.2])
    ],
)
def test_every_analysis_converges_and_agrees_with_its_table(name, target):
    summary = calibrate.run(study_of(name).with_changes({"target_beta": target})).summary
    assert summary["table_error"] < 0.002
    sets = summary["factor_sets"]
    assert list(sets) == ["current", "published", "calibrated", "rounded"]
    assert sets["calibrated"]["objective"] <= sets["rounded"]["objective"]
    if name.startswith("nbr"):
        floor = sets["current"]["beta"]["min"]
        assert min(sets[key]["beta"]["min"] for key in ("calibrated", "rounded")) >= floor


def test_every_bundled_study_loads():
    points = {name: study_of(name).points for name in bundled.study_names()}
    assert (points["nbr6118"], points["nbr8800"], points["nbr8681"]) == (13_867, 17_640, 31_507)


@pytest.mark.parametrize(
    "name", ["santiago2020-concrete", pytest.param("nbr8681", marks=pytest.mark.full_size)]
)
def test_five_seeds_agree(name):
    found = [
        list(sets_of(name, {"seed": seed})["calibrated"]["factors"].values()) for seed in range(5)
    ]
    assert np.ptp(found, axis=0).max() < 0.01


def test_the_same_seed_gives_the_same_numbers(joist):
    assert sets_of(joist) == sets_of(joist)


@pytest.mark.parametrize(
    ("name", "within", "current", "published"),
    [  # Santiago et al. (2020), Sections 5.1 and 5.2
        ("concrete", 0.35, [2.95, 2.89, 2.62, 3.21, 2.64], [3.23, 3.09, 2.83, 3.38, 2.87]),
        ("steel", 0.15, [2.72, 2.68, 2.87, 3.32, 3.07], [2.86, 2.80, 3.03, 3.40, 3.07]),
    ],
)
def test_family_means_are_near_santiagos(name, within, current, published):
    sets = calibrate.evaluate(study_of(f"santiago2020-{name}")).summary["factor_sets"]
    for key, expected in (("current", current), ("published", published)):
        means = [family["mean"] for family in sets[key]["families"].values()]
        assert means == pytest.approx(expected, abs=within)


def test_the_summary_follows_from_the_points():
    result = calibrate.evaluate(study_of("costa2023"))
    points, found = result.points, result.summary["factor_sets"]["current"]
    weights, beta = points["weight"], points["beta_current"]
    assert points.groupby("material")["weight"].sum().tolist() == pytest.approx([0.5, 0.5])
    case = points.query("family == 'steel_shear' and live == 2 and wind == 0.5")["weight"]
    assert case.tolist() == pytest.approx([0.1 / 72 * (3.5 + 1) / 140] * 72)
    assert found["objective"] == pytest.approx((weights * (beta - 3.17) ** 2).sum())
    mean = (weights * beta).sum()
    std = np.sqrt((weights * (beta - mean) ** 2).sum())
    expected = [mean, std, beta[weights > 0].min(), beta[weights > 0].max()]
    assert list(found["beta"].values()) == pytest.approx(expected)
    assert result.sensitivities("current").iloc[:, 1:].sum(axis=1).to_numpy() == pytest.approx(
        1, abs=1e-5
    )


def test_a_set_can_differ_by_material():
    both = calibrate.evaluate(study_of("nbr8681")).points["beta_current"]
    apart = [calibrate.evaluate(study_of(name)).points["beta_current"] for name in NBR[:2]]
    assert both.to_numpy() == pytest.approx(np.concatenate(apart), abs=1e-9)


def test_a_result_cannot_be_changed_through_what_it_gives(joist):
    result = calibrate.evaluate(calibrate.load_study(joist))
    points, summary = result.points, result.summary
    points.loc[0, "beta_current"] = summary["factor_sets"]["current"]["factors"]["gamma_D"] = 99.0
    assert result.points["beta_current"].max() < 5
    assert result.factors.loc["gamma_D", "current"] == 1.4


@pytest.mark.parametrize(
    ("equation", "load"), [("eq3", 1.2 + 1.8 * 2 + 1.1 * 0.5), ("eq2", 1.2 + 1.8 * 2.5)]
)
def test_the_design_equations(joist, equation, load):
    family = calibrate.load_study(joist, {"design_equation": equation}).families[0]
    factors = {"gamma_D": 1.2, "gamma_L": 1.8, "gamma_W": 1.1, "psi_L": 0.4, "psi_W": 0.5}
    assert family.design_loads(factors)[
        family.cases.labels.index("live=2, wind=1")
    ] == pytest.approx(load)


def test_the_cost_of_a_set(joist):
    today = calibrate.load_study(joist).settings.factor_sets["current"]
    dearer = today | {"gamma_m": 1.54, "gamma_D": 1.47, "gamma_L": 1.47, "gamma_W": 1.47}
    found = sets_of(joist, {"factor_sets.dearer": dearer})["dearer"]
    assert (found["design_load_change"], found["resistance_change"]) == pytest.approx(
        (0.05, 1.05 * 1.1 - 1)
    )


@pytest.mark.parametrize("floor", ["none", 3.19, "current"])
def test_rounded_is_the_best_of_the_whole_grid(joist, shared_cache, floor):
    axes = {"gamma_D": (1.0, 1.4), "gamma_L": (1.2, 1.7), "gamma_W": (1.3, 1.8)}
    changes = {f"factors.{name}": ends for name, ends in axes.items()}
    changes |= {"factors.psi_L": 0.3, "factors.psi_W": 0.3, "grid": 0.1, "min_beta": floor}
    study = calibrate.load_study(joist, changes)
    summary = calibrate.run(study).summary
    held, scored = {"gamma_m": 1.4, "psi_L": 0.3, "psi_W": 0.3}, []
    grid = list(
        itertools.product(
            *(np.arange(a, b + 0.01, 0.1).round(2).tolist() for a, b in axes.values())
        )
    )
    for first in range(0, len(grid), 20):
        sets = {str(v): held | dict(zip(axes, v, strict=True)) for v in grid[first : first + 20]}
        tried = study.with_changes({"factor_sets": sets, "min_beta": "none"})
        scored += calibrate.evaluate(tried).summary["factor_sets"].values()
    allowed = [each for each in scored if each["beta"]["min"] >= (summary["min_beta"] or 0)]
    best = min(allowed, key=lambda each: each["objective"])
    assert summary["factor_sets"]["rounded"]["factors"] == best["factors"]
    assert summary["factor_sets"]["calibrated"]["objective"] <= best["objective"]
    assert summary["factor_sets"]["calibrated"]["beta"]["min"] >= (summary["min_beta"] or 0)


def test_the_grid_is_searched_again_about_a_better_optimum(joist):
    ratios = {"live": [0.25, 0.5, 1.5, 3], "live_weights": [5, 3, 5, 4], "combine": "product"}
    changes = {
        "load_ratios": ratios | {"wind": [0, 0.5, 2], "wind_weights": [4, 2, 4]},
        "target_beta": 2.8,
        "min_beta": 2.75,
        "method": "exact",
        "design_equation": "eq2",
        **{f"factors.gamma_{load}": [0.9, 3.0] for load in "DLW"},
        **{f"factors.psi_{load}": [0.0, 1.0] for load in "LW"},
    }
    # In another basin than the swarm's.
    good = dict(gamma_m=1.4, gamma_D=1.1, gamma_L=1.2, gamma_W=1.3, psi_L=0.15, psi_W=0.3)
    rival = sets_of(joist, changes | {"factor_sets.good": good})["good"]
    assert rival["meets_floor"]
    assert sets_of(joist, changes)["rounded"]["objective"] <= rival["objective"]


@pytest.mark.parametrize("method", ["form", "sorm", "exact"])
def test_the_floor_binds_by_every_method(joist, method):
    least = sets_of(joist, {"min_beta": 3.4, "method": method})["calibrated"]["beta"]["min"]
    assert 3.4 <= least < 3.402


def test_a_floor_that_only_todays_factors_meet_gives_those(joist):
    today = calibrate.load_study(joist).settings.factor_sets["current"]
    ranges = {name: [value - 0.1, value] for name, value in today.items() if name != "gamma_m"}
    sets = sets_of(joist, {"factors": today | ranges, "min_beta": "current"})
    assert sets["calibrated"]["beta"]["min"] >= sets["current"]["beta"]["min"]
    assert sets["calibrated"]["objective"] <= sets["current"]["objective"]


def test_a_floor_out_of_reach_fails_the_run(cli, joist):
    outcome = cli("run", joist, "--set", "min_beta=6")
    assert outcome.status == 1
    assert "No factors within the ranges meet min_beta = 6.000" in outcome.err
    assert not Path("reports").exists()


def test_a_point_that_fails_is_named(cli, joist):
    steps = "families.joist.resistance=where(f_m > 28, 9e6, 1e6) + 0 * b * h"
    outcome = cli(
        "run",
        joist,
        "--set",
        steps,
        "--set",
        "combinations={only='live + wind'}",
        "--set",
        "families.joist.load_model_error=''",
    )
    assert outcome.status == 1
    assert "joist (f_m=24, b=60, h=160; live=0.5, wind=0)" in outcome.err


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"factors.gamma_m": [1.0, 2.0]}, "γ_m, γ_D, γ_L, γ_W lie on a ridge"),
        ({"factors.gamma_L": [1.0, 1.2]}, "γ_L is at its upper bound"),
        ({"load_ratios.wind_weights": [1, 0]}, "γ_W changes no point"),
        ({"factors.gamma_D": [1.21, 1.24]}, "no rounded set"),
    ],
)
def test_warnings(joist, shared_cache, changes, warning):
    assert warning not in " ".join(calibrate.run(calibrate.load_study(joist)).warnings)
    assert warning in " ".join(calibrate.run(calibrate.load_study(joist, changes)).warnings)


def test_moving_a_factor_to_the_end_of_its_leeway_costs_five_per_cent():
    summary = calibrate.run(study_of("santiago2020-steel")).summary
    best = summary["factor_sets"]["calibrated"]
    moved = {
        f"{n}{end}": best["factors"] | {n: end}
        for n, ends in summary["leeway"].items()
        for end in ends
    }
    found = calibrate.evaluate(study_of("santiago2020-steel").with_changes({"factor_sets": moved}))
    ratios = [
        each["objective"] / best["objective"] for each in found.summary["factor_sets"].values()
    ]
    assert ratios == pytest.approx([1.05] * 12, abs=0.002)


def test_the_target_can_be_todays_mean(joist):
    summary = calibrate.run(calibrate.load_study(joist, {"target_beta": "current"})).summary
    assert summary["target_beta"] == pytest.approx(
        summary["factor_sets"]["current"]["beta"]["mean"]
    )


def test_a_responsibility_factor_brings_a_family_to_its_own_target():
    changes = {
        "families.rc_column.target_beta": 4.0,
        "families.rc_column.responsibility": "gamma_n",
    }
    sets = sets_of("nbr6118", changes | {"factors.gamma_n": [0.8, 1.6]})
    assert sets["calibrated"]["families"]["rc_column"]["mean"] == pytest.approx(4.0, abs=0.01)
    assert sets["current"]["beta"] == sets_of("nbr6118")["current"]["beta"]


def test_the_asymmetric_objective_costs_a_shortfall_more():
    plain = {"target_beta": 3.17, "safeguard": "none"}
    study = study_of("nbr8800").with_changes(
        plain | {"objective": "asymmetric", "shortfall_cost": 9}
    )
    result = calibrate.run(study)
    error, found = (
        result.points["beta_calibrated"] - 3.17,
        result.summary["factor_sets"]["calibrated"],
    )
    expected = (result.points["weight"] * error**2 * np.where(error < 0, 9, 1)).sum()
    assert found["objective"] == pytest.approx(expected)
    assert found["beta"]["mean"] > sets_of("nbr8800", plain)["calibrated"]["beta"]["mean"] + 0.1


def test_dead_load_alone_can_have_its_own_factor():
    changes = {"factor_sets.published.gamma_D_alone": 1.2}
    plain = calibrate.evaluate(study_of("nbr6118").with_changes(changes)).points
    points = calibrate.evaluate(study_of("nbr6118")).points
    alone = (points["live"] == 0) & (points["wind"] == 0)
    expected = np.where(alone, plain["beta_current"], plain["beta_published"])
    assert points["beta_published"].to_numpy() == pytest.approx(expected, abs=1e-6)


def test_a_little_live_load_never_lowers_the_design_load(joist):
    ratios = {"live": [0, 0.02, 0.1, 0.2], "wind": [0], "combine": "uniform"}
    study = calibrate.load_study(joist, {"factors.gamma_D_alone": 1.4, "load_ratios": ratios})
    factors = dict(gamma_D_alone=1.4, gamma_D=1.2, gamma_L=1.5, gamma_W=1.5, psi_L=0.5, psi_W=0.5)
    assert study.families[0].design_loads(factors) == pytest.approx([1.4, 1.4, 1.4, 1.5])


def test_pyswarms_leaves_the_caller_alone(joist, tmp_path):
    script = f"""
import logging, numpy as np, calibrate
handler = logging.FileHandler("own.log")
logging.basicConfig(handlers=[handler], level=logging.ERROR)
np.random.seed(5)
calibrate.run(calibrate.load_study({str(joist)!r}))
assert np.random.random() == np.random.RandomState(5).random()
assert (logging.root.handlers, logging.root.level) == ([handler], logging.ERROR) and handler.stream
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert [path.name for path in tmp_path.glob("*.log")] == ["own.log"]


def test_eurocode_has_the_published_means():
    result = calibrate.evaluate(study_of("eurocode"))
    assert result.summary["points"] == 810
    assert result.summary["factor_sets"]["current"]["beta"]["mean"] == pytest.approx(
        3.7415, abs=5e-5
    )
    for load, expected in EUROCODE["mean_beta_by_mode_8_12"].items():
        points = result.points[result.points["load_case"].str.startswith(load)]
        means = points.groupby("family", sort=False)["beta_current"].mean()
        assert means.tolist() == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("case", EUROCODE["cases"], ids=lambda case: case["name"])
def test_eurocode_calibrations(case):
    loads = study_of("eurocode").source.document["load_cases"]["load"]
    names = [load["variant"] for load in loads]
    loads = [
        load | {"psi_0": psi} | {f"is_{name}": float(name == load["variant"]) for name in names}
        for load, psi in zip(loads, (0.6, 0.5, 0.7), strict=True)
    ]
    published = case["published"]
    factor = (
        "gamma_Q" if "gamma_Q" in published else " + ".join(f"is_{n} * gamma_{n}" for n in names)
    )
    permanent, variable = "(1 - a_Q) * gamma_G * (a_G * G_k + 1 - a_G)", f"a_Q * ({factor}) * Q_k"
    changes = {
        "load_cases.load": loads,
        "design_load": f"max({permanent} + psi_0 * {variable}, xi * {permanent} + {variable})"
        if "xi" in published
        else f"{permanent} + {variable}",
        "factors": {name: [0.6, 1] if name == "xi" else [1, 3] for name in published},
        "factor_sets": {"published": published},
    }
    sets = sets_of("eurocode", changes)
    assert sets["calibrated"]["objective"] <= sets["published"]["objective"]
    assert sets["calibrated"]["objective"] == pytest.approx(case["objective"], abs=3e-4)
    if case["within"]:  # otherwise the optimum is flat
        assert sets["calibrated"]["factors"] == pytest.approx(published, abs=case["within"])
