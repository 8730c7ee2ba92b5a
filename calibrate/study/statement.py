"""A family stated as a resistance against load combinations: its four formulas, made ready.

                  resistance              load
    in reality    members.resistance      loads, one for each combination
    in design     design_resistance       design_load

separable.py makes a family of it for the fast path. Where entanglement.py rules that out,
as_limit_states.py rewrites it for the general one.
"""

from calibrate.inputs.formulas import Formula
from calibrate.inputs.settings import Settings
from calibrate.loads import cases
from calibrate.members.base import Members
from calibrate.study.layout import FamilyLayout
from calibrate.study.shared_names import Sides


class Statement:
    """`resistance_names` are what both resistances read, and `load_names` what `loads` read.

    `variables` are all the names that the study has statistics for.
    """

    def __init__(
        self, layout: FamilyLayout, members: Members, settings: Settings, sides: Sides
    ) -> None:
        self.layout, self.members, self.settings, self.sides = layout, members, settings, sides

        self.combinations, error = cases.combinations(layout.levels), layout.own.load_model_error
        self.loads = {
            label: Formula(f"{error} * ({text})" if error else text, layout.steps)
            for label, text in self.combinations.items()
        }
        # The design formulas get the factors that the members and the load cases name.
        typed = cases.design_load(layout.levels, settings.names_factor(cases.DEAD_ALONE))
        with_steps = Formula.of(typed.text, typed.tree, layout.steps)
        self.design_load = layout.design(with_steps, with_responsibility=True)
        self.design_resistance = members.design_resistance
        if isinstance(self.design_resistance, Formula):
            self.design_resistance = layout.design(self.design_resistance)

        self.resistance_names = {*members.resistance.names, *self.design_resistance.names}
        self.load_names = {name for load in self.loads.values() for name in load.names}
        self.variables = {name for name, _ in sides.statistics.rows}
        in_reality = self.load_names.union(members.resistance.names)
        surely_variables = self.variables - layout.named.keys()
        layout.refuse_factors_in(sorted(in_reality - surely_variables), settings)

    @property
    def resistance_variables(self) -> set[str]:
        """A built-in member lists its own. In a typed formula, any name with statistics is one."""
        members = self.members
        return set(members.random or self.variables.intersection(members.resistance.names))

    @property
    def tied(self) -> dict[str, str]:
        """The factor on dead load alone is γ_D, unless [factors] gives it a range or a value."""
        names, alone = self.design_load.names, cases.DEAD_ALONE
        ties = alone in names and "gamma_D" in names and alone not in self.settings.factors
        return {alone: "gamma_D"} if ties else {}
