"""What a run says first, and the tables behind it, on closed forms."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import optimize

import calibrate
from calibrate.reports.documents.scatter import scatter
from tests.helpers import lognormal_code as code

WILD = [f"--set=scenarios.wild.{k}={v}" for k, v in code.with_sigma("live", 0.35).items()]


def test_every_front_leads_with_the_recommendation_as_changes_from_today(cli, tmp_path):
    options = ["--set=fewest_changes=2", "--set=recommended=changes_1", "--no-figures", *WILD]
    outcome = cli("run", code.write(tmp_path), *options)
    sigmas = {"live": 0.35}
    _, best = min(
        (code.exhaustive([n], [{"sigmas": sigmas}]) for n in code.RANGES), key=lambda e: e[0]
    )
    lead = f"Recommendation: gW 1.40 → {best['gW']:.2f}."
    ends = [code.risk_change(code.betas(best, own), code.betas({}, own)) for own in (None, sigmas)]
    assert outcome.out.splitlines()[1].startswith(lead)
    assert f"{ends[0]:+.1%} (from {min(ends):+.0%} to {max(ends):+.0%} over" in outcome.out
    assert "β falls at no point" in outcome.out
    assert sum(-(-len(line) // 80) for line in (outcome.out + outcome.err).splitlines()) <= 24
    assert lead in Path("reports/code/report.html").read_text("utf-8")
    sheet = openpyxl.load_workbook("reports/code/report.xlsx").worksheets[0]
    assert any(str(row[0]).startswith(lead) for row in list(sheet.values)[:4])


def test_a_held_factor_that_differs_from_todays_is_shown(cli, tmp_path):
    held = ["--set=factors.gG=1.4", "--set=factors.gM=1.4", "--set=factors.gW=[1.2,1.6]"]
    said = cli("run", code.write(tmp_path), *held, "--no-figures").out
    assert "gG (steel) 1.20 → 1.40" in said
    assert "gG (concrete)" not in said and "gM" not in said
    assert "and so no finding: gW = 1.60" in said


def test_a_family_that_holds_over_a_third_of_the_risk_is_named(cli, tmp_path):
    weights = ["--set=families.steel.weight=9", "--set=families.concrete.weight=1"]
    said = cli("evaluate", code.write(tmp_path), *weights, "--no-figures").out
    risks = code.family_risks(code.betas()) * [1, 9]
    assert f"steel has 90% of the weight, and holds {risks[1] / risks.sum():.0%} of" in said
    assert "concrete has" not in said


def test_an_edit_is_named_with_what_it_did(cli, joist):
    edit = ["--set=statistics.W_50.cov=0.42", "--set=target_beta=current"]
    before, after = (
        calibrate.evaluate(calibrate.load_study(joist, each)).summary["factor_sets"]["current"]
        for each in ({}, {"statistics.W_50.cov": 0.42})
    )
    said = cli("run", joist, "--no-figures", *edit).out
    assert "(W_50): c.o.v. 0.34 → 0.42" in said
    assert f"moved from {before['beta']['mean']:.2f} to {after['beta']['mean']:.2f}" in said
    assert f"The risk changes by {after['risk'] / before['risk'] - 1:+.0%}." in said
    assert said.index("0.34 → 0.42") < said.index("Recommendation")


def test_where_the_scatter_lies_and_what_each_family_would_need(tmp_path):
    shares, needs = scatter(calibrate.evaluate(code.load(tmp_path)), ["current"])
    beta = code.betas()
    members = np.average(beta, axis=2, weights=code.WEIGHTS)
    total = code.squares(beta, members.mean())
    between = [members.mean(axis=1).var() / total, members.var(axis=1).mean() / total]
    assert shares.rows[0][1:] == pytest.approx([*between, 1 - sum(between)], abs=1e-3)
    for index, row in enumerate(needs.rows):

        def excess(ratio, index=index):
            own = code.betas(ratio=ratio)[index].mean(axis=0)
            return np.average(own, weights=code.WEIGHTS) - 3.5

        assert row[-1] == pytest.approx(optimize.brentq(excess, 0.5, 2) - 1, abs=1e-3)
