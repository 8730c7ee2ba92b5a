"""A family from its record, the load settings and the statistics."""

from dataclasses import dataclass, replace
from typing import Any

from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.records import validate
from calibrate.inputs.settings import (
    FamilySettings,
    FormulaFamily,
    LimitStateSettings,
    OwnFamily,
    Settings,
)
from calibrate.inputs.source import Source
from calibrate.inputs.statistics import Statistics
from calibrate.loads import cases
from calibrate.loads.live.mixes import Mix
from calibrate.members.base import SIZE, LimitStateMembers, MemberList, Members
from calibrate.members.nbr8800.catalogue import Catalogue
from calibrate.members.registry import KINDS
from calibrate.phrases import Phrase, joined
from calibrate.study import fast_path, process_load, unused
from calibrate.study.as_limit_states import as_limit_states
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.entanglement import is_entangled
from calibrate.study.family import Family
from calibrate.study.layout import FamilyLayout, lay_out, levels_of
from calibrate.study.limit_states import limit_state_family, of_both, size_is_taken, with_reach
from calibrate.study.own_members import OwnMembers
from calibrate.study.separable import separable_family
from calibrate.study.shared_names import Sides
from calibrate.study.statement import Statement
from calibrate.study.steps import StepCheck, read_steps
from calibrate.study.typed_names import typed_names
from calibrate.study.variables import Variables


def read_family(name: str, table: Any) -> FamilySettings:
    """The family's record, with a built-in family's material and load model error filled in."""
    place = f"families.{name}"
    keys = set(table) if isinstance(table, dict) else set()
    if keys & {"design", "limit_state"}:
        return validate(LimitStateSettings, table, place)
    if keys & {"resistance", "design_resistance", "members"}:
        return validate(FormulaFamily, table, place)
    if name not in KINDS:
        fault = Phrase(
            "{place}: this is no built-in family, and it has no resistance or limit_state formula.",
            place=place,
        )
        raise InputError(joined(" ", [fault, suggest(name, KINDS)]))
    kind = KINDS[name]
    defaults = {"material": kind.material, "load_model_error": kind.load_model_error}
    return validate(kind.sizes, defaults | table if isinstance(table, dict) else table, place)


def _check_named_factors(members: MemberList, load_cases: cases.LoadCases) -> None:
    """A value that names a factor is put into every formula, so it cannot have two meanings."""
    both = members.each[0].values.keys() & {*load_cases.values, *load_cases.with_factors}
    Faults(
        of_both(name)
        for name in sorted(both)
        if name in load_cases.with_factors
        or any(isinstance(member.values[name], str) for member in members.each)
    ).raise_if_any()


@dataclass(frozen=True)
class FamilyBuilder:
    """What all the families of a study are built from. `warnings` gathers theirs."""

    source: Source
    settings: Settings
    variables: Variables
    catalogue: Catalogue
    mix: Mix | None
    cache: Cache
    warnings: list[Phrase]

    @property
    def statistics(self) -> Statistics:
        return self.variables.statistics

    def build(self, name: str, own: FamilySettings) -> Family:
        faults, members, load_cases, steps = Faults(), None, None, read_steps(own)
        with faults.gather():
            members = self._members(name, own, steps)
            self.warnings.extend(joined(": ", [name, w]) for w in members.warnings)
        with faults.gather():
            levels = levels_of(own, self.settings)
            load_cases = cases.load_cases(levels, optional=not own.has_load_formulas)
        if members is None or load_cases is None:
            raise InputError(*faults)
        _check_named_factors(members, load_cases)
        layout = lay_out(name, own, self.settings, members, load_cases, steps)
        self.warnings.extend(StepCheck(layout, members, self.settings, self.statistics).run())
        family = self._family(layout, members)
        self.warnings.extend(unused.check_values(family, layout, self.variables))
        return family

    def under(self, family: Family, load_cases: cases.LoadCases) -> Family:
        """A family that it has built, under other load cases and with no warnings."""
        quiet = replace(self, variables=Variables(self.statistics, self.cache), warnings=[])
        name, own = family.name, family.settings
        members = quiet._members(name, own, family.steps)
        layout = lay_out(name, own, self.settings, members, load_cases, family.steps)
        return quiet._family(layout, members)

    def _family(self, layout: FamilyLayout, members: Members | LimitStateMembers) -> Family:
        if isinstance(members, Members):
            return self._of_two_sides(layout, members)
        return self._as_stated(layout, members)

    def _as_stated(self, layout: FamilyLayout, members: LimitStateMembers) -> Family:
        known = self.variables.names - layout.named.keys()
        if SIZE in known:
            self._check_namesake_of_the_size(layout.name)
        names = {name for each in members.limit_states.values() for name in each.names}
        layout.refuse_factors_in(sorted(names - known - {members.size_name}), self.settings)
        design = layout.design(members.design, with_responsibility=True)
        if layout.own.members_file:
            sides = Sides(layout, self.statistics, self.warnings)
            sides.check_left_out(names & set(layout.member_values), design)
        return self._of_limit_states(layout, members, design, {})

    def _check_namesake_of_the_size(self, family: str) -> None:
        """A row of statistics for z is in order if it is for another family, as for a lever arm."""
        if SIZE not in typed_names(self.source.document):
            raise InputError(size_is_taken())
        self.warnings.append(
            Phrase(
                "{family}: here z is the size that the design gives. The statistics of z serve "
                "only the families that have no limit_state.",
                family=family,
            )
        )

    def _members(self, name: str, own: FamilySettings, steps: Steps) -> Members | LimitStateMembers:
        if isinstance(own, OwnFamily):
            study = self.source, self.settings, self.statistics, self.warnings
            return OwnMembers(name, own, steps, *study).read()
        sizes = own.model_dump(exclude=set(FamilySettings.model_fields) - {"load_model_error"})
        key = ("members", name, fingerprint(sizes, self.settings.sections, self.settings.steels))
        return self.cache.get(key, lambda: KINDS[name].lay_out(own, self.catalogue))

    def _of_two_sides(self, layout: FamilyLayout, members: Members) -> Family:
        """On the fast path if it can be, and otherwise as the limit states z·R − S."""
        sides = Sides(layout, self.statistics, self.warnings)
        statement = Statement(layout, members, self.settings, sides)
        process = None
        if self.settings.method == "process":
            period = self.settings.reference_period
            process = process_load.Model(self.variables, self.mix, period, self.cache)
        shares_wind = process and set(members.resistance.names) & set(process_load.WIND)
        if not (layout.own.system or shares_wind or is_entangled(statement)):
            family = separable_family(statement, self.variables, process)
            self._check_names(family)
            middle = {name: sum(ends) / 2 for name, ends in self.settings.factors.items()}
            if process or fast_path.takes(family, middle):
                family.checked_sizes(middle)
                return family
        layout, whole = as_limit_states(statement)
        return self._of_limit_states(layout, whole, whole.design, statement.tied)

    def _of_limit_states(
        self,
        layout: FamilyLayout,
        members: LimitStateMembers,
        design: Formula,
        tied: dict[str, str],
    ) -> Family:
        if self.settings.method == "process":
            raise InputError(
                Phrase(
                    'method = "process" needs a resistance against NBR\'s loads, with no shared or '
                    'correlated variable. "exact" serves any limit state.'
                )
            )
        family = limit_state_family(layout, members, design, tied, self.variables, self.cache)
        self._check_names(family)
        return with_reach(family, self.settings, self.warnings)

    def _check_names(self, family: Family) -> None:
        factors = self.settings.factors
        faults = Faults(
            Phrase(
                "{name} is both a factor and a value of the members or load cases; rename one.",
                name=name,
            )
            for name in factors
            if name in family.member_values or name in family.case_values
        )
        for name in family.factor_names:
            if name not in factors:
                fault = Phrase(
                    "the design uses {name}, which is neither in [factors] nor a value of the "
                    "members or load cases.",
                    name=name,
                )
                faults.append(joined(" ", [fault, suggest(name, factors)]))
        faults.raise_if_any()
