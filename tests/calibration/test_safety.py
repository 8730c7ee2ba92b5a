"""The safeguard, and the warning of a less safe family, on closed forms."""

import re
from pathlib import Path

import pytest

import calibrate
from calibrate.calibration import safety
from tests.helpers.bars import SHARES, TODAY, best_alone, betas, risk, run, squares


def test_a_less_safe_family_is_named_first(cli, bars):
    outcome = cli("run", bars, "--no-figures", "--json")
    times = risk({"tight": best_alone("tight")}, {"tight": 1}) / risk(TODAY, {"tight": 1})
    first = outcome.json["warnings"][0]
    assert "less safe than today's for 1 of 2 families" in first
    assert f"tight ({times:.1f} times)" in first
    page = Path("reports/bars/report.html").read_text("utf-8")
    assert page.index("less safe") < page.index("The calibrated factors are")


@pytest.mark.parametrize("method", ["form", "sorm", "exact"])
def test_the_safeguard_holds_one_family_and_says_what_that_costs(bars, method):
    summary = run(bars, safeguard="families", method=method, grid=0.1)
    free = {name: best_alone(name) for name in SHARES}
    held = free | {"tight": TODAY["tight"]}
    for name, expected in (("calibrated", held.values()), ("rounded", [2.4, 2.5])):
        found = summary["factor_sets"][name]
        assert [*found["factors"].values()] == pytest.approx([*expected], abs=1e-3)
        assert found["meets_constraints"]
        assert max(each["risk_change"] for each in found["families"].values()) <= 0
    assert not summary["warnings"]
    assert summary["leeway"]["g_tight"][0] == pytest.approx(2.4, abs=1e-3)
    (hold,) = summary["held_by"]
    assert hold["name"] == "tight"
    assert hold["objective_change"] == pytest.approx(squares(free) / squares(held) - 1, abs=2e-3)
    assert hold["risk_change"] == pytest.approx(risk(free) / risk(held) - 1, rel=0.02)


def test_the_safeguard_protects_a_family_of_no_weight(bars):
    changes = {"families.tight.weight": 0, "families.tight.design_resistance": "1 / g_loose"}
    changes |= {"factors.g_tight": 1.0, "target_beta": 2.0}
    assert run(bars, **changes)["factor_sets"]["calibrated"]["factors"]["g_loose"] < 2
    found = run(bars, **changes, safeguard="families")["factor_sets"]["calibrated"]
    assert found["factors"]["g_loose"] == pytest.approx(2.2, abs=1e-3)


@pytest.mark.parametrize("tight", [2.4, [2.0, 2.4]], ids=["held", "bounded"])
def test_a_family_that_can_only_stay_as_today_meets_the_safeguard(bars, tight):
    summary = run(bars, safeguard="families", **{"factors.g_tight": tight})
    found = summary["factor_sets"]["calibrated"]["factors"]
    assert found == pytest.approx({"g_tight": 2.4, "g_loose": best_alone("loose")}, abs=1e-3)


def test_a_safeguard_out_of_reach_names_the_family(cli, bars):
    outcome = cli("run", bars, "--set", "safeguard=families", "--set", "factors.g_tight=[1,2.3]")
    assert outcome.status == 1
    assert f"tight: the least β falls to {betas('tight', 2.3).min():.3f}" in outcome.err
    assert "loose" not in outcome.err


def test_a_rise_from_next_to_no_risk_is_not_given_in_full(bars):
    assert (
        "tight (over 1,000 times)" in run(bars, **{"factor_sets.current.g_tight": 6})["warnings"][0]
    )


def test_evaluate_warns_of_every_listed_set_that_is_less_safe(cli, joist):
    today = calibrate.load_study(joist).settings.factor_sets["current"]
    gammas = {"lean": 1.3, "ample": 1.5}
    changes = [
        f"--set=factor_sets.{name}.{key}={value}"
        for name, gamma in gammas.items()
        for key, value in (today | {"gamma_m": gamma}).items()
    ]
    warnings = cli("evaluate", joist, "--no-figures", *changes).err
    assert "“lean” are less safe" in warnings and "ample" not in warnings


def sets_with(**families):
    """A summary's sets. Each family has its risk and its least β; today's are 1 and 3."""
    new = {name: {"risk": risk, "min": least} for name, (risk, least) in families.items()}
    today = {name: {"risk": 1.0, "min": 3.0} for name in families}
    return {"current": {"families": today}, "rounded": {"families": new}}


def test_a_fall_in_the_least_beta_alone_raises_the_alarm():
    sets = sets_with(beam=(0.9, 2.95), slab=(0.9, 3.1))
    (alarm,) = safety.alarms(sets)
    assert "for 1 of 2 families. The least β falls in: beam (3.000 to 2.950)." in alarm
    assert "1 of 1 scenarios: storm (beam)" in safety.less_safe_in({"storm": sets}, "rounded")
    assert safety.alarms(sets_with(slab=(0.9, 3.1))) == []


def test_the_family_whose_risk_rises_most_is_named_first():
    (alarm,) = safety.alarms(sets_with(beam=(1.02, 3), slab=(2.5, 3), tie=(1.3, 3)))
    assert re.findall(r"(\w+) \((.*?)\)", alarm) == [
        ("slab", "2.5 times"),
        ("tie", "+30.0%"),
        ("beam", "+2.0%"),
    ]


def test_a_recommended_set_of_any_name_raises_the_alarm():
    sets = sets_with(beam=(1.02, 3))
    sets["changes_1"] = sets.pop("rounded")
    (alarm,) = safety.alarms(sets, "changes_1")
    assert "beam (+2.0%)" in alarm
