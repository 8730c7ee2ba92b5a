"""Tang, Shah and Benjamin (1969), and the design values of the example."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import calibrate
from calibrate.bundled import DATA

pytestmark = pytest.mark.usefixtures("rough_pictures")

FRAME = (DATA / "tang1969.toml").read_text("utf-8")


def test_the_papers_frame(cli):
    found = cli("load-factors", "--json").json
    published = [
        {"dead": 1.61, "live": 2.13},
        {"dead": 1.61, "wind": 1.96},
        # The paper prints 2.08. Its own step 7, with its σ_L, σ_s and k, gives this.
        {"dead": 1.61, "earthquake": (1 + 7.8 / 8.65 * 2.68 * 0.25) / (1 - 0.268)},
        {"dead": 1.57, "live": 1.97, "wind": 1.85},
        {"dead": 1.58, "live": 1.97, "earthquake": 1.97},
    ]
    assert [each["factors"] for each in found] == [
        pytest.approx(row, abs=0.03) for row in published
    ]
    assert [each["k"] for each in found] == pytest.approx([2.68, 2.7, 2.68, 2.7, 2.7], abs=0.045)
    assert [each["design_load"] for each in found] == pytest.approx(
        [119, 113, 96.8, 177, 163], rel=0.03
    )
    assert [each["beta_gaussian"] for each in found] == pytest.approx([stats.norm.ppf(0.9999)] * 5)


def test_the_frechet_index_of_dead_load_and_wind(cli):
    found = cli("load-factors", "--json").json[1]
    shape = optimize.brentq(
        lambda k: stats.invweibull.std(k) / stats.invweibull.mean(k) - 0.2, 3, 20
    )
    wind, load = (
        stats.invweibull(shape, scale=35.4 / stats.invweibull.mean(shape)),
        found["design_load"],
    )
    u = np.linspace(0, 4, 4001)
    rest = (load - 26.7 - wind.isf(stats.norm.sf(u))) / math.hypot(0.1 * load, 26.7 * 0.083)
    assert found["beta_frechet"] == pytest.approx(np.hypot(u, rest).min(), abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("resistance_cov = 0.10", "resistance_cov = 0.3", "k·V_R ≥ 1"),
        ("reliability = 0.9999", "reliability = 99.99", "expected a number below 1"),
        ("value = 0.5", "value = 1.5", "at most 1"),
        ('"earthquake"]', '"quake"]', "Did you mean 'earthquake'?"),
        (
            "value = 0.5 }",
            'value = 0.9 }, {between = ["dead", "live"], value = 0.9}',
            "not positive definite",
        ),
    ],
)
def test_a_bad_frame_is_refused(cli, old, new, message):
    Path("frame.toml").write_text(FRAME.replace(old, new), "utf-8")
    outcome = cli("load-factors", "frame.toml")
    assert outcome.status == 2
    assert message in outcome.err


def test_systems(cli):
    def system(*arguments):
        return cli("system", "--elements", 4, "--json", *arguments).json

    series, parallel = (system("--failures", m, "--reliability", 0.99) for m in (1, 2))
    assert [series[k]["system"]["pf"] for k in ("exact", "approximate")] == pytest.approx(
        [1 - 0.99**4, 0.04]
    )
    exact = 6e-4 * 0.99**2 + 4e-6 * 0.99 + 1e-8  # Eq. 13
    assert [parallel[k]["system"]["pf"] for k in ("exact", "approximate")] == pytest.approx(
        [exact, 6e-4]
    )
    back = system("--failures", 2, "--beta", stats.norm.isf(exact), "--of-system")
    assert [back[k]["element"]["pf"] for k in ("exact", "approximate")] == pytest.approx(
        [0.01, math.sqrt(exact / 6)]
    )
    assert "5 failures out of 4" in cli("system", "--elements", 4, "--failures", 5, "--beta", 3).err


@pytest.mark.parametrize("dead_share", [0, 0.2])
def test_the_cost_analysis_minimises_equations_18_and_19(cli, dead_share):
    found = cli(
        "cost-analysis", "--json", "--dead-share", dead_share, *["--no-figures"] * (not dead_share)
    ).json

    def design_load(beta):
        def margin(load):
            dead = dead_share * load or 26.7
            stds = 0.1 * load, 0.083 * dead, 35.7 * 0.25, 35.4 * 0.2
            return load - dead - 35.7 - 35.4 - beta * math.hypot(*stds)

        return optimize.brentq(margin, 50, 2000)

    for name, risk in (("series", lambda pf: pf), ("parallel", lambda pf: 1.5 * pf**2)):
        for case in found[name][3::3]:
            best = optimize.minimize_scalar(
                lambda b, risk=risk, c=case["cost_coefficient"]: (
                    design_load(b) + c * risk(stats.norm.sf(b))
                ),
                bounds=(1, 6),
            )
            assert (case["beta"], case["total_cost"]) == pytest.approx(
                (best.x, best.fun), abs=0.002
            )


def test_the_implied_factors_design_the_point_at_the_target(cli, joist):
    found = cli(
        "design-values",
        joist,
        "--family",
        "joist",
        "--member",
        2,
        "--case",
        "live=1,wind=1",
        "--json",
    ).json
    variables = {
        name: calibrate.Variable(distribution=kind, mean=mean, std=mean * cov)
        for name, kind, mean, cov in [
            ("E", "lognormal", 1, 0.1),
            ("S", "lognormal", 1, 0.1),
            ("f", "lognormal", 42, 0.2),
            ("b", "normal", 75, 1.5 / 75),
            ("h", "normal", 220, 2.1 / 220),
            ("D", "normal", 1.06, 0.12),
            ("L", "gumbel", 0.92, 0.25),
            ("W", "gumbel", 0.33, 0.47),
        ]
    }
    dead, f = found["combinations"]["L_50 + W_1"]["dead_load"], found["factors"]
    check = calibrate.form(
        lambda E, S, f, b, h, D, L, W: E * f * b * h**2 / 6 - S * dead * (D + L + W), variables
    )
    assert check.beta == pytest.approx(3.2, abs=1e-4)
    assert f["gamma_L"] == pytest.approx(
        check.design_point["S"] * check.design_point["L"], abs=1e-3
    )
    companion = {
        "L_50 + W_1": f["gamma_L"] + f["gamma_W"] * f["psi_W"],
        "L_apt + W_50": f["gamma_W"] + f["gamma_L"] * f["psi_L"],
    }
    allowed = 30 * 75 * 220**2 / 6 / f["gamma_R"] / (f["gamma_D"] + companion[found["governing"]])
    assert allowed == pytest.approx(found["dead_load"], rel=1e-5)
    assert (
        "2: live=0.5, wind=1"
        in cli("design-values", joist, "--family", "joist", "--member", 1, "--case", 99).err
    )
