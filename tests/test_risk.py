"""Risk, safeguards and the least risk for a budget, on a study whose β has a closed form."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize
from scipy.stats import norm

import calibrate
from calibrate import bundled
from calibrate.phrases import catalogue
from calibrate.reports.documents.sweep import sweep_document

# Lognormal R and S with median 1. Each family has its own scatter and two members.
SIGMAS = {"tight": (0.06, 0.10), "loose": (0.20, 0.25)}
SHARES = {"tight": 0.75, "loose": 0.25}
SIGMA_S, TODAY = 0.2, {"tight": 2.4, "loose": 2.2}


@pytest.fixture
def bars(tmp_path):
    def row(name, variant, sigma):
        return f"{name},{variant},lognormal,{np.exp(sigma**2 / 2)},{np.sqrt(np.expm1(sigma**2))}"

    rows = ["name,variant,distribution,bias,cov", row("S", "", SIGMA_S)]
    text = f"""format = 1
        statistics = ["s.csv"]
        target_beta = 3.0
        design_load = "load"
        combinations.only = "load * S"
        load_cases.load = [1.0]
        factors = {{ g_tight = [1.0, 4.0], g_loose = [1.0, 4.0] }}
        factor_sets.current = {{ g_tight = {TODAY["tight"]}, g_loose = {TODAY["loose"]} }}
        """
    for name, sigmas in SIGMAS.items():
        rows += [row("R", f"{name}{i}", sigma) for i, sigma in enumerate(sigmas)]
        text += f"""[families.{name}]
        weight = {SHARES[name]}
        resistance = "R"
        design_resistance = "1 / g_{name}"
        members = [{{ variant = "{name}0" }}, {{ variant = "{name}1" }}]
        """
    (tmp_path / "s.csv").write_text("\n".join(rows))
    (tmp_path / "bars.toml").write_text(text)
    return tmp_path / "bars.toml"


def betas(family, gamma):
    return np.log(gamma) / np.hypot(SIGMAS[family], SIGMA_S)


def risk(gammas, shares=SHARES):
    return sum(share * norm.sf(betas(name, gammas[name])).mean() for name, share in shares.items())


def test_risk_against_todays(bars):
    new = {"tight": 2.0, "loose": 2.75}
    changes = {"factor_sets.new": {f"g_{name}": value for name, value in new.items()}}
    found = calibrate.evaluate(calibrate.load_study(bars, changes)).summary["factor_sets"]
    assert found["current"]["risk"] == pytest.approx(risk(TODAY), rel=1e-4)
    assert (found["current"]["risk_change"], found["current"]["weaker_share"]) == (0, 0)
    assert found["new"]["risk_change"] == pytest.approx(risk(new) / risk(TODAY) - 1, rel=1e-4)
    assert found["new"]["weaker_share"] == pytest.approx(0.75)
    assert found["new"]["resistance_change"] == pytest.approx(0.75 * 2 / 2.4 + 0.25 * 1.25 - 1)
    for name, each in found["new"]["families"].items():
        own, today = risk(new, {name: 1}), risk(TODAY, {name: 1})
        assert [each["risk"], each["risk_change"]] == pytest.approx([own, own / today - 1], 1e-4)


def run(study, **changes):
    return calibrate.run(calibrate.load_study(study, changes)).summary


def best_alone(family, target=3.0):
    """The factor of least squares, with no constraint."""
    slopes = 1 / np.hypot(SIGMAS[family], SIGMA_S)
    return np.exp(target * slopes.sum() / (slopes**2).sum())


def squares(gammas):
    return sum(s * ((betas(name, gammas[name]) - 3) ** 2).mean() for name, s in SHARES.items())


def test_a_less_safe_family_is_named_first(cli, bars):
    outcome = cli("run", bars, "--no-figures", "--json")
    times = risk({"tight": best_alone("tight")}, {"tight": 1}) / risk(TODAY, {"tight": 1})
    first = outcome.json["warnings"][0]
    assert "less safe than today's for 1 of 2 families" in first
    assert f"tight ({times:.1f} times)" in first
    page = Path("reports/bars/report.html").read_text("utf-8")
    assert page.index("less safe") < page.index("The calibrated factors are")


@pytest.mark.parametrize("method", ["form", "sorm", "exact"])
def test_the_safeguard_holds_one_family_and_says_what_that_costs(bars, method):
    summary = run(bars, safeguard="families", method=method, grid=0.1)
    free = {name: best_alone(name) for name in SHARES}
    held = free | {"tight": TODAY["tight"]}
    for name, expected in (("calibrated", held.values()), ("rounded", [2.4, 2.5])):
        found = summary["factor_sets"][name]
        assert [*found["factors"].values()] == pytest.approx([*expected], abs=1e-3)
        assert found["meets_constraints"]
        assert max(each["risk_change"] for each in found["families"].values()) <= 0
    assert not summary["warnings"]
    assert summary["leeway"]["g_tight"][0] == pytest.approx(2.4, abs=1e-3)
    (hold,) = summary["held_by"]
    assert hold["name"] == "tight"
    assert hold["objective_change"] == pytest.approx(squares(free) / squares(held) - 1, abs=2e-3)
    assert hold["risk_change"] == pytest.approx(risk(free) / risk(held) - 1, rel=0.02)


def test_the_safeguard_protects_a_family_of_no_weight(bars):
    changes = {"families.tight.weight": 0, "families.tight.design_resistance": "1 / g_loose"}
    changes |= {"factors.g_tight": 1.0, "target_beta": 2.0}
    assert run(bars, **changes)["factor_sets"]["calibrated"]["factors"]["g_loose"] < 2
    found = run(bars, **changes, safeguard="families")["factor_sets"]["calibrated"]
    assert found["factors"]["g_loose"] == pytest.approx(2.2, abs=1e-3)


@pytest.mark.parametrize("tight", [2.4, [2.0, 2.4]], ids=["held", "bounded"])
def test_a_family_that_can_only_stay_as_today_meets_the_safeguard(bars, tight):
    summary = run(bars, safeguard="families", **{"factors.g_tight": tight})
    found = summary["factor_sets"]["calibrated"]["factors"]
    assert found == pytest.approx({"g_tight": 2.4, "g_loose": best_alone("loose")}, abs=1e-3)


def test_a_safeguard_out_of_reach_names_the_family(cli, bars):
    outcome = cli("run", bars, "--set", "safeguard=families", "--set", "factors.g_tight=[1,2.3]")
    assert outcome.status == 1
    assert f"tight: the least β falls to {betas('tight', 2.3).min():.3f}" in outcome.err
    assert "loose" not in outcome.err


def test_a_bound_is_priced(bars):
    (hold,) = run(bars, **{"factors.g_loose": [1.0, 2.3]})["held_by"]
    at, eased = ({"tight": best_alone("tight"), "loose": value} for value in (2.3, 2.4))
    assert (hold["kind"], hold["name"], hold["eased_to"]) == ("upper_bound", "g_loose", 2.4)
    assert hold["objective_change"] == pytest.approx(squares(eased) / squares(at) - 1, abs=2e-3)


def least_risk(budget):
    def gammas(tight):
        return {"tight": tight, "loose": (1 + budget - 0.75 * tight / 2.4) / 0.25 * 2.2}

    return gammas(optimize.minimize_scalar(lambda x: risk(gammas(x)), bounds=(1.5, 2.6)).x)


@pytest.mark.parametrize("budget", [-0.05, 0.0, 0.1])
def test_the_least_risk_for_a_budget(bars, budget):
    sets = run(bars, objective="least_risk", resistance_budget=budget)["factor_sets"]
    found, expected = sets["calibrated"], least_risk(budget)
    assert [*found["factors"].values()] == pytest.approx([*expected.values()], abs=3e-3)
    assert found["objective"] == pytest.approx(risk(expected), rel=2e-3)
    assert max(found["resistance_change"], sets["rounded"]["resistance_change"]) <= budget + 1e-12


def test_a_sweep_of_the_budget_draws_the_frontier(cli, bars):
    options = ["--set", "objective=least_risk", "--workers", 1, "--json", "--out", "s"]
    found = cli("sweep", bars, "--vary", "resistance_budget=0,5%", *options, "--no-figures").json
    figure = next(f for f in sweep_document("", found, ["resistance_budget"], False, None).figures)
    frontier, today, _ = figure.panels[0].series
    expected = [100 * (risk(least_risk(budget)) / risk(TODAY) - 1) for budget in (0, 0.05)]
    assert [*frontier.x, *frontier.y] == pytest.approx([0, 5, *expected], abs=0.05)
    assert (today.label, today.x, today.y) == ("current", (0,), (0,))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"shortfall_cost": 9}, "shortfall_cost has no effect"),
        ({"resistance_budget": 0.02}, "resistance_budget has no effect"),
        ({"objective": "least_risk"}, "a target β has no effect"),
        ({"objective": "least_risk", "resistance_budget": 2}, "2 allows 200% more"),
    ],
)
def test_a_goal_setting_with_no_effect_is_warned_of(bars, changes, warning):
    assert not calibrate.load_study(bars).warnings
    assert warning in " ".join(calibrate.load_study(bars, changes).warnings)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"safeguard": "families", "factor_sets": {}}, "safeguard: .* no .factor_sets.current"),
        ({"objective": "least_risk", "factor_sets": {}}, "objective: .* no .factor_sets.current"),
        ({"objective": "least_risk", "resistance_budget": -2}, "such as 0.02 for 2 %"),
    ],
)
def test_goals_that_are_refused(bars, changes, fault):
    with pytest.raises(calibrate.InputError, match=fault):
        calibrate.load_study(bars, changes)


def test_a_runs_factors_are_carried_into_a_study_with_others(cli, bars):
    alone = {"factors": "{g_tight=[1,4],spare=1}", "factor_sets": "{}", "families.loose.weight": 0}
    alone["families.loose.design_resistance"] = "1 / spare"
    cli("run", bars, "--no-figures", *(f"--set={key}={value}" for key, value in alone.items()))
    summary = cli("evaluate", bars, "--sets-from", "reports/bars", "--no-figures", "--json").json
    for name, tight in (("run_calibrated", best_alone("tight")), ("run_rounded", 1.9)):
        expected = risk(TODAY | {"tight": tight}) / risk(TODAY) - 1
        assert summary["factor_sets"][name]["risk_change"] == pytest.approx(expected, abs=2e-3)
    said = " ".join(summary["warnings"])
    assert "The run has no g_loose" in said
    assert "does not use these factors of the run: spare" in said
    assert "calibrated" in json.loads(Path("reports/bars/summary.json").read_bytes())["factor_sets"]
    assert cli("evaluate", bars, "--sets-from", "reports/bars-evaluated").status == 2


def test_compare_works_out_risk_from_the_points(cli, bars):
    cli("run", bars, "--no-figures", "--out", "new")
    shutil.copytree("new", "old")
    summary = json.loads(Path("old/summary.json").read_bytes())
    for each in summary["factor_sets"].values():
        for table in (each, *each["families"].values()):
            del table["risk"], table["risk_change"], table["weaker_share"]
    Path("old/summary.json").write_text(json.dumps(summary))
    outcome = cli("compare", "new", "old", "--no-figures")
    change = risk({name: best_alone(name) for name in SHARES}) / risk(TODAY) - 1
    rows = [line for line in outcome.out.splitlines() if line.startswith("calibrated (old)")]
    assert f"{change:+.1%}" in rows[-1]
    assert "old: The factors “rounded” are less safe" in outcome.err


def test_a_report_gives_its_basis_and_the_studys_notes(cli, joist):
    notes = ["--set", "notes='Edition <2022>'", "--set", "set_notes.current='From Table 4'"]
    outcome = cli("evaluate", joist, "--no-figures", *notes, "--set", "caveat='A draft'")
    assert "Warning: A draft" in outcome.err
    page = Path("reports/joist/report.html").read_text("utf-8")
    for text in ("reference period of 50 years", "Edition &lt;2022&gt;", "From Table 4"):
        assert text in page


@pytest.mark.parametrize("name", bundled.study_names())
def test_bundled_notes_have_portuguese(name):
    study = tomllib.loads((bundled.STUDIES / f"{name}.toml").read_text("utf-8"))
    notes = {*study.get("notes", []), *study.get("set_notes", {}).values()}
    assert (notes | {study.get("caveat", "")}) - {""} <= set(catalogue("pt-BR")["names"])


def test_a_sheet_is_laid_over_the_studys_statistics(cli, bars):
    Path("own.csv").write_text("name,distribution,bias,cov\nS,lognormal,1,0\n")
    found = cli("evaluate", bars, "--statistics", "own.csv", "--no-figures", "--json").json
    least = found["factor_sets"]["current"]["beta"]["min"]
    assert least == pytest.approx(np.log(2.2) / 0.25, abs=1e-3)


def test_a_rise_from_next_to_no_risk_is_not_given_in_full(bars):
    assert (
        "tight (over 1,000 times)" in run(bars, **{"factor_sets.current.g_tight": 6})["warnings"][0]
    )


def test_evaluate_warns_of_every_listed_set_that_is_less_safe(cli, joist):
    today = calibrate.load_study(joist).settings.factor_sets["current"]
    gammas = {"lean": 1.3, "ample": 1.5}
    changes = [
        f"--set=factor_sets.{name}.{key}={value}"
        for name, gamma in gammas.items()
        for key, value in (today | {"gamma_m": gamma}).items()
    ]
    warnings = cli("evaluate", joist, "--no-figures", *changes).err
    assert "“lean” are less safe" in warnings and "ample" not in warnings


def test_a_worse_statistic_is_not_hidden_by_a_moving_today(cli, joist):
    aim, worse = "--set=target_beta=current", "--set=statistics.L_50.cov=0.4"
    before = cli("evaluate", joist, "--no-figures", "--out=a", "--json").json
    assert (
        "a worse statistic lowers it"
        in cli("evaluate", joist, "--no-figures", "--out=b", aim, worse).out
    )
    after = json.loads(Path("b/summary.json").read_text())
    ratio = after["factor_sets"]["current"]["risk"] / before["factor_sets"]["current"]["risk"]
    assert (
        f"{ratio:.2f} times as often in b as in a" in cli("compare", "a", "b", "--no-figures").err
    )
