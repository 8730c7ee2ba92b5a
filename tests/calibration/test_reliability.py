"""A study's β by each method, against closed forms and independent computations."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import calibrate
from calibrate.inputs.source import read_source
from tests.helpers.independent import Point, distribution, form_beta, lifetime_maxima, sampled_beta
from tests.helpers.small_studies import one_point_study

pytestmark = pytest.mark.whole_self_check

FAMILIES = list(read_source("costa2023").document["families"])
MATERIAL_FACTORS = {"gamma_c": 1.4, "gamma_s": 1.15, "gamma_a1": 1.1, "gamma_a2": 1.35}
LIVE, WIND = [0.0, 2.0], [0.0, 1.0]
CASES = [(0.0, 0.0), (2.0, 0.0), (2.0, 1.0), (0.0, 1.0)]
COMBINATIONS = [("L_50", "W_1"), ("L_apt", "W_50")]
OFFICE_AND_PATIENT_ROOM = [
    {"occupancy": "office", "area": 110, "weight": 3},
    {"occupancy": "patient-room", "area": 110, "weight": 1},
]


def scaled(scale):
    loads = {"gamma_D": 1.3 * scale, "gamma_L": 1.5 * scale, "gamma_W": 1.5 * scale}
    return MATERIAL_FACTORS | loads | {"psi_L": 0.4, "psi_W": 0.4}


SCALES = [round(scale, 2) for scale in np.geomspace(0.5, 3.4, 20)]


# The slower methods take these few members, unless --full-size is given.
FEW = {
    "rc_beam_bending": {
        "classes": ["C20", "C60"],
        "steel_ratios": ["min", "max"],
        "width_ratios": [0.25],
    },
    "rc_column": {
        "classes": ["C20", "C60"],
        "steel_ratios": [0.004],
        "width_ratios": [0.6],
        "eccentricities": ["min", 0.4],
    },
    "steel_bending": {"sections": ["W 150x13", "VS 950x162"]},
    "bolted_connection": {"diameters": [16, 36], "bolt_counts": [2]},
}
QUICK = set(FEW) - {"rc_beam_bending"}  # which is the slowest to simulate
SIMULATED = [pytest.param(n, marks=[pytest.mark.full_size] * (n not in QUICK)) for n in FAMILIES]


@pytest.fixture
def evaluated(pytestconfig):
    return lambda method: evaluation(method, method == "form" or pytestconfig.option.full_size)


@cache
def evaluation(method, every_member):
    """Under a few load cases, and under factors that take β from 1 to above 5."""
    ratios = {"live": LIVE, "wind": WIND, "combine": "uniform"}
    sets = {str(scale): scaled(scale) for scale in SCALES}
    changes = {"method": method, "load_ratios": ratios, "materials": {}, "factor_sets": sets}
    if method == "process":
        changes["live_load"] = {"mix": OFFICE_AND_PATIENT_ROOM}
    if not every_member:
        families = read_source("costa2023").document["families"]
        changes["families"] = {name: families[name] | sizes for name, sizes in FEW.items()}
    study = calibrate.load_study("costa2023", changes | {"min_beta": "none"})
    return study, calibrate.evaluate(study)


def picks(study, result, name, wanted):
    """For each wanted β, a member and a load case in turn, with the factors that come nearest."""
    family = next(family for family in study.families if family.name == name)
    points = result.points.query("family == @name")
    for turn, (beta, member, (live, wind)) in enumerate(wanted):
        member %= len(family.members.each)
        label = family.members.each[member].name
        chosen = (points["member"] == label) & (points["live"] == live) & (points["wind"] == wind)
        row = points[chosen].filter(like="beta_")
        column = (row.iloc[0] - beta).abs().idxmin()
        assert abs(row[column].item() - beta) < 0.35
        factors = scaled(float(column.removeprefix("beta_")))
        yield turn, row[column].item(), (study, family, member), (factors, live, wind)


def margin(point, design, loads):
    def g(u):
        x = point.values(u)
        return point.spare(x, *design) - design[1] * x[loads[0]] - design[2] * x[loads[1]]

    return g


# Member 0 of a concrete family is of C20, with the least steel.
WANTED = [
    (1.5, -1, CASES[2]),
    (3.2, 20, CASES[1]),
    (4.4, 7, CASES[3]),
    (5, 0, CASES[2]),
    (5, 0, CASES[0]),
]


@pytest.mark.parametrize("name", FAMILIES)
def test_form_finds_the_nearest_design_point(evaluated, name):
    for _, beta, member, design in picks(*evaluated("form"), name, WANTED):
        betas = []
        for loads in COMBINATIONS:
            point = Point(*member, ["D", *loads])
            starts = [np.zeros(len(point.maps)), point.weak_concrete()][: 1 + ("f_c" in point.maps)]
            betas.append(form_beta(margin(point, design, loads), starts))
        assert beta == pytest.approx(min(betas), abs=1e-3)


def test_c20_in_bending_fails_by_its_concrete_once_beta_nears_five(evaluated):
    _, result = evaluated("form")
    strongest = str(SCALES[16])
    beams = result.points.query("family == 'rc_beam_bending' and member.str.startswith('C20')")
    assert beams[f"beta_{strongest}"].between(4, 5).all()  # f_c = 0 lies 5 deviations down
    assert (result.sensitivities(strongest).loc[beams.index, "f_c"] > 0.9).all()


@pytest.mark.parametrize("name", SIMULATED)
def test_exact_agrees_with_simulation(evaluated, name):
    for turn, beta, member, design in picks(*evaluated("exact"), name, WANTED):
        betas = []
        for loads in COMBINATIONS:
            point = Point(*member, ["D", *loads])
            g = margin(point, design, loads)
            samples = 200_000 if beta < 2 else 80_000
            betas.append(
                sampled_beta(lambda u, g=g: g(u) < 0, point.weak_concrete(), samples, turn)
            )
        assert beta == pytest.approx(min(betas), abs=0.01)


@cache
def simulated_survivals():
    """JCSS's office and patient room at 110 m², over their nominal loads of 2.5 and 2 kN/m²."""
    spread = np.sqrt(2 * 20 / 110)
    weights, maxima = [], {case: [] for case in CASES}
    for share, mean, tenancy, gap, nominal in ((0.75, 0.5, 5, 0.3, 2.5), (0.25, 0.4, 10, 1, 2.0)):
        sustained = distribution("gamma", mean / nominal, np.hypot(0.3, 0.6 * spread) / nominal)
        pulse = distribution("gamma", 0.2 / nominal, 0.4 * spread / nominal)
        for seed in range(6):
            own, found = lifetime_maxima((sustained, tenancy, pulse, gap), CASES, 25_000, seed=seed)
            weights.append(own * share / 6)
            for case in CASES:
                maxima[case].append(found[case])
    weights, survivals = np.concatenate(weights), {}
    for case in CASES:
        order = np.argsort(values := np.concatenate(maxima[case]))
        survivals[case] = values[order], weights[order][::-1].cumsum()[::-1] / weights.sum()
    return survivals


@pytest.mark.parametrize("name", SIMULATED)
def test_process_agrees_with_simulated_load_histories(evaluated, name):
    for turn, beta, member, design in picks(
        *evaluated("process"), name, [*WANTED, (5, -2, CASES[1])]
    ):
        point, survival = Point(*member, ["D"]), simulated_survivals()[design[1:]]

        def chance(u, point=point, design=design, survival=survival):
            return np.interp(point.spare(point.values(u), *design), *survival, right=0)

        assert beta == pytest.approx(
            sampled_beta(chance, point.weak_concrete(), 100_000, turn), abs=0.01
        )


@pytest.mark.parametrize("method", ["form", "exact", "process"])
def test_the_tables_agree_with_the_direct_solves(evaluated, method):
    study, result = evaluated(method)
    for assessment in result.sets.values():
        for family, found in zip(study.families, assessment.solutions, strict=True):
            # Near β = 5 a C20 column's design point turns the corner at f_c = 0.
            corner = (found.beta > 4.8) & (family.name == "rc_column") & (method == "form")
            assert (found.table_error < np.where(corner, 0.015, 0.002)).all()
    assert ("table differ" in " ".join(result.warnings)) == (result.summary["table_error"] > 0.01)


def two_variable_study(tmp_path, resistance, load, method):
    path = one_point_study(tmp_path, {"R": resistance, "S": load})
    sets = {"low": {"gamma": 0.9}, "high": {"gamma": 1.6}}
    return calibrate.load_study(path, {"method": method, "factor_sets": sets})


@pytest.mark.parametrize("method", ["form", "sorm", "exact"])
@pytest.mark.parametrize(("r", "s"), [(0.1, 0.2), (0, 0.2), (0.15, 0), (0.004, 0.3), (0.3, 0.01)])
def test_lognormals_have_the_closed_form_even_with_a_constant_side(tmp_path, method, r, s):
    study = two_variable_study(tmp_path, f"lognormal,1,{r}", f"lognormal,1,{s}", method)
    result = calibrate.run(study)
    shift, std = np.log((1 + s * s) / (1 + r * r)) / 2, np.sqrt(np.log((1 + r * r) * (1 + s * s)))
    sets, within = result.summary["factor_sets"], 0.006 if method == "exact" else 1e-4
    for name, gamma in (("low", 0.9), ("high", 1.6)):
        assert sets[name]["beta"]["mean"] == pytest.approx(
            (np.log(gamma) + shift) / std, abs=within
        )
    assert sets["calibrated"]["factors"]["gamma"] == pytest.approx(
        np.exp(3 * std - shift), rel=2e-3
    )
    assert not result.warnings


def test_sorm_in_a_study_is_sorm_of_the_public_interface(tmp_path):
    study = two_variable_study(tmp_path, "normal,1,0.1", "gumbel,1,0.15", "sorm")
    found = calibrate.evaluate(study).summary["factor_sets"]["high"]["beta"]["mean"]
    variables = {
        "R": calibrate.Variable(distribution="normal", mean=1.6, std=0.16),
        "S": calibrate.Variable(distribution="gumbel", mean=1, std=0.15),
    }
    assert found == pytest.approx(calibrate.sorm(lambda R, S: R - S, variables).beta, abs=1e-3)
    assert abs(found - calibrate.form(lambda R, S: R - S, variables).beta) > 0.01


def test_a_longer_life_under_wind_alone_follows_the_gumbels_shift():
    """With every other variable constant, p_f is that of the period's greatest speed."""
    fixed = {f"statistics.{name}.cov": 0 for name in ("D", "C_wind", "E_axial", "f_ub")}
    changes = fixed | {
        "statistics.phi_b.std": 0,
        "families": {"bolted_connection": {"weight": 1, "diameters": [20], "bolt_counts": [2]}},
        "load_ratios": {"live": [0], "wind": [1], "combine": "uniform"},
        "method": "process",
        "reference_period": 100,
        "live_load": {"occupancy": "office", "area": 110},
    }
    found = calibrate.evaluate(calibrate.load_study("nbr8800", changes)).points["beta_current"]
    speed = np.sqrt((1.06 * 1.35 * (1.25 + 1.4) - 1.06) / 1.01)
    pf = 1 - distribution("gumbel", 0.57, 0.57 * 0.21).cdf(speed) ** 100
    assert found.to_numpy() == pytest.approx(stats.norm.isf(pf), abs=0.005)


@pytest.mark.parametrize(
    ("study", "changes", "message"),
    [
        ("nbr8800", {"method": "process"}, "needs an occupancy"),
        (
            "eurocode",
            {"method": "process", "live_load": {"occupancy": "office", "area": 50}},
            "only dead",
        ),
        ("nbr8800", {"reference_period": 100}, 'only method = "process"'),
    ],
)
def test_a_method_that_cannot_serve_a_study_says_why(study, changes, message):
    with pytest.raises(calibrate.InputError, match=message):
        calibrate.load_study(study, changes)


def test_verify_sets_the_methods_side_by_side(cli, joist, coarse_joist):
    cli("run", joist, "--out", "run", "--no-figures", "--set", "method=exact")
    for file in joist.parent.iterdir():
        file.unlink()  # the run folder is all that it needs
    points = cli("verify", "run", "--weakest", 2, "--others", 3, "--json", "--no-figures").json[
        "points"
    ]
    assert [point["chosen"] for point in points] == ["weakest"] * 2 + ["sample"] * 3
    for point in points:
        low, high = point["interval"]
        assert low - 0.005 < point["run"] < high + 0.005 < low + 0.03
        assert point["run"] >= points[0]["run"]
        assert abs(point["sorm"] - point["sampling"]) < abs(point["form"] - point["sampling"])
