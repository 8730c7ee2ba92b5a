"""A family that is added and edited on the page."""

import math

import pytest

from calibrate import InputError, load_study
from calibrate.app.family_draft import (
    AGAINST_LOADS,
    ANY_LIMIT_STATE,
    FACTOR,
    RANDOM,
    FamilyDraft,
    add_family,
)
from calibrate.app.family_faults import at_its_field, placed_faults
from calibrate.app.typed import Unread, read_sizes
from calibrate.app.uploads import offered_source
from calibrate.app.workspace import Workspace
from calibrate.reports.input_files.study_files import study_files
from calibrate.study.scenarios import scenarios_of

PT = "pt-BR"


def lognormal(family, name, bias, cov):
    family.set_role(name, RANDOM)
    family.set_statistic(name, "bias", bias, PT)
    family.set_statistic(name, "cov", cov, PT)


def faults(family):
    family.space.refresh()
    placed = placed_faults(family)
    assert sorted(f for each in placed.values() for f in each) == sorted(family.space.faults)
    return {at: " ".join(at_its_field(f, family) for f in each) for at, each in placed.items()}


@pytest.fixture
def tie():
    """A lognormal strength against a lognormal pull, sized by one factor."""
    space = Workspace(offered_source("joist"))
    add_family(space, "tie", ANY_LIMIT_STATE, "", "")
    family = FamilyDraft(space, "tie")
    family.type_formula("design", "gamma_t * a", PT)
    family.type_lines("limit_state", None, "z * R - S", PT)
    lognormal(family, "R", 1.2, 0.1)
    lognormal(family, "S", 1.0, 0.2)
    family.set_role("gamma_t", FACTOR)
    family.set_factor("gamma_t", 1.5)
    family.table["members"] = [family.member({"name": "A", "a": "1,1"}, 1, PT)]
    return family


def exact_beta(size):
    variances = math.log(1.01), math.log(1.04)
    return (math.log(1.2 * size) - (variances[0] - variances[1]) / 2) / math.sqrt(sum(variances))


def beta_of(family):
    assert faults(family) == {}
    return family.space.todays_beta(family.space.study.families[-1])["mean"]


def test_a_new_family_has_the_beta_of_its_closed_form_and_is_in_the_download(tie, tmp_path):
    assert beta_of(tie) == pytest.approx(exact_beta(1.5 * 1.1), abs=1e-3)
    for name, content in study_files(tie.space.whole(), PT).items():
        (tmp_path / name).write_bytes(content)
    again = Workspace(load_study(tmp_path).source)
    assert beta_of(FamilyDraft(again, "tie")) == pytest.approx(exact_beta(1.65), abs=1e-3)


def test_steps_may_be_typed_in_any_order_and_a_member_counts_by_its_weight(tie):
    tie.type_formula("design", "gamma_t * area", PT)
    tie.type_lines("steps", None, "area = 2 * half\n\nhalf = 0,5 * a", PT)
    rows = [{"a": "1", "weight": "3"}, {"a": "1,4", "weight": "1"}]
    tie.table["members"] = [tie.member(cells, 1, PT) for cells in rows]
    assert beta_of(tie) == pytest.approx((3 * exact_beta(1.5) + exact_beta(2.1)) / 4, abs=1e-3)


def test_removing_it_leaves_the_study_as_it_was_opened(tie):
    tie.undo()
    assert not tie.space.unsaved


@pytest.mark.parametrize(
    ("edit", "place", "told"),
    [
        (lambda f: f.type_formula("design", "gamma_t * a^2", PT), ("design",), "power as **"),
        (lambda f: f.type_formula("design", "gamma_t * a * k", PT), ("design",), "k has no value"),
        (
            lambda f: f.type_lines("limit_state", None, "b = z - T", PT),
            ("limit_state", "b"),
            "T has no",
        ),
        (lambda f: f.type_lines("limit_state", "g", "", PT), ("limit_state",), "missing"),
        (lambda f: f.type_lines("steps", None, "b * h", PT), ("steps", "0"), "expected a name"),
        (lambda f: f.type_lines("steps", None, "p = q\nq = p", PT), ("steps", "q"), "circular"),
        (
            lambda f: f.type_lines("steps", None, "p = a\nq = k", PT),
            ("steps", "q"),
            "k has no value",
        ),
        (lambda f: f.type_lines("steps", None, "D = a", PT), ("steps", "D"), "also a variable"),
        (lambda f: f.set_role("a", RANDOM), ("names", "a"), "missing"),
        (
            lambda f: f.table["members"].append(f.member({"a": "1.250"}, 2, PT)),
            ("members",),
            "Member 2, a",
        ),
        (lambda f: f.table["members"].append({"name": "B"}), ("members",), "a is missing"),
    ],
)
def test_each_fault_is_shown_at_its_own_field(tie, edit, place, told):
    edit(tie)
    found = faults(tie)
    assert list(found) == [place]
    assert told in found[place]
    assert "families." not in found[place]


def test_a_new_material_starts_with_the_load_factors_and_ratios_of_another():
    space = Workspace(offered_source("nbr8800-2024"))
    with pytest.raises(InputError, match="already"):
        add_family(space, "Steel_shear", AGAINST_LOADS, "", "steel")
    add_family(space, "post", AGAINST_LOADS, "pine", "steel")
    family = FamilyDraft(space, "post")
    family.type_formula("resistance", "Z", PT)
    family.type_formula("design_resistance", "0,7 * Z / gamma_a1", PT)
    lognormal(family, "Z", 1.3, 0.2)  # steel has a Z of its own
    family.table["members"] = [{"Z": 100.0}]
    assert faults(family) == {}
    post = space.study.families[-1]
    assert (post.shape, space.study.factor_sets["current"].of(post)["gamma_D"]) == ((1, 81), 1.35)
    calm = scenarios_of(space.study.with_changes({"scenarios": {"c": space.scenarios["no_wind"]}}))
    cases = calm.studies["c"].families[-1].cases
    assert cases.weights @ cases.values["wind"] == 0
    family.undo()
    assert not space.unsaved


def test_the_lists_of_a_built_in_family():
    assert read_sizes("min; 0,005; 4;W 150x29.8;", PT, "x") == ["min", 0.005, 4, "W 150x29.8"]
    assert isinstance(read_sizes("0,25 0,5", PT, "x"), Unread)
