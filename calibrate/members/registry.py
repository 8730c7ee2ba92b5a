"""The built-in families, each with its material and its load model error."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from calibrate.inputs.settings import FamilySettings
from calibrate.members import overturning
from calibrate.members.base import Members
from calibrate.members.nbr6118 import (
    beam_bending,
    beam_shear,
    column,
    prestressed,
    punching,
    slab,
    slab_shear,
)
from calibrate.members.nbr8800 import bending, bolts, compression, shear, tension, uplift
from calibrate.members.nbr8800.catalogue import Catalogue


@dataclass(frozen=True)
class Kind:
    sizes: type[FamilySettings]
    lay_out: Callable[[Any, Catalogue], Members]
    material: str
    load_model_error: str


def _concrete(module: ModuleType, load_model_error: str) -> Kind:
    return Kind(module.Sizes, lambda sizes, _: module.lay_out(sizes), "concrete", load_model_error)


def _steel(module: ModuleType, load_model_error: str) -> Kind:
    return Kind(module.Sizes, module.lay_out, "steel", load_model_error)


KINDS = {
    "rc_beam_bending": _concrete(beam_bending, "E_frame_moment"),
    "rc_beam_shear": _concrete(beam_shear, "E_frame_shear"),
    "rc_slab_bending": _concrete(slab, "E_plate_moment"),
    "rc_column": _concrete(column, "E_axial"),
    "prestressed_beam": _concrete(prestressed, "E_frame_moment"),
    "rc_punching": _concrete(punching, "E_frame_shear"),
    "rc_slab_shear": _concrete(slab_shear, "E_frame_shear"),
    "steel_bending": _steel(bending, "E_frame_moment"),
    "steel_shear": _steel(shear, "E_frame_shear"),
    "steel_compression": _steel(compression, "E_axial"),
    "steel_tension": _steel(tension, "E_axial"),
    "bolted_connection": _steel(bolts, "E_axial"),
    "steel_uplift": _steel(uplift, "E_frame_moment"),
    "overturning": Kind(overturning.Sizes, lambda *_: overturning.lay_out(), "", "E_frame_moment"),
}
