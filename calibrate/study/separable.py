"""A family for the fast path: a random resistance by member, and random loads by load case."""

import numpy as np

from calibrate.errors import Faults, InputError
from calibrate.members.base import Members
from calibrate.phrases import Phrase
from calibrate.probability.tabulation.curves import medians
from calibrate.study import process_load
from calibrate.study.family import SeparableFamily
from calibrate.study.statement import Statement
from calibrate.study.variables import Quantity, Variables


def separable_family(
    statement: Statement, variables: Variables, process: process_load.Model | None
) -> SeparableFamily:
    """The statement must not be entangled. The faults of both its sides are raised together."""
    layout, members, faults = statement.layout, statement.members, Faults()
    resistance = loads = None
    with faults.gather():
        variants = [(*member.variants, *layout.scope) for member in members.each]
        resistance = variables.quantity(
            members.resistance, layout.member_values, variants, members.random
        )
    with faults.gather():
        loads = _loads(statement, variables, process)
    if resistance is None or loads is None:
        raise InputError(*faults)
    load_nominals = {n: v for load in loads.values() for n, v in load.nominal.items()}
    family = SeparableFamily(
        layout.name,
        layout.own,
        Members(members.each, members.resistance, statement.design_resistance, members.random),
        layout.cases,
        process_load.COMBINATIONS if process else statement.combinations,
        member_values={**resistance.nominal, **layout.member_values},
        case_values={**load_nominals, **layout.case_values},
        tied=statement.tied,
        steps=layout.steps,
        design=statement.design_load,
        divisor=statement.design_resistance,
        resistance=resistance,
        loads=loads,
    )
    median = medians(resistance.function)
    family.require(np.isfinite(median) & (median > 0), Phrase("resistance"), of_members=True)
    return family


def _loads(
    statement: Statement, variables: Variables, process: process_load.Model | None
) -> dict[str, Quantity]:
    layout, faults, loads = statement.layout, Faults(), {}
    variants = [(*each, *layout.scope) for each in layout.cases.variants]
    if process:
        error = layout.own.load_model_error
        return process.loads(statement.combinations, layout.case_values, variants, error)
    for label, load in statement.loads.items():
        with faults.gather():
            loads[label] = variables.quantity(load, layout.case_values, variants)
    if len(loads) < len(statement.loads):
        raise InputError(*faults)
    return loads
