"""A study of format 1 is told of each correction that can touch it, and of no other."""

from pathlib import Path

import pytest

from calibrate.inputs.corrections import Correction
from tests.helpers.small_studies import study_of

pytestmark = pytest.mark.usefixtures("in_a_folder")

PLAIN = {"resistance": "R", "design_resistance": "1", "design_load": "k", "weight": 1}
PLAIN |= {"members": [{}], "combinations": {"c": "Q"}}
NEWER = {"safeguard": "none"}  # which the first release did not know


def told(family, rows="", **settings):
    study = study_of(PLAIN | family, rows, **settings)
    assert not any(isinstance(w, Correction) for w in study.with_changes({"format": 2}).warnings)
    return [each for each in study.warnings if isinstance(each, Correction)]


@pytest.mark.parametrize(
    ("load", "settings", "count"),
    [
        ("Q", {}, 0),
        ("M * max(Q - 1, 0.001)", {}, 1),  # on its floor at the medians
        ("max(Q - 1, 0.001)", {}, 0),
        ("M * max(Q - 1, 0.001)", NEWER, 0),  # the second release dropped it, to no effect
        ("M * max(3 * Q - 1, 0.001)", {}, 0),
        ("max(Q - M, 0) * max(M - 1.2, 0)", NEWER, 1),
    ],
)
def test_a_floor(load, settings, count):
    found = told({"combinations": {"c": load}}, **settings)
    assert ["max(..., number)" in each for each in found] == [True] * count


def test_a_variable_named_z_that_the_second_release_took_for_the_bundled_modulus():
    family = {"resistance": "R * z", "design_resistance": "z", "members": [{"z": 2}]}
    assert not told(family, "z,normal,1,0.1")
    (notice,) = told(family, "z,normal,1,0.1", statistics=["costa2023", "s.csv"])
    assert "In f, the variable z has its statistics" in notice


def test_a_header_in_the_other_case():
    family = {"resistance": "R * b", "design_resistance": "b", "members": "members.csv"}
    for header, count in (("b", 0), ("B", 1)):
        Path("members.csv").write_text(f"name,{header}\none,20\ntwo,30\n")
        found = told(family, "b,normal,1,0.05")
        assert ["the sheet of members gives b" in each for each in found] == [True] * count


@pytest.mark.parametrize(
    ("resistance", "settings", "count"),
    [("min(R, 1.1 * M)", {}, 1), ("min(R, 3 * M)", {}, 0), ("min(R, 1.1 * M)", NEWER, 1)],
)
def test_two_ways_to_fail_that_lie_close_together(resistance, settings, count):
    found = told({"resistance": resistance}, **settings)
    assert ["follows each branch" in each for each in found] == [True] * count
