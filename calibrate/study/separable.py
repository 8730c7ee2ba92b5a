"""A family stated as a resistance against load combinations.

Where the two share nothing and are both positive, it has the fast path. Otherwise the same
statement is rewritten as limit states: z·R − S, with z = S_d/R_d.
"""

from dataclasses import replace

import numpy as np

from calibrate.errors import Faults, InputError
from calibrate.inputs.formulas import Formula
from calibrate.inputs.settings import Settings
from calibrate.inputs.statistics import Statistics
from calibrate.loads import cases
from calibrate.members.base import SIZE, LimitStateMembers, Members
from calibrate.phrases import Phrase
from calibrate.probability.tabulation.curves import medians
from calibrate.study import process_load
from calibrate.study.family import SeparableFamily
from calibrate.study.layout import Layout
from calibrate.study.limit_states import of_both
from calibrate.study.margin import Margin
from calibrate.study.namesakes import Sides, renamed
from calibrate.study.variables import Quantity, quantity


class Statement:
    """The family's formulas, with the factors that its members and load cases name put in."""

    def __init__(
        self, layout: Layout, members: Members, settings: Settings, statistics: Statistics
    ) -> None:
        self.layout, self._members = layout, members
        self._settings, self._statistics = settings, statistics
        self.combinations = cases.combinations(layout.levels)
        design_load = cases.design_load(layout.levels, settings.names_factor(cases.DEAD_ALONE))
        design_load = Formula.of(design_load.text, design_load.tree, layout.steps)
        self.design_load = layout.design(design_load, with_responsibility=True)
        self.design_resistance = members.design_resistance
        if isinstance(self.design_resistance, Formula):
            self.design_resistance = layout.design(self.design_resistance)
        self._sides = Sides(layout, statistics)
        self._resistance_names = {*members.resistance.names, *self.design_resistance.names}
        self._known = {name for name, _ in statistics.rows}
        self._real_loads = {
            n for text in self.combinations.values() for n in self._load(text).names
        }
        real = [*self._real_loads, *members.resistance.names]
        layout.refuse_factors_in(
            sorted(set(real) - self._known | set(real) & set(layout.named)), settings
        )

    def _load(self, combination: str) -> Formula:
        error = self.layout.own.load_model_error
        return Formula(f"{error} * ({combination})" if error else combination, self.layout.steps)

    @property
    def tied(self) -> dict[str, str]:
        names, alone = self.design_load.names, cases.DEAD_ALONE
        ties = alone in names and "gamma_D" in names and alone not in self._settings.factors
        return {alone: "gamma_D"} if ties else {}

    def is_entangled(self) -> bool:
        """Whether a variable, a value, a variant or a correlation reaches across the two sides."""
        members, layout, sides = self._members, self.layout, self._sides
        by_member, by_case = layout.member_values.keys(), layout.case_values.keys()
        random = set(members.random or self._known.intersection(members.resistance.names))
        shared = sorted(name for name in random & self._real_loads if not sides.are_two(name))
        for name in shared:
            if self.combinations is cases.TURKSTRA and name in by_member:
                raise InputError(
                    Phrase(
                        "{name} is a value of the members, and also one of NBR's loads; rename it.",
                        name=name,
                    )
                )
            sides.check_shared(name)
        # A built-in member's values are its own. A load with statistics is the load, though a
        # member has a size of the same name.
        loads = {*self.design_load.names, *self._real_loads} if members.random is None else set()
        loads -= self._real_loads & self._known & self._resistance_names
        from_members = loads & (by_member - by_case)
        sides.check_left_out(from_members & self._real_loads, self.design_load)

        variables = random | self._real_loads & self._known
        crossing = self._settings.method != "process" and sides.variants_cross(
            random - self._real_loads, self._real_loads - self._resistance_names
        )
        correlated = any(set(each.between) <= variables for each in layout.correlations)
        from_cases = members.random is None and self._resistance_names & (by_case - by_member)
        return bool(shared or crossing or correlated or from_members or from_cases)

    def fast_family(self, process: process_load.Model | None) -> SeparableFamily:
        layout, members, faults = self.layout, self._members, Faults()
        resistance = loads = None
        with faults.gather():
            variants = [(*member.variants, *layout.scope) for member in members.each]
            resistance = quantity(
                members.resistance, layout.member_values, variants, self._statistics, members.random
            )
        with faults.gather():
            loads = self._loads(process)
        if resistance is None or loads is None:
            raise InputError(*faults)
        load_nominals = {n: v for load in loads.values() for n, v in load.nominal.items()}
        family = SeparableFamily(
            layout.name,
            layout.own,
            Members(members.each, members.resistance, self.design_resistance, members.random),
            layout.cases,
            process_load.COMBINATIONS if process else self.combinations,
            member_values={**resistance.nominal, **layout.member_values},
            case_values={**load_nominals, **layout.case_values},
            tied=self.tied,
            steps=layout.steps,
            design_load=self.design_load,
            resistance=resistance,
            loads=loads,
        )
        median = medians(resistance.function)
        family.require(np.isfinite(median) & (median > 0), Phrase("resistance"), of_members=True)
        return family

    def _loads(self, process: process_load.Model | None) -> dict[str, Quantity]:
        layout, faults, loads = self.layout, Faults(), {}
        variants = [(*each, *layout.scope) for each in layout.cases.variants]
        if process:
            error = layout.own.load_model_error
            return process.loads(self.combinations, layout.case_values, variants, error)
        for label, text in self.combinations.items():
            with faults.gather():
                load = self._load(text)
                loads[label] = quantity(load, layout.case_values, variants, self._statistics)
        if len(loads) < len(self.combinations):
            raise InputError(*faults)
        return loads

    def as_limit_states(self) -> tuple[Layout, LimitStateMembers]:
        """In one formula, a member's constant needs another name than its namesake in the load."""
        layout, members = self.layout, self._members
        design = Formula("max(load, 0)").substituted({"load": self.design_load})
        taken = {*self._resistance_names, *self._real_loads, *self._known, *design.names}
        taken |= {*layout.member_values, *layout.case_values, *layout.steps}

        def fresh(name: str) -> str:
            return next(new for count in range(99) if (new := name + "_" * count) not in taken)

        names = {name: fresh(name) for name in self._constants_with_namesakes()}
        values = {names.get(name, name): each for name, each in layout.member_values.items()}
        resistance = renamed(members.resistance, names)
        divisor = renamed(self.design_resistance, names)
        size = fresh(SIZE)
        margins = {
            label: Margin(size, resistance, self._load(text))
            for label, text in self.combinations.items()
        }
        if isinstance(divisor, Formula):
            # One formula cannot hold a step that reads the member's value and the load's namesake.
            shared = (step for name, step in design.steps.items() if name in divisor.steps)
            Faults(of_both(n) for step in shared for n in step.names if n in names).raise_if_any()
            design = Formula("load / divisor").substituted({"load": design, "divisor": divisor})
            whole = LimitStateMembers(members.each, design, margins, None, None, size)
        else:
            own = self._real_loads - layout.case_values.keys() | self._real_loads & self._known
            random = (*(members.random or ()), *sorted(own))
            whole = LimitStateMembers(members.each, design, margins, random, divisor, size)
        return replace(layout, member_values=values), whole

    def _constants_with_namesakes(self) -> list[str]:
        layout, random = self.layout, self._members.random
        names = sorted({*self._real_loads, *self.design_load.names} & layout.member_values.keys())
        if random is not None:
            return [name for name in names if name not in random]
        return [
            name
            for name in names
            if name in self._resistance_names
            and (name in layout.case_values or self._sides.of_load(name))
            and not self._sides.of_resistance(name)
        ]
