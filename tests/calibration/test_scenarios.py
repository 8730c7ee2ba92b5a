"""Scenarios, and the original beside an edit, on closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest

import calibrate
from tests.helpers import lognormal_code as code

WILD = code.with_sigma("live", 0.35)


def test_a_scenario_is_judged_against_its_own_today(tmp_path):
    new = {"gM": 1.4, "gG": 1.3, "gQ": 1.3, "gW": 1.9}
    study = code.load(tmp_path, scenarios={"wild": WILD}, **{"factor_sets.new": new})
    summary, sigmas = calibrate.evaluate(study).summary, {"live": 0.35}
    for sets, own in ((summary, None), (summary["scenarios"]["wild"], sigmas)):
        found, today = sets["factor_sets"]["new"], code.betas({}, own)
        assert found["risk_change"] == pytest.approx(
            code.risk_change(code.betas(new, own), today), abs=1e-3
        )
        even = code.betas({}, own, 1 + found["resistance_change"])
        assert found["even_risk_change"] == pytest.approx(code.risk_change(even, today), abs=1e-3)
    assert code.is_safe(new) and not code.is_safe(new, sigmas)
    assert not summary["factor_sets"]["new"]["meets_constraints"]
    fall = summary["greatest_falls"]["new"]
    assert fall["fall"] == pytest.approx((code.betas() - code.betas(new)).max(), abs=1e-3)
    assert (fall["family"], fall["load_case"]) == ("concrete", "dead")


def test_a_scenario_binds_unless_it_is_told_not_to(tmp_path):
    def run(**own):
        study = code.load(tmp_path, scenarios={"wild": WILD | own}, target_beta=3.0)
        summary = calibrate.run(study).summary
        factors = summary["factor_sets"]["calibrated"]["factors"]
        return summary, code.is_safe(factors, {"live": 0.35})

    (bound, safe), (free, safe_if_free) = run(), run(safeguard="none")
    assert safe and not safe_if_free
    assert "wild" in [hold["name"] for hold in bound["held_by"] if hold["kind"] == "scenario"]
    assert "less safe" not in " ".join(bound["warnings"])
    assert "less safe than today's in 1 of 1 scenarios: wild (" in free["warnings"][0]


def test_scenarios_at_odds_are_named_with_their_families(cli, tmp_path):
    limits = ["--set=factors.gM=1.4", "--set=factors.gG=1.3", "--set=factors.gQ=[1.2,1.25]"]
    wild = [f"--set=scenarios.wild.{key}={value}" for key, value in WILD.items()]
    outcome = cli("run", code.write(tmp_path), *limits, *wild)
    assert outcome.status == 1
    assert "The scenarios at odds are: wild." in outcome.err
    assert "concrete, in wild: the least β falls" in outcome.err.lower()


def test_a_scenario_may_have_a_floor_of_its_own(tmp_path):
    study = code.load(tmp_path, scenarios={"wild": WILD | {"min_beta": 2.2}}, target_beta=3.0)
    factors = calibrate.run(study).summary["factor_sets"]["calibrated"]["factors"]
    assert code.betas(factors, {"live": 0.35}).min() == pytest.approx(2.2, abs=2e-3)


@pytest.mark.parametrize(
    ("scenario", "fault"),
    [
        ({"factors.gM": 1.2}, "cannot change factors.gM"),
        ({"factor_sets": {"current": {"gM": 1.2}}}, "cannot change factor_sets.current.gM"),
        ({"statistics.Z.cov": 0.2}, "no statistic is 'Z'"),
        ({"methd": "sorm"}, "methd: unknown key"),
        ({"overlay": "lost.csv"}, "lost.csv"),
        ({"note": 3}, "text for note"),
        (3, "a table of values"),
    ],
)
def test_a_bad_scenario_is_named(tmp_path, scenario, fault):
    with pytest.raises(calibrate.InputError, match=rf"scenarios\.doubt: .*{fault}"):
        calibrate.evaluate(code.load(tmp_path, scenarios={"doubt": scenario}))


def test_a_scenario_that_changes_nothing_is_warned_of(tmp_path):
    scenarios = {"idle": {"seed": 3}, "wild": WILD}
    (warning,) = calibrate.evaluate(code.load(tmp_path, scenarios=scenarios)).warnings
    assert "“idle”" in warning and "tests nothing" in warning


def test_an_overlay_wins_over_an_edit_of_its_rows_and_keeps_the_others(cli, tmp_path):
    Path("wind.csv").write_text(code.sheet(code.row("S", "windy", 0.4)))
    edits = code.with_sigma("windy", 0.2) | WILD
    study = code.load(tmp_path, **edits, scenarios={"storm": {"overlay": "wind.csv"}})
    result = calibrate.evaluate(study)
    found = result.summary["scenarios"]["storm"]["factor_sets"]["current"]["beta"]["min"]
    assert found == pytest.approx(code.betas({}, {"windy": 0.4, "live": 0.35}).min(), abs=1e-3)
    assert result.warnings == ()
    result.save("run", figures=False)
    assert "wind.csv" in json.loads(Path("run/inputs.json").read_text())["source"]["files"]


def test_scenarios_share_the_tables_that_they_do_not_change(tmp_path):
    scenarios = {"weights": {"families.steel.weight": 3, "families.concrete.weight": 1}}
    result = calibrate.evaluate(code.load(tmp_path, scenarios=scenarios))
    own, other = (
        each.goal.assessor.reliabilities[0] for each in (result, *result.scenarios.values())
    )
    assert own.tables[0] is other.tables[0]
    assert [len(term.safeguards) for term in result.goal.problem.terms] == [2, 2]


@pytest.mark.parametrize(("target", "sigmas"), [("baseline", None), ("current", {"live": 0.35})])
def test_an_edit_stands_beside_the_original(tmp_path, target, sigmas):
    summary = calibrate.run(code.load(tmp_path, **WILD, target_beta=target)).summary

    def mean(beta):
        return np.average(beta.mean(axis=(0, 1)), weights=code.WEIGHTS)

    assert summary["target_beta"] == pytest.approx(mean(code.betas({}, sigmas)), abs=1e-3)
    before = summary["original"]["factor_sets"]
    assert list(before) == list(summary["factor_sets"])
    for name, changes in (("current", {}), ("rounded", before["rounded"]["factors"])):
        assert before[name]["beta"]["mean"] == pytest.approx(mean(code.betas(changes)), abs=1e-3)


def test_a_sheets_edit_is_undone_and_its_own_rows_are_kept(joist):
    unedited = calibrate.evaluate(joist).summary
    assert "original" not in unedited
    (joist.parent / "edit.csv").write_text(code.sheet("W_50,,gumbel,1,0.5", "D,joist,normal,1,0.3"))
    sheets = ["costa2023", "joist.csv", "edit.csv"]
    edited = calibrate.evaluate(calibrate.load_study(joist, {"statistics": sheets})).summary
    assert edited["original"]["factor_sets"] == unedited["factor_sets"] != edited["factor_sets"]


def test_a_copy_takes_its_scenarios_sheets_along(cli, tmp_path):
    Path("wind.csv").write_text(code.sheet(code.row("S", "windy", 0.4)))
    study = code.write(tmp_path)
    study.write_text(study.read_text() + '[scenarios.storm]\noverlay = "wind.csv"\n')
    assert cli("init", "copy", "--from", study).status == 0
    Path("wind.csv").unlink()
    sets = calibrate.evaluate("copy").summary["scenarios"]["storm"]["factor_sets"]
    least = code.betas({}, {"windy": 0.4}).min()
    assert sets["current"]["beta"]["min"] == pytest.approx(least, abs=1e-3)
