"""The one rule for "less safe", just either side of each threshold.

In judge-cases.json, a rise of r in the risk puts Φ(−β₂) at Φ(−3.5) + r·(Φ(−3) + Φ(−3.5)).
"""

import json

import numpy as np
import pytest
from scipy.stats import norm

from calibrate.calibration.judge import judge
from calibrate.calibration.safety import less_safe
from tests.helpers.places import ROOT

CASES = json.loads((ROOT / "tests/data/judge-cases.json").read_text())


def arrays(case):
    return (np.array(case[key]) for key in ("today", "proposal", "weights"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_verdict_and_its_wording(case):
    today, proposal, weights = arrays(case)
    verdict = judge(today, proposal, weights)
    assert (verdict.riskier, verdict.weaker) == (case["riskier"], case["weaker"])
    assert verdict.less_safe == (case["riskier"] or case["weaker"])

    def summary(beta):
        family = {"risk": weights @ norm.sf(beta), "min": beta[weights > 0].min()}
        return {"families": {"beam": family}}

    said = less_safe({"current": summary(today), "new": summary(proposal)}, "new") or ""
    assert ("rises in" in said, "falls in" in said) == (case["riskier"], case["weaker"])


def test_the_search_allows_no_loss_at_all():
    losses = {case["name"]: judge(*arrays(case)).losses for case in CASES}
    assert losses["as today"] == losses["a point of no weight falls"] == {}
    assert losses["risk rises 0.04 %"] == {"risk": pytest.approx(4e-4)}
    assert losses["least beta falls 0.0004"] == {"least": pytest.approx(4e-4)}


def test_any_rise_from_no_risk_is_riskier():
    one = np.ones(1)
    assert judge(40 * one, 30 * one, one).riskier
    assert not judge(40 * one, 41 * one, one).riskier
