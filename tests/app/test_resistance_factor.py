"""From a sheet of made-up tests to a resistance factor, as the page does it."""

import pytest

from calibrate import InputError, run
from calibrate.app.laboratory import VALUES, Laboratory
from calibrate.app.resistance_factor import ASCE, GAMMA, NBR, PHI
from calibrate.app.statistics_table import edited
from calibrate.app.workspace import Workspace
from calibrate.reports.documents import placeholders

RATIOS = [1.08, 1.31, 0.97, 1.22, 1.15, 1.04, 1.27, 1.12, 1.19, 1.01, 1.36, 1.10]


def laboratory(scale=1.0):
    rows = "".join(f"{100 * scale * ratio:.1f},100\n" for ratio in RATIOS)
    lab = Laboratory("tests.csv", f"test,code\n{rows}".encode())
    lab.choices |= {"tested": "test", "predicted": "code"}
    return lab


def space_of(lab, **choices):
    lab.factor.choices |= choices
    return Workspace(lab.factor.source(lab.resistance_row("pt-BR")[0], "pt-BR"))


def factor_of(lab, factor, loads):
    study = space_of(lab, factor=factor, loads=loads).study
    return run(study).summary["factor_sets"]["calibrated"]["factors"][factor]


@pytest.mark.parametrize("loads", [NBR, ASCE])
def test_gamma_is_the_inverse_of_phi_and_phi_grows_with_the_tests(loads):
    """β depends on the strength over φ alone, so tests twice as strong allow twice the φ."""
    gamma, phi = factor_of(laboratory(), GAMMA, loads), factor_of(laboratory(2), PHI, loads)
    assert gamma * phi == pytest.approx(2, rel=2e-3)


def test_a_placeholder_is_named_until_it_is_given_other_numbers():
    def named(space):
        return [n for n in "PMF" for c in placeholders.cautions(space.study) if f"{n} (" in c.text]

    lab = laboratory()
    assert named(space_of(lab)) == ["M", "F"]
    lab.factor.moments["M"] = {"bias": 1.0, "cov": 0.0}
    space = space_of(lab)
    assert named(space) == ["F"]
    assert space.study.statistics.find("P", []).bias == pytest.approx(sum(RATIOS) / 12, rel=1e-4)
    space.table = [
        edited(row, {"cov": "0,02"}, "pt-BR") if row["name"] == "F" else row for row in space.table
    ]
    space.refresh()
    assert (space.faults, placeholders.cautions(space.study)) == ((), [])


def test_measured_strengths_are_the_material_and_need_their_nominal_value():
    lab = laboratory()
    lab.terms, lab.choices["values"] = VALUES, "test"
    with pytest.raises(InputError, match="nominal value"):
        space_of(lab)
    lab.formulas["nominal"] = "50"
    study = space_of(lab, **{"in use": 1.2}).study
    assert study.statistics.find("M", []).bias == pytest.approx(sum(RATIOS) / 6, rel=1e-4)
    assert study.factor_sets["current"].shared["gamma_m"] == 1.2


def test_a_known_scatter_lets_two_tests_serve_and_made_up_ones_are_marked():
    lab = Laboratory("made-up.csv", b"test,code\n110,100\n130,100\n")
    lab.choices |= {"tested": "test", "predicted": "code", "known_cov": 0.07, "uncertainty": False}
    study = space_of(lab).study
    assert study.statistics.find("P", []).cov == 0.07
    assert "P (" in placeholders.cautions(study)[0].text
