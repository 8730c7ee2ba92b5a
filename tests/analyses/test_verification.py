"""`verify` on families of any limit state, against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats


def verified(cli, limit_state, k, *more, method="form"):
    rows = ["name,distribution,bias,cov", *(f"{name},normal,1,0.2" for name in "ABC")]
    Path("s.csv").write_text("\n".join(rows))
    lines = ['format = 1\nstatistics = ["s.csv"]\ntarget_beta = 3.0', f'method = "{method}"', *more]
    lines += [f"factors.k = {k}\nfactor_sets.current.k = {k}", "[families.f]\nweight = 1"]
    Path("s.toml").write_text("\n".join([*lines, 'design = "k"', f"limit_state = {limit_state}"]))
    assert cli("evaluate", "s.toml", "--out", "run", "--no-figures").status == 0
    outcome = cli("verify", "run", "--samples", 40_000, "--json", "--no-figures")
    return outcome.json["points"][0], " ".join(outcome.err.split())


def test_correlated_loads_and_a_limit_state_far_out_of_reach(cli):
    correlation = 'correlations = [{ between = ["A", "B"], value = 0.6 }]'
    limit_states = '{ near = "z - A - B", far = "100 * z - C" }'
    point, warnings = verified(cli, limit_states, 3.2, correlation)
    beta = 1.2 / (0.2 * np.sqrt(2 + 2 * 0.6))
    assert [point["form"], point["sorm"]] == pytest.approx([beta] * 2, abs=1e-3)
    assert point["interval"][0] - 0.005 < beta < point["interval"][1] + 0.005 < beta + 0.03
    assert "does not confirm" not in warnings


@pytest.mark.parametrize("method", ["form", "exact"])
def test_three_ways_of_failing_are_all_sampled(cli, method):
    point, warnings = verified(cli, '"z - max(A, B, C)"', 1.6, method=method)
    assert point["form"] == pytest.approx(3, abs=1e-3)
    assert point["sampling"] == pytest.approx(stats.norm.ppf(stats.norm.cdf(3) ** 3), abs=0.02)
    assert ("does not confirm" in warnings) == (method == "form")
