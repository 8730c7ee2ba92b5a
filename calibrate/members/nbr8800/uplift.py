"""Steel beams that the wind lifts against their dead load, as in a light roof.

The beam is as strong as this combination asks, which fits a hold-down. With `gravity_check` it is
also strong enough for its dead load downwards, and equally strong both ways. Either way the limit
state is uplift alone: failure under gravity is that of `steel_bending`.
"""

from dataclasses import replace
from typing import Any

from pydantic import model_validator

from calibrate.members.base import Labels, Member, Members
from calibrate.members.nbr8800 import bending
from calibrate.members.nbr8800.catalogue import Catalogue
from calibrate.members.rules import with_own_loading
from calibrate.phrases import Phrase

# Design loads over D_n, where `wind` is W_n/D_n. Live load would help against uplift, so it is left
# out (NBR 8681:2025, 5.1.3.1).
_UPWARDS = "gamma_W * wind - gamma_D_fav"
_BOTH_WAYS = f"max({_UPWARDS}, gamma_D)"


class Sizes(bending.Sizes):
    sections: Labels = ["W 310x67"]  # all compact sections have the same β
    gravity_check: bool = False  # the beam is also designed for its dead load downwards

    @model_validator(mode="before")
    @classmethod
    def _loaded_upwards(cls, table: Any) -> Any:
        both_ways = isinstance(table, dict) and table.get("gravity_check") is True
        if both_ways and (own := sorted(table.keys() & {"design_load", "design_equation"})):
            raise ValueError(
                Phrase(
                    "found both {one} and {other}; expected one of them.",
                    one="gravity_check",
                    other=own[0],
                )
            )
        design_load = _BOTH_WAYS if both_ways else _UPWARDS
        cases = {"wind": [1.0, 2.0, 3.0, 5.0]}
        return with_own_loading(table, design_load, {"W_50 - D": "wind * W_50 - D"}, cases)


def lay_out(sizes: Sizes, catalogue: Catalogue) -> Members:
    """The model error is that of `steel_bending`, unless `steel_uplift` has a row of its own."""
    beams, families = bending.lay_out(sizes, catalogue), ("steel_uplift", "steel_bending")
    return replace(
        beams, each=[Member(m.name, (*m.variants, *families), m.values) for m in beams.each]
    )
