"""A resistance against loads, rewritten as the limit states z·R − S with z = S_d/R_d.

The two sides could each have a name of their own, such as a span L and a live load L. In one
formula they cannot, so the member's is renamed. So is the size, if the user has a z.
"""

from collections.abc import Collection
from dataclasses import replace

from calibrate.errors import Faults
from calibrate.inputs.formulas import Formula
from calibrate.members.base import SIZE, LimitStateMembers
from calibrate.study.layout import FamilyLayout
from calibrate.study.limit_states import of_both
from calibrate.study.margin import Margin
from calibrate.study.shared_names import renamed
from calibrate.study.statement import Statement


def as_limit_states(statement: Statement) -> tuple[FamilyLayout, LimitStateMembers]:
    layout, members = statement.layout, statement.members
    taken = {*statement.resistance_names, *statement.load_names, *statement.design_load.names}
    taken |= {*statement.variables, *layout.member_values, *layout.case_values, *layout.steps}
    size = _unused(SIZE, taken)
    new_names = {name: _unused(name, taken) for name in _constants_with_namesakes(statement)}
    values = {new_names.get(name, name): each for name, each in layout.member_values.items()}

    resistance = renamed(members.resistance, new_names)
    margins = {label: Margin(size, resistance, load) for label, load in statement.loads.items()}
    design = Formula("max(load, 0)").substituted({"load": statement.design_load})
    divisor = renamed(statement.design_resistance, new_names)
    if isinstance(divisor, Formula):
        _refuse_a_step_of_two_meanings(design, divisor, new_names)
        design = Formula("load / divisor").substituted({"load": design, "divisor": divisor})
        whole = LimitStateMembers(members.each, design, margins, None, None, size)
    else:
        # A built-in member lists its random names. The loads' join them: all but the constants.
        constants = layout.case_values.keys() - statement.variables
        random = (*(members.random or ()), *sorted(statement.load_names - constants))
        whole = LimitStateMembers(members.each, design, margins, random, divisor, size)
    return replace(layout, member_values=values), whole


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _constants_with_namesakes(statement: Statement) -> list[str]:
    """The members' constants whose names mean something else in a load."""
    layout, sides, random = statement.layout, statement.sides, statement.members.random
    on_both = sorted(
        statement.load_names.union(statement.design_load.names) & layout.member_values.keys()
    )
    if random is not None:
        return [name for name in on_both if name not in random]
    return [
        name
        for name in on_both
        if name in statement.resistance_names
        and (name in layout.case_values or sides.of_load(name))
        and not sides.of_resistance(name)
    ]


def _refuse_a_step_of_two_meanings(load: Formula, divisor: Formula, names: Collection[str]) -> None:
    shared = [step for name, step in load.steps.items() if name in divisor.steps]
    Faults(of_both(name) for step in shared for name in step.names if name in names).raise_if_any()
