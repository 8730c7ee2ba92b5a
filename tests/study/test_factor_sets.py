"""A new family, in a study whose factors differ by material."""

import pytest

from calibrate import InputError, load_study

BY_MATERIAL = {"gamma_m": 1.4, "gamma_W": 1.4, "psi_L": 0.5, "psi_W": 0.6, "gamma_L": 1.4}
TIE = {"weight": 1, "resistance": "f_m", "design_resistance": "f_m / gamma_m"}


@pytest.mark.parametrize(
    ("material", "remedy"),
    [
        ("", 'tie has no material. Give the family one, as in material = "pine"'),
        ("oak", "tie is of oak. Add the table [factor_sets.current.oak]"),
    ],
)
def test_a_factor_that_only_other_materials_have_is_explained(joist, material, remedy):
    changes = {
        "families.joist.material": "pine",
        "families.tie": TIE | {"material": material, "members": [{"f_m": 20}]},
        "factor_sets.current": BY_MATERIAL | {"pine": {"gamma_D": 1.3}},
    }
    with pytest.raises(InputError) as error:
        load_study(joist, changes)
    (fault,) = error.value.faults
    assert "gamma_D is given only for pine" in fault
    assert remedy in fault
