"""A rigid body that its own weight alone holds down against the wind (NBR 8681).

Its design is γ_D,fav·D ≥ γ_W·W, with both sides as moments about the edge that it would turn on.
The weight is its resistance, so the resistance that a factor set requires is the ballast.
"""

from typing import Any

from pydantic import model_validator

from calibrate.arrays import Array
from calibrate.inputs.settings import FamilySettings
from calibrate.members.base import BuiltIn, Member, Members
from calibrate.members.rules import with_own_loading


class Sizes(FamilySettings):
    """It has none: β is the same for a body of any size."""

    @model_validator(mode="before")
    @classmethod
    def _loaded_by_wind_alone(cls, table: Any) -> Any:
        return with_own_loading(table, "gamma_W", {"W_50": "W_50"}, [{"name": "W"}])


def resistance(D: Array) -> Array:
    """The real weight's moment, over the nominal one."""
    return D


def design_resistance(D: Array, gamma_D_fav: Array) -> Array:
    """The weight's design moment, as a favourable permanent action, over the nominal one."""
    return gamma_D_fav * D


def lay_out() -> Members:
    body = Member("rigid body", (), {"D": 1.0})
    return Members([body], BuiltIn(resistance), BuiltIn(design_resistance), ("D",))
