"""The bundled study of the codes in force."""

import math
import re

import numpy as np
import pytest
from scipy import optimize, stats

import calibrate
from calibrate.study.scenarios import scenarios_of
from tests.helpers.places import ROOT


@pytest.fixture(scope="module")
def study():
    return calibrate.load_study("nbr8681-2025")


def test_every_family_is_legal_whole_and_of_the_edition_in_force(study):
    assert not study.warnings
    assert len(study.families) == 14
    for own in (family.settings for family in study.families if family.settings.material):
        assert own.edition == {"concrete": 2023, "steel": 2024}[own.material]
        assert own.whole_resistance
        assert own.legal_only


@pytest.mark.parametrize(
    ("d", "band"), [(99.0, "d_mm < 100"), (100.0, "100 <= d_mm < 200"), (200.0, "d_mm >= 200")]
)
def test_a_slabs_model_error_is_what_fit_gives_for_its_depth(study, d, band):
    """As `python -m benchmarks.fit punching=PATH` wrote it, from the real tests."""
    real = (ROOT / "docs/fit.md").read_text("utf-8").split("table: punching")[1]
    _, n, bias, _, distribution, cov, _ = re.search(f"`{band} and .*", real)[0].split(" | ")
    slab = {"weight": 1, "depths": [d]}
    families = study.with_changes({"families.rc_punching": slab}).families
    member = next(each for each in families if each.name == "rc_punching").members.each[0]
    row = study.statistics.find("E_mr", member.variants)
    assert (row.bias, row.distribution, row.cov) == (float(bias[:5]), distribution, float(cov))
    assert f" {n} tests" in row.source


def test_every_design_resistance_takes_many_factor_sets_at_once(study):
    """As the search and the sliders ask. Each must fall as its factors rise."""
    names, scale = ("gamma_c", "gamma_s", "gamma_a1", "gamma_a2"), np.array([[1.0], [1.3], [2.0]])
    for family in study.families[:-2]:
        together = family.design_resistances(dict.fromkeys(names, scale))
        assert together[1] == pytest.approx(family.design_resistances(dict.fromkeys(names, 1.3)))
        assert (np.diff(together, axis=0) < 0).all()


def uplift_beta(size, wind):
    """FORM for a compact A572 beam, by scipy's distributions and a general optimiser."""
    gumbel = 0.9 * 0.34 * math.sqrt(6) / math.pi
    error = math.sqrt(math.log(1.01))

    def margin(u):
        strength = 1.02 * 1.22 * np.prod(1 + np.array([0.10, 0.08, 0.04]) * u[:3])
        W_50 = stats.gumbel_r.isf(stats.norm.sf(u[3]), 0.9 - np.euler_gamma * gumbel, gumbel)
        load = wind * W_50 - 1.06 * (1 + 0.12 * u[4])
        return size * strength - math.exp(error * u[5] - error**2 / 2) * load

    constraint = {"type": "eq", "fun": margin}
    return math.sqrt(optimize.minimize(lambda u: u @ u, np.ones(6), constraints=constraint).fun)


@pytest.mark.parametrize("winds", [[0.6, 1.0], [2.0, 5.0]])
def test_uplift(winds):
    """At W/D = 0.6 today's factors ask for no strength. From 2 up the median load is upward."""
    family = {"weight": 1, "steels": ["A572"], "load_cases": {"wind": winds}}
    factors = {"gamma_a1": 1.1, "gamma_W": 1.4, "gamma_D_fav": 1.0}
    sets = {"current": factors, "lower": factors | {"gamma_D_fav": 0.7}}
    changes = {"families": {"steel_uplift": family}, "factors": factors, "factor_sets": sets}
    study = calibrate.load_study("nbr8800", changes | {"set_notes": {}})
    points = calibrate.evaluate(study).points
    for name, favourable in (("current", 1.0), ("lower", 0.7)):
        expected = [uplift_beta(1.1 * max(1.4 * wind - favourable, 0), wind) for wind in winds]
        assert points[f"beta_{name}"].tolist() == pytest.approx(expected, abs=2e-3)


def test_punching_without_its_statistics_names_the_set_to_list():
    with pytest.raises(calibrate.InputError, match=r"'punching_deep'\. The bundled set siburg2014"):
        calibrate.load_study("nbr6118", {"families.rc_punching.weight": 1})


@pytest.mark.parametrize(
    ("name", "material"), [("nbr6118-2023", "concrete"), ("nbr8800-2024", "steel")]
)
def test_a_materials_study_has_its_families_of_the_whole(study, name, material):
    part = calibrate.load_study(name)
    own = [family for family in study.families if family.settings.material == material]
    assert [f.settings for f in part.families if f.settings.material] == [f.settings for f in own]
    assert not part.warnings
    assert set(part.settings.scenarios) >= set(study.settings.scenarios) - {"no_uplift"}
    other = {"concrete": "Steel webs", "steel": "punching"}[material]
    assert other not in " ".join(part.settings.notes)


def test_no_psi_may_fall_below_the_value_in_service(study):
    """NBR 8681, Table 6: ψ_1 is 0.6 in offices, and 0.3 for wind."""
    least = [study.settings.factors[name][0] for name in ("psi_L", "psi_W", "gamma_D_fav")]
    assert least == [0.6, 0.3, 0.9]


def test_a_script_that_knows_nothing_of_the_scenarios_still_runs():
    changes = {
        "statistics": ["costa2023", "siburg2014", "jcss2001-bolts"],
        "families": {"bolted_connection": {"weight": 1, "edition": 2024, "stress_area": True}},
        "materials": {},
        "load_ratios": {"live": [1], "wind": [1], "combine": "uniform"},
        "factors": dict(gamma_a2=1.35, gamma_D=1.4, gamma_L=1.5, gamma_W=1.4, psi_L=0.7, psi_W=0.6),
    }
    sets = {"factor_sets": {"current": changes["factors"]}, "set_notes": {}}
    doubts = scenarios_of(calibrate.load_study("nbr8681-2025", changes | sets))
    assert "live_2020" in doubts.studies and "summed_weights" not in doubts.studies
    assert "“summed_weights” does not fit" in " ".join(doubts.warnings)

    sets["factor_sets"] = {"mine": changes["factors"]}
    aims = {"target_beta": 3, "min_beta": "none", "safeguard": "none"}
    found = calibrate.evaluate(calibrate.load_study("nbr8681-2025", changes | sets | aims))
    assert list(found.summary["factor_sets"]) == ["mine"]
