"""The built-in families, each with its material, its load model error and its clause."""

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
    code: str
    clause: str = ""


def _concrete(module: ModuleType, load_model_error: str, clause: str) -> Kind:
    def lay_out(sizes: FamilySettings, _: Catalogue) -> Any:
        return module.lay_out(sizes)

    return Kind(module.Sizes, lay_out, "concrete", load_model_error, "NBR 6118", clause)


def _steel(module: ModuleType, load_model_error: str, clause: str) -> Kind:
    return Kind(module.Sizes, module.lay_out, "steel", load_model_error, "NBR 8800", clause)


KINDS = {
    "rc_beam_bending": _concrete(beam_bending, "E_frame_moment", "17.2"),
    "rc_beam_shear": _concrete(beam_shear, "E_frame_shear", "17.4.2.2"),
    "rc_slab_bending": _concrete(slab, "E_plate_moment", "17.2"),
    "rc_column": _concrete(column, "E_axial", "17.2"),
    "prestressed_beam": _concrete(prestressed, "E_frame_moment", "17.2"),
    "rc_punching": _concrete(punching, "E_frame_shear", "19.5.3"),
    "rc_slab_shear": _concrete(slab_shear, "E_frame_shear", "19.4.1"),
    "steel_bending": _steel(bending, "E_frame_moment", "5.4.2"),
    "steel_shear": _steel(shear, "E_frame_shear", "5.4.3.1"),
    "steel_compression": _steel(compression, "E_axial", "5.3"),
    "steel_tension": _steel(tension, "E_axial", "5.2"),
    "bolted_connection": _steel(bolts, "E_axial", "6.3.3"),
    "steel_uplift": _steel(uplift, "E_frame_moment", "5.4.2"),
    "overturning": Kind(
        overturning.Sizes, lambda *_: overturning.lay_out(), "", "E_frame_moment", "NBR 8681"
    ),
}
