"""A family stated as a resistance against load combinations.

The fast path needs the resistance to depend on the member alone, and the loads on the load case
alone. Where something reaches across, as_limit_states.py rewrites the same statement.
"""

import numpy as np

from calibrate.errors import Faults, InputError
from calibrate.inputs.formulas import Formula
from calibrate.inputs.settings import Settings
from calibrate.loads import cases
from calibrate.members.base import Members
from calibrate.phrases import Phrase
from calibrate.probability.tabulation.curves import medians
from calibrate.study import process_load
from calibrate.study.family import SeparableFamily
from calibrate.study.layout import FamilyLayout
from calibrate.study.shared_names import Sides
from calibrate.study.variables import Quantity, Variables


class Statement:
    """The family's formulas, with the factors that its members and load cases name put in.

    `loads` are the combinations with the load model error. `resistance_names` are what the real
    and the design resistance read, and `load_names` what `loads` read. `variables` are all the
    names that the study has statistics for.
    """

    def __init__(
        self,
        layout: FamilyLayout,
        members: Members,
        settings: Settings,
        variables: Variables,
        warnings: list[Phrase],
    ) -> None:
        self.layout, self.members = layout, members
        self.sides = Sides(layout, variables.statistics, warnings)
        self._settings, self._variables = settings, variables

        self.combinations, error = cases.combinations(layout.levels), layout.own.load_model_error
        self.loads = {
            label: Formula(f"{error} * ({text})" if error else text, layout.steps)
            for label, text in self.combinations.items()
        }
        typed = cases.design_load(layout.levels, settings.names_factor(cases.DEAD_ALONE))
        typed = Formula.of(typed.text, typed.tree, layout.steps)
        self.design_load = layout.design(typed, with_responsibility=True)
        self.design_resistance = members.design_resistance
        if isinstance(self.design_resistance, Formula):
            self.design_resistance = layout.design(self.design_resistance)

        self.resistance_names = {*members.resistance.names, *self.design_resistance.names}
        self.load_names = {name for load in self.loads.values() for name in load.names}
        self.variables = variables.names
        real = self.load_names.union(members.resistance.names)
        layout.refuse_factors_in(sorted(real - (self.variables - layout.named.keys())), settings)

    @property
    def tied(self) -> dict[str, str]:
        """The factor on dead load alone is γ_D, unless [factors] gives it a range or a value."""
        names, alone = self.design_load.names, cases.DEAD_ALONE
        ties = alone in names and "gamma_D" in names and alone not in self._settings.factors
        return {alone: "gamma_D"} if ties else {}

    def is_entangled(self) -> bool:
        """Whether anything reaches across the two sides. What may be a slip is warned of."""
        reasons = [
            self._share_a_variable(),
            self._loads_read_the_members(),
            self._resistance_reads_the_load_cases(),
            self._variants_cross(),
            self._are_correlated(),
        ]
        return any(reasons)

    @property
    def _resistance_variables(self) -> set[str]:
        members = self.members
        return set(members.random or self.variables.intersection(members.resistance.names))

    @property
    def _is_built_in(self) -> bool:
        """A built-in member's values are its own: no load reads them, and it reads no load's."""
        return self.members.random is not None

    def _share_a_variable(self) -> bool:
        on_both = self._resistance_variables & self.load_names
        shared = sorted(name for name in on_both if not self.sides.are_two(name))
        for name in shared:
            if self.combinations is cases.TURKSTRA and name in self.layout.member_values:
                raise InputError(
                    Phrase(
                        "{name} is a value of the members, and also one of NBR's loads; rename it.",
                        name=name,
                    )
                )
            self.sides.check_shared(name)
        return bool(shared)

    def _loads_read_the_members(self) -> bool:
        if self._is_built_in:
            return False
        of_members = self.layout.member_values.keys() - self.layout.case_values.keys()
        # A live load L is not the member's span L, which the resistance reads.
        namesakes = self.load_names & self.variables & self.resistance_names
        read = of_members & self.load_names.union(self.design_load.names) - namesakes
        self.sides.check_left_out(read & self.load_names, self.design_load)
        return bool(read)

    def _resistance_reads_the_load_cases(self) -> bool:
        of_cases = self.layout.case_values.keys() - self.layout.member_values.keys()
        return not self._is_built_in and not self.resistance_names.isdisjoint(of_cases)

    def _variants_cross(self) -> bool:
        return self._settings.method != "process" and self.sides.variants_cross(
            self._resistance_variables - self.load_names, self.load_names - self.resistance_names
        )

    def _are_correlated(self) -> bool:
        """Even on one side: the fast path takes all variables as independent."""
        random = self._resistance_variables | (self.load_names & self.variables)
        return any(random.issuperset(each.between) for each in self.layout.correlations)

    def fast_family(self, process: process_load.Model | None) -> SeparableFamily:
        layout, members, faults = self.layout, self.members, Faults()
        resistance = loads = None
        with faults.gather():
            variants = [(*member.variants, *layout.scope) for member in members.each]
            resistance = self._variables.quantity(
                members.resistance, layout.member_values, variants, members.random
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
            design=self.design_load,
            divisor=self.design_resistance,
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
        for label, load in self.loads.items():
            with faults.gather():
                loads[label] = self._variables.quantity(load, layout.case_values, variants)
        if len(loads) < len(self.combinations):
            raise InputError(*faults)
        return loads
