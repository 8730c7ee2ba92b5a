"""`design-values`, against closed forms and a FORM by scipy."""

import math
from pathlib import Path

import numpy as np
import pytest
import tomlkit
from scipy import optimize, stats

import calibrate
from calibrate.analyses.design_values.summary import design_values
from calibrate.analyses.design_values.terms import alternatives, total
from calibrate.inputs.formulas import Formula
from tests.helpers.independent import distribution, quantiles, wind_exceedance

ROWS = {
    "R": ("lognormal", 1.1, 0.12),
    "D": ("normal", 1.05, 0.1),
    "Q": ("gumbel", 0.9, 0.3),
    "L_50": ("gumbel", 1.0, 0.25),
    "L_apt": ("gamma", 0.25, 0.55),
    "W_1": ("gumbel", 0.33, 0.47),
    "W_50": ("gumbel", 0.9, 0.34),
    "V_1": ("gumbel", 0.57, 0.21),
    "C_wind": ("lognormal", 1.0, 0.2),
}
TARGET = 3.5
BAR = {"resistance": "R", "design_resistance": "R / gamma_m", "members": [{"R": 1}]}
NBR = {"gamma_m": 1.1, "gamma_D": 1.3, "gamma_L": 1.5, "gamma_W": 1.4, "psi_L": 0.5, "psi_W": 0.6}


def write(folder, family, today, **settings):
    lines = ["name,distribution,bias,cov", *(",".join(map(str, (n, *r))) for n, r in ROWS.items())]
    (folder / "s.csv").write_text("\n".join(lines))
    document = {"format": 1, "statistics": ["s.csv"], "target_beta": TARGET, "factors": today}
    document |= {"families": {"f": {"weight": 1} | family}, "factor_sets": {"current": today}}
    (folder / "s.toml").write_text(tomlkit.dumps(document | settings))
    return folder / "s.toml"


def found_for(*arguments, **settings):
    return design_values(calibrate.load_study(write(*arguments, **settings)), None, None, None)


def by_scipy(size_needed, *names, beta=TARGET, rows=ROWS):
    """The greatest size that any point on the sphere of radius β needs, and that point."""
    maps = [quantiles(distribution(k, m, m * cov)) for k, m, cov in map(rows.get, names)]

    def values(direction):
        u = beta * direction / np.linalg.norm(direction)
        return [float(to(each)) for to, each in zip(maps, u, strict=True)]

    start = np.array([-1.0 if name == "R" else 1.0 for name in names])
    best = optimize.minimize(lambda d: -size_needed(*values(d)), start, tol=1e-10)
    return -best.fun, *values(best.x)


def close(expected):
    return pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("design_load", "design_resistance", "today", "names"),
    [
        ("g_g + g_q * r * Q_k", "R_k / g_m", {"g_g": 1.3, "g_q": 1.6, "g_m": 1.2}, ("g_g", "g_q")),
        ("1.3 + 1.6 * r * Q_k", "R_k / 1.2", {"unused": 1.0}, ("gamma_D", "gamma_Q")),
        ("(1.3 + Q_k * 1.6 * r)", "R_k / g_m", {"g_m": 1.2}, ("gamma_D", "gamma_Q")),
    ],
)
def test_factors_are_against_characteristic_values(
    tmp_path, design_load, design_resistance, today, names
):
    family = BAR | {"design_resistance": design_resistance, "members": [{"R_k": 0.85}]}
    loads = {"combinations": {"c": "D + r * Q"}, "load_cases": {"r": [2], "Q_k": [1.4]}}
    found = found_for(tmp_path, family, today, design_load=design_load, **loads)
    size, R, D, Q = by_scipy(lambda R, D, Q: (D + 2 * Q) / R, "R", "D", "Q")
    keys = ("gamma_R", *names)
    assert [found["factors"][key] for key in keys] == close([0.85 / R, D, Q / 1.4])
    assert [found["factors_today"][key] for key in keys] == close([1.2, 1.3, 1.6])
    assert found["dead_load"] == pytest.approx(1 / size, rel=1e-4)


def test_the_eurocodes_two_permanent_loads_share_a_factor():
    found = design_values(calibrate.load_study("eurocode"), "glulam_bending", None, "44")
    assert found["load_case"] == "snow, a_G=0.8, a_Q=0.4"
    rows = {
        "theta_R": ("lognormal", 1, 0.1),
        "R": ("lognormal", 1, 0.15),
        "theta_E": ("lognormal", 1, 0.1),
        "G": ("normal", 1, 0.1),
        "P": ("normal", 1, 0.1),
        "theta_Q": ("lognormal", 0.81, 0.26),
        "Q": ("gumbel", 1, 0.2),
    }

    def size_needed(theta_R, R, theta_E, G, P, theta_Q, Q):
        return theta_E * (0.6 * (0.8 * G + 0.2 * P) + 0.4 * theta_Q * Q) / (theta_R * R)

    _, theta_R, R, theta_E, G, P, theta_Q, Q = by_scipy(size_needed, *rows, beta=3.8, rows=rows)
    assert found["factors"] == close(
        {
            "gamma_R": 0.77376879 / (theta_R * R),
            "gamma_M": 0.77376879 / (theta_R * R),
            "gamma_G": theta_E * (0.8 * G + 0.2 * P) / (0.8 * 0.95 + 0.2),
            "gamma_Q": theta_E * theta_Q * Q / 0.82077749,
        }
    )


TYPED_EQ2 = "max(gamma_W * (psi_L * live + wind), (live + wind * psi_W) * gamma_L) + gamma_D"


@pytest.mark.parametrize(
    "equation", [{}, {"design_equation": "eq2"}, {"design_load": TYPED_EQ2}], ids=str
)
def test_each_psi_is_that_of_the_studys_own_equation(tmp_path, equation):
    found = found_for(tmp_path, BAR, NBR, load_cases={"live": [4], "wind": [1]}, **equation)
    _, R, D, L, W_1 = by_scipy(lambda R, D, L, W: (D + 4 * L + W) / R, "R", "D", "L_50", "W_1")
    *_, L_apt, W = by_scipy(lambda R, D, L, W: (D + 4 * L + W) / R, "R", "D", "L_apt", "W_50")
    psi = (
        {"psi_L": L_apt / W, "psi_W": W_1 / L}
        if equation
        else {"psi_L": L_apt / L, "psi_W": W_1 / W}
    )
    expected = {"gamma_R": 1 / R, "gamma_m": 1 / R, "gamma_D": D, "gamma_L": L, "gamma_W": W}
    assert found["factors"] == close(expected | psi)


@pytest.mark.parametrize(
    ("live_leads", "companion"),
    [("1.2 + 1.6 * live + 0.8 * wind", 0.8), ("1.2 + 1.6 * live", None)],
)
def test_each_combination_finds_its_branch_among_typed_numbers(tmp_path, live_leads, companion):
    equation = f"max(1.4, 1.2 + 1.3 * wind + 0.5 * live, {live_leads})"
    cases = {"live": [0.1], "wind": [3]}
    found = found_for(tmp_path, BAR, {"gamma_m": 1.1}, load_cases=cases, design_load=equation)
    today = [found["factors_today"].get(f"gamma_{n}") for n in ("L_50", "W_1", "L_apt", "W_50")]
    assert today == [1.6, companion, 0.5, 1.3]
    assert any("no term for W_1" in each for each in found["warnings"]) == (companion is None)


@pytest.mark.parametrize("method", ["form", "process"])
@pytest.mark.parametrize(
    ("live", "wind", "names"),
    [(0, 0, "D"), (2, 0, "DL"), (0, 2, "DW"), (0.02, 0, "DL"), (1, 3, "DLW")],
)
def test_only_the_loads_that_are_there_get_factors(tmp_path, method, live, wind, names):
    settings = {"load_cases": {"live": [live], "wind": [wind]}, "method": method}
    if method == "process":
        settings["live_load"] = {"occupancy": "office", "area": 50}
    found = found_for(tmp_path, BAR, NBR | {"gamma_D_alone": 1.4}, **settings)
    f = found["factors"]
    assert {n[-1] for n in f if n[:-1] == "gamma_"} == {*names, "R", "m"}
    assert ("psi_L" in f) == ("psi_W" in f) == (len(names) == 3)
    L, W = f.get("gamma_L", 0) * live, f.get("gamma_W", 0) * wind
    leading = L + f.get("psi_W", 0) * W, W + f.get("psi_L", 0) * L
    # Under `process` both give the design point's load; otherwise the one that governs does.
    exact = leading if method == "process" and len(names) == 3 else [max(leading)]
    assert [(f["gamma_D"] + each) * f["gamma_R"] for each in exact] == close(
        [found["size"]] * len(exact)
    )
    for own in found["combinations"].values():
        assert sum(each["alpha"] ** 2 for each in own["variables"].values()) == pytest.approx(1)


def test_under_process_the_leading_factor_is_a_quantile_of_its_load_alone(tmp_path):
    floor = {"occupancy": "office", "area": 50}
    cases = {"live": [1], "wind": [2]}
    found = found_for(tmp_path, BAR, NBR, load_cases=cases, method="process", live_load=floor)
    index = -TARGET * found["combinations"]["lifetime"]["variables"]["L_W"]["alpha"]
    speed, coefficient = distribution("gumbel", 0.57, 0.1197), distribution("lognormal", 1, 0.2)
    chance = wind_exceedance(speed, coefficient, found["factors"]["gamma_W"])
    assert stats.norm.isf(chance) == close(index)


def test_the_studys_own_method_stands_beside_form(tmp_path):
    loads = {"combinations": {"c": "r * Q"}, "load_cases": {"r": [1]}, "design_load": "1.5 * r"}
    found = found_for(tmp_path, BAR, {"gamma_m": 1.1}, method="exact", **loads)
    resistance, load = distribution("lognormal", 1.1, 0.132), distribution("gumbel", 0.9, 0.27)

    def beta(size):
        return stats.norm.isf(resistance.expect(lambda r: load.sf(size * r), lb=0.3, ub=3))

    own = found["by_method"]
    assert [beta(found["size"]), beta(own["size"])] == close([own["beta"], TARGET])
    assert own["size"] != pytest.approx(found["size"], rel=5e-4)


@pytest.mark.parametrize(
    ("design", "today", "of_resistance"),
    [
        ("max(g_w * w - g_d, 0) / phi", {"phi": 0.9}, lambda R: {"phi": R}),
        ("g_m * max(0, g_w * w - g_d)", {"g_m": 1.1}, lambda R: {"g_m": 1 / R}),
        ("max((8 * g_w * w - 8 * g_d) / (8 * phi), 0)", {"phi": 0.9}, lambda R: {"phi": R}),
    ],
)
def test_a_limit_state_with_a_favourable_load(tmp_path, design, today, of_resistance):
    family = {"design": design, "limit_state": "z * R - (w * W_50 - D)"}
    found = found_for(tmp_path, family, today | {"g_w": 1.4, "g_d": 0.9}, load_cases={"w": [2]})
    size, R, W, D = by_scipy(lambda R, W, D: (2 * W - D) / R, "R", "W_50", "D")
    assert found["size"] == close(size)
    assert found["factors"] == close({"gamma_R": 1 / R, "g_w": W, "g_d": D} | of_resistance(R))


def test_a_lone_factor_covers_the_resistance_too(tmp_path):
    found = found_for(tmp_path, {"design": "k", "limit_state": "z * R - Q"}, {"k": 2.0})
    assert found["factors"] == close({"k": by_scipy(lambda R, Q: Q / R, "R", "Q")[0]})


def test_a_point_that_needs_no_resistance(cli):
    family = {"design": "max(k * w - 0.9, 0)", "limit_state": "z * R - (w * Q - D)"}
    outcome = cli(
        "design-values", write(Path(), family, {"k": 1.5}, load_cases={"w": [0.2, 2]}), "--case", 1
    )
    assert "no resistance at all" in " ".join(outcome.out.split())
    assert by_scipy(lambda Q, D: 0.2 * Q - D, "Q", "D")[0] < 0


def test_an_interaction_gives_design_values_and_says_why_no_factors(cli):
    family = {"design": "k", "limit_state": "1 - D / (z * R) - (Q / (z * R))**2"}
    outcome = cli("design-values", write(Path(), family, {"k": 3.0}), "--json")
    size, *_ = by_scipy(lambda R, D, Q: (D + math.hypot(D, 2 * Q)) / 2 / R, "R", "D", "Q")
    assert (outcome.json["size"], outcome.json["factors"]) == (close(size), {})
    assert "implies no partial factors" in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("design_load", "message"),
    [
        ("sqrt(k + r)", "cannot be matched"),
        ("k + r**2", "cannot be matched"),
        ("k * r", "no term for D"),
    ],
)
def test_an_equation_that_does_not_follow_the_loads_is_not_forced_to(
    tmp_path, design_load, message
):
    loads = {"combinations": {"c": "D + r * Q"}, "load_cases": {"r": [2]}}
    found = found_for(tmp_path, BAR, {"gamma_m": 1.1, "k": 2.0}, design_load=design_load, **loads)
    assert message in found["warnings"][-1]


@pytest.mark.parametrize(
    "text",
    [
        "a - (b - c) * -(a + 2) / 4",
        "(a + b)**2 / (c - a) + (2 * a)**-1.5",
        "where(a < b, min(a, c), b) * sqrt(c)",
    ],
)
def test_a_formula_multiplied_out_keeps_its_value(text):
    formula, values = Formula(text), {"a": 1.3, "b": 2.9, "c": 0.7}
    (terms,) = alternatives(formula.tree, values)
    assert total(terms, values) == pytest.approx(formula(values))


def test_a_point_must_be_named_where_there_are_several(cli, joist):
    outcome = cli("design-values", joist, "--member", 1)
    assert outcome.status == 2
    assert "--case is missing" in outcome.err
    assert "2: live=0.5, wind=1" in outcome.err
