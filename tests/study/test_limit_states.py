"""Families of any limit state, against closed forms, OpenTURNS, simulation and the fast path."""

import numpy as np
import openturns as ot
import pytest
import tomlkit
from scipy import integrate, stats

import calibrate
from calibrate.study import builder
from tests.helpers.independent import distribution

ROWS = {
    "R": ("lognormal", 1.05, 0.11),
    "D": ("normal", 1.05, 0.1),
    "W": ("gumbel", 0.78, 0.37),
    "L": ("gumbel", 1.0, 0.25),
    "N": ("normal", 1.0, 0.15),
    "U": ("uniform", 1.0, 0.2),
}


def study_of(folder, family, rows=ROWS, **settings):
    lines = ["name,distribution,bias,cov", *(",".join(map(str, (n, *r))) for n, r in rows.items())]
    (folder / "s.csv").write_text("\n".join(lines))
    document = {"format": 1, "statistics": ["s.csv"], "target_beta": 3.0, "families": {"f": family}}
    document |= {"factors": {"k": [1.0, 2.2]}, "factor_sets": {"current": {"k": 1.4}}} | settings
    (folder / "s.toml").write_text(tomlkit.dumps(document))
    return calibrate.load_study(folder / "s.toml")


def betas(*arguments, **settings):
    return calibrate.evaluate(study_of(*arguments, **settings)).points["beta_current"].to_numpy()


def by_openturns(formula, rows, correlation=0.0):
    """FORM's and Breitung's β. The first two variables are normal, and may be correlated."""
    kinds = {
        "normal": ot.Normal,
        "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
        "gamma": lambda mean, std: ot.GammaMuSigma(mean, std).getDistribution(),
        "weibull": lambda mean, std: ot.WeibullMinMuSigma(mean, std, 0).getDistribution(),
    }
    matrix = ot.CorrelationMatrix(len(rows))
    matrix[0, 1] = correlation
    marginals = [kinds[kind](mean, mean * cov) for kind, mean, cov in rows.values()]
    joint = ot.JointDistribution(marginals, ot.NormalCopula(matrix))
    g = ot.SymbolicFunction(list(rows), [formula.replace("**", "^")])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.Less(), 0)
    solver = ot.AbdoRackwitz()
    solver.setMaximumIterationNumber(1000)
    solver.setMaximumCallsNumber(100_000)
    solver.setStartingPoint(joint.getMean())
    analysis = ot.SORM(solver, event)
    analysis.run()
    found = analysis.getResult()
    sign = -1 if found.getIsStandardPointOriginInFailureSpace() else 1
    return sign * np.abs(
        [found.getHasoferReliabilityIndex(), found.getGeneralisedReliabilityIndexBreitung()]
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_limit_states_agree_with_openturns(tmp_path, seed):
    generator = np.random.default_rng(seed)

    def row(*kinds, most):
        return str(generator.choice(kinds)), 1.0, round(generator.uniform(0.05, most), 3)

    rows = {"A": row("normal", most=0.12), "B": row("normal", most=0.12)}
    rows |= {name: row("lognormal", "gamma", "weibull", most=0.12) for name in ("R", "M")}
    rows |= {name: row("gumbel", "lognormal", "gamma", most=0.35) for name in ("P", "Q")}
    a, b, c = generator.uniform(0.1, 0.5, 3).round(2)
    formula = [
        f"z * R * M - (P + {a} * Q - {b} * A - {c} * B)",
        f"z * R * (1 - ({a} * A)**2) - M * (A + {b} * P + {c} * Q * B)",
        f"1 - (P * A / (z * R))**2 - {a} * Q * B / (z * R * M)",
        f"z * R * sqrt(M) + {a} * B - sqrt((P * A)**2 + {b} * Q**2)",
    ][seed % 4]
    correlation = round(generator.uniform(-0.6, 0.8), 2) * (seed % 3 > 0)
    family = {"design": "1.25 * k", "limit_state": formula}
    settings = {"correlations": [{"between": ["A", "B"], "value": correlation}]}
    found = [betas(tmp_path, family, rows, method=m, **settings)[0] for m in ("form", "sorm")]
    assert found == pytest.approx(
        by_openturns(formula.replace("z", "1.75"), rows, correlation), abs=2e-3
    )


@pytest.mark.parametrize(
    ("family", "method", "within"),
    [
        *((name, "form", 0.002) for name in ("rc_beam_bending", "rc_column", "steel_bending")),
        *((name, "form", 0.002) for name in ("rc_beam_shear", "prestressed_beam", "steel_tension")),
        pytest.param("rc_beam_bending", "exact", 0.015, marks=pytest.mark.full_size),
        ("bolted_connection", "exact", 0.01),
        ("bolted_connection", "sorm", 0.002),
    ],
)
def test_built_in_families_agree_with_the_fast_path(
    pytestconfig, monkeypatch, family, method, within
):
    ratios = {"live": [0, 2], "wind": [0.5], "combine": "uniform"}
    own = {"weight": 1, "load_ratios": ratios} | (
        {"classes": ["C20"]} if family[:2] == "rc" else {}
    )
    if method == "exact" and "classes" in own and not pytestconfig.option.full_size:
        own["width_ratios"] = [0.5]
    changes = {"families": {family: own}, "materials": {}, "method": method, "factor_sets": {}}
    held = dict(gamma_c=1.4, gamma_s=1.15, gamma_a1=1.1, gamma_a2=1.35, psi_L=0.5, psi_W=0.6)
    held |= dict(gamma_D=1.4, gamma_L=1.4, gamma_W=1.4)
    changes |= {"factors": held, "factor_sets": {"current": held, "safe": held | {"gamma_D": 2.2}}}

    def solved():
        study = calibrate.load_study("nbr8681", changes)
        return type(study.families[0]), calibrate.evaluate(study).points.filter(like="beta_")

    kind, fast = solved()
    monkeypatch.setattr(builder, "is_entangled", lambda statement: True)
    other_kind, whole = solved()
    assert kind is not other_kind
    assert whole.to_numpy() == pytest.approx(fast.to_numpy(), abs=within)


UPLIFT = {"design": "max(k * w - 0.9, 0) / 0.9", "limit_state": "z * R - (w * W - D)"}
RATIOS = {"w": [0.5, 0.75, 2.0]}


def uplift_by_openturns(k):
    rows = {name: ROWS[name] for name in "DRW"}
    sizes = {w: max(k * w - 0.9, 0) / 0.9 for w in RATIOS["w"]}
    return [by_openturns(f"{z} * R - ({w} * W - D)", rows)[0] for w, z in sizes.items()]


def test_the_code_may_ask_for_no_resistance_at_all(tmp_path):
    result = calibrate.run(study_of(tmp_path, UPLIFT, load_cases=RATIOS, target_beta=2.5))
    k = result.summary["factor_sets"]["calibrated"]["factors"]["k"]
    assert result.points["beta_calibrated"].tolist() == pytest.approx(
        uplift_by_openturns(k), abs=1e-3
    )
    costs = [np.mean((np.array(uplift_by_openturns(k + d)) - 2.5) ** 2) for d in (-0.01, 0, 0.01)]
    assert np.argmin(costs) == 1
    assert result.summary["table_error"] < 1e-3


@pytest.mark.parametrize("load", ["max(w * W - D, 0)", "2.0 * max(0, w * W - D) / 2", "w * W - D"])
def test_a_favourable_load_in_a_combination_needs_no_clamp_and_is_not_misled_by_one(tmp_path, load):
    family = {"resistance": "R", "design_resistance": "0.9"}
    settings = {"design_load": "k * w - 0.9", "combinations": {"c": load}, "load_cases": RATIOS}
    assert betas(tmp_path, family, **settings) == pytest.approx(uplift_by_openturns(1.4), abs=1e-3)


@pytest.mark.parametrize(
    "load",
    ["max(w * W - D, 0.001)", "max(w * W, D + 0.0001) - D", "where(w * W > D, w * W - D, 0.0001)"],
)
def test_nor_by_a_clamp_of_another_spelling(tmp_path, load):
    family = {"resistance": "R", "design_resistance": "0.9"}
    settings = {"design_load": "k * w - 0.9", "combinations": {"c": load}}
    found = betas(tmp_path, family, load_cases={"w": RATIOS["w"][1:]}, **settings)
    assert found == pytest.approx(uplift_by_openturns(1.4)[1:], abs=1e-3)


def test_a_variable_on_both_sides_of_a_resistance_and_a_load(tmp_path):
    family = {"resistance": "R * (1 - (0.4 * D)**2)", "design_resistance": "0.6"}
    found = betas(tmp_path, family, design_load="k", combinations={"c": "0.3 * D + 0.7 * L"})
    formula = f"{1.4 / 0.6} * R * (1 - (0.4 * D)**2) - 0.3 * D - 0.7 * L"
    assert found == pytest.approx(by_openturns(formula, {n: ROWS[n] for n in "DRL"})[0], abs=1e-3)


def test_correlated_lognormals_have_the_closed_form(tmp_path):
    rows = {"R": ("lognormal", 1, 0.2), "S": ("lognormal", 1, 0.5)}
    family = {"design": "3 * k", "limit_state": "z * R - S"}
    family["correlations"] = [{"between": ["S", "R"], "value": 0.6}]
    r, s, both = np.log1p([0.04, 0.25, 0.6 * 0.2 * 0.5])
    expected = (np.log(4.2) - r / 2 + s / 2) / np.sqrt(r + s - 2 * both)
    for method in ("form", "sorm", "exact"):
        found = betas(
            tmp_path,
            family,
            rows,
            method=method,
            correlations=[{"between": ["R", "S"], "value": -0.5}],
        )
        assert found == pytest.approx(expected, abs=1e-3)


def test_the_least_of_several_limit_states_governs(tmp_path):
    states = {"gravity": "z * N - 0.6", "wind": "z - w * W"}
    study = study_of(tmp_path, {"design": "k", "limit_state": states}, load_cases={"w": [0.3, 1.0]})
    result = calibrate.evaluate(study)
    wind = stats.norm.isf(distribution("gumbel", 0.78, 0.78 * 0.37).sf(1.4))
    assert result.points["beta_current"].tolist() == pytest.approx(
        [(1 - 0.6 / 1.4) / 0.15, wind], abs=1e-4
    )
    found = result.sensitivities("current")
    assert found["combination"].tolist() == ["gravity", "wind"]
    assert found[["N", "W"]].to_numpy() == pytest.approx(np.eye(2))


def frozen(name):
    kind, mean, cov = ROWS[name]
    return distribution(kind, mean, mean * cov)


def over(name, function):
    variable = frozen(name)
    u = np.linspace(-8, 8, 1601)
    return integrate.simpson(stats.norm.pdf(u) * function(variable.isf(stats.norm.sf(u))), x=u)


@pytest.mark.parametrize(
    ("formula", "pf"),
    [
        ("z * R - L", lambda z: over("R", lambda r: frozen("L").sf(z * r))),
        ("z * N - L", lambda z: over("N", lambda n: frozen("L").sf(z * n))),
        ("z * U - L", lambda z: over("U", lambda u: frozen("L").sf(z * u))),
        (
            "z * R - max(L, 1.05 * W)",
            lambda z: over(
                "R", lambda r: 1 - frozen("L").cdf(z * r) * frozen("W").cdf(z * r / 1.05)
            ),
        ),
        ("z / 6 - abs(N - 1)", lambda z: 2 * stats.norm.sf(z / 6 / 0.15)),
    ],
)
def test_exact_counts_every_way_of_failing(tmp_path, formula, pf):
    family = {"design": "k * s", "limit_state": formula}
    found = betas(tmp_path, family, method="exact", load_cases={"s": [1.2, 2.0, 3.0]})
    assert found == pytest.approx(stats.norm.isf([pf(1.4 * s) for s in (1.2, 2, 3)]), abs=0.005)


def test_a_way_of_failing_that_the_medians_hide_is_found(tmp_path):
    rows = dict.fromkeys("ABCEFG", ("lognormal", 1, 0.1))
    family = {"design": "k", "limit_state": "z * min(A**0.5, 1.5 * B * C * E * F * G) - 1"}
    sigma = np.sqrt(np.log(1.01))
    expected = (np.log(2.1) - 2.5 * sigma**2) / sigma / 5**0.5
    assert betas(tmp_path, family, rows) == pytest.approx(expected, abs=1e-3)


def test_a_design_point_on_a_corner_fails_the_run(tmp_path):
    family = {"design": "k", "limit_state": "z * max(N, 0.98 * R) - 1"}
    with pytest.raises(calibrate.AnalysisError, match=r"f \(1; 1\), combination g"):
        betas(tmp_path, family)


@pytest.mark.parametrize(
    ("family", "message"),
    [
        ({"limit_state": "L - z * R"}, "falls as z grows"),
        ({"limit_state": "R - L"}, "does not use z"),
        ({"limit_state": "z * R - k * L"}, "k is a factor"),
        ({"limit_state": "z - 1"}, "no random variable"),
        ({"limit_state": "z * R - Lv"}, "the statistic Lv is missing"),
        ({"limit_state": "z * R - sqrt(L - 5)"}, "no finite value"),
        ({"design": "0 * k"}, "no point a size above zero"),
        ({"design": "k * z"}, "nothing else may be named z"),
        ({"load_model_error": "N"}, "write it into design or limit_state"),
        ({"correlations": [{"between": ["R", "R"], "value": 0.5}]}, "two different variables"),
        ({"correlations": [{"between": ["R", "L"], "value": 80}]}, "a number below 1"),
        ({"correlations": [{"between": ["R", "L"], "value": -0.99}]}, "cannot have a correlation"),
    ],
)
def test_a_faulty_family_is_refused(tmp_path, family, message):
    with pytest.raises(calibrate.InputError, match=message):
        study_of(tmp_path, {"design": "k", "limit_state": "z * R - L"} | family)


def test_the_abs_of_a_load_of_either_sign_fails_both_ways(tmp_path):
    family = {"resistance": "R", "design_resistance": "1"}
    rows = {"R": ("normal", 1, 0.1), "N": ROWS["N"]}
    settings = {"design_load": "k", "combinations": {"c": "1 + abs(N - 1)"}}
    one_way = 0.4 / np.hypot(0.14, 0.15)
    assert betas(tmp_path, family, rows, **settings) == pytest.approx([one_way], abs=1e-3)
    both = integrate.quad(
        lambda u: 2 * stats.norm.pdf(u) * stats.norm.cdf((0.15 * u - 0.4) / 0.14), 0, 9
    )[0]
    found = betas(tmp_path, family, rows, method="exact", **settings)
    assert found == pytest.approx([stats.norm.isf(both)], abs=0.015)


def test_a_member_that_needs_no_resistance_today_is_said_to_be_missing_from_the_cost(tmp_path):
    members = [{"name": "heavy", "w": 0.6}, {"w": 2}]
    study = study_of(tmp_path, UPLIFT | {"members": members})
    assert not any("need no" in each for each in calibrate.evaluate(study).summary["warnings"])
    found = calibrate.evaluate(study.with_changes({"factor_sets.more.k": 2.0})).summary["warnings"]
    assert any("1 member(s), such as heavy, need no resistance today" in each for each in found)


def test_a_sheets_column_of_spans_is_not_quietly_taken_for_the_live_load(tmp_path):
    (tmp_path / "m.csv").write_text("name,R,L\nB1,10,6\nB2,20,8\n")
    family = {"design": "2 * k / R", "limit_state": "z * R - D - L", "members": "m.csv"}
    (warning,) = study_of(tmp_path, family, {name: ROWS[name] for name in "RDL"}).warnings
    assert "the design leaves L out" in warning


@pytest.mark.parametrize("least", ["0", "0.001"])
def test_a_comma_that_can_be_no_decimal_mark_needs_no_space(tmp_path, least):
    family = {"design": f"max(k-1,{least})", "limit_state": "z * N - 0.2"}
    assert betas(tmp_path, family) == pytest.approx([0.2 / 0.06], abs=1e-3)


def test_sorm_refuses_a_surface_that_follows_a_circle_about_the_origin(tmp_path):
    family = {"design": "0.3 * k", "limit_state": "z * R - sqrt((N - 1)**2 + (M - 1)**2)"}
    with pytest.raises(calibrate.AnalysisError, match="too curved"):
        betas(tmp_path, family, ROWS | {"M": ROWS["N"]}, method="sorm")
