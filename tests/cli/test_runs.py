"""What `evaluate` and `compare` take from other runs and sheets, and what they say of it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.helpers.bars import SHARES, TODAY, best_alone, risk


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


def test_a_sheet_is_laid_over_the_studys_statistics(cli, bars):
    Path("own.csv").write_text("name,distribution,bias,cov\nS,lognormal,1,0\n")
    found = cli("evaluate", bars, "--statistics", "own.csv", "--no-figures", "--json").json
    least = found["factor_sets"]["current"]["beta"]["min"]
    assert least == pytest.approx(np.log(2.2) / 0.25, abs=1e-3)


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
