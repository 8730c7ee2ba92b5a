"""A family that is given by formulas: its members, from a list or a sheet, and its equations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from inspect import Parameter

from calibrate.errors import InputError
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.member_sheet import Wanted, read_members
from calibrate.inputs.python_function import PythonFunction
from calibrate.inputs.settings import WEIGHT, Entry, OwnFamily, Settings
from calibrate.inputs.source import Source
from calibrate.inputs.statistics import Statistics
from calibrate.loads import cases
from calibrate.members.base import SIZE, Equation, LimitStateMembers, Members
from calibrate.members.formula import members_of
from calibrate.members.python_limit_state import PythonLimitState
from calibrate.phrases import Phrase
from calibrate.study.layout import levels_of

_BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.VAR_POSITIONAL)


@dataclass(frozen=True)
class OwnMembers:
    name: str
    own: OwnFamily
    steps: Steps
    source: Source
    settings: Settings
    statistics: Statistics
    warnings: list[Phrase]  # the build's, which its own are added to

    def read(self) -> Members | LimitStateMembers:
        own, steps, wanted = self.own, self.steps, self._wanted()
        entries = self._entries(wanted)
        is_a_value = WEIGHT in wanted.names
        if is_a_value and WEIGHT in entries[0] and self.source.format > 1:
            self.warnings.append(
                Phrase(
                    "{family}: a formula reads weight, so that is a value of each member, and all "
                    "members count alike. To weigh them, give the value another name.",
                    family=self.name,
                )
            )
        members = members_of(entries, is_a_value)
        design = Formula(own.typed_design, steps)
        if own.has_load_formulas:
            return Members(members, Formula(own.typed_reality["resistance"], steps), design, None)
        values = [*members[0].values, *self._values_of_load_cases()]
        states = {name: self._limit_state(text, values) for name, text in own.typed_reality.items()}
        return LimitStateMembers(members, design, states, None)

    def _entries(self, wanted: Wanted) -> list[Entry]:
        own = self.own
        if not isinstance(own.members, str):
            return own.members
        sheet = read_members(own.members, self.source.file(own.members), own.sheet, wanted)
        self.warnings.extend(sheet.warnings)
        return sheet.entries

    def _wanted(self) -> Wanted:
        own, elsewhere = self.own, set(self._values_of_load_cases())
        design, real = self._names([own.typed_design]), self._names(own.typed_reality.values())
        if own.has_load_formulas:
            of_member = design | real
            others = self._names(cases.own_formulas(levels_of(own, self.settings)))
        else:
            of_member, others = design, real
            elsewhere.add(SIZE)

        def is_surely_a_column(name: str) -> bool:
            """Headers are often typed in capitals. But a column e is hardly the model error E."""
            rows = [row for row in self.statistics.rows.values() if row.name == name]
            has_a_unit = any(row.bias and row.std for row in rows)
            return not rows or (name in of_member and (name.islower() or has_a_unit))

        factors = self.settings.factors
        names = (of_member | others | self._names(self.steps)) - factors.keys()
        either_case = set(filter(is_surely_a_column, names - elsewhere))
        return Wanted(names, either_case, factors, weights=self.source.format > 1)

    def _names(self, texts: Iterable[str]) -> set[str]:
        names = set[str]()
        for text in texts:
            if isinstance(text, PythonFunction):
                names |= {each.name for each in text.parameters} - self.steps.keys()
            else:
                names.update(Formula(text, self.steps).names)
        return names

    def _values_of_load_cases(self) -> list[str]:
        levels = levels_of(self.own, self.settings)
        try:
            own = cases.load_cases(levels, optional=True)
        except InputError:
            return []  # the builder reports it
        return [*own.values, *own.with_factors]

    def _limit_state(self, text: str, values: Sequence[str]) -> Equation:
        if not isinstance(text, PythonFunction):
            return Formula(text, self.steps)
        self.warnings.append(
            Phrase(
                "{family}: a limit state is a Python function, which a run's folder does not hold. "
                "So verify cannot check that folder: keep the script with it.",
                family=self.name,
            )
        )
        return PythonLimitState(text, self._arguments(text, values), self.steps)

    def _arguments(self, function: PythonFunction, values: Sequence[str]) -> list[str]:
        """A parameter keeps its default unless the study has its name. ** takes all of those."""
        statistics, arguments = self.statistics, list[str]()
        users = [SIZE, *values, *self.steps, *(name for name, _ in statistics.users_places)]
        bundled = {name for name, _ in statistics.rows} - set(users)
        for each in function.parameters:
            if each.kind in _BY_POSITION:
                raise InputError(
                    Phrase(
                        "limit_state: the function must take its arguments by name, and {name} "
                        "cannot be given so.",
                        name=each.name,
                    )
                )
            if each.kind is Parameter.VAR_KEYWORD:
                arguments += users
            elif each.default is Parameter.empty or each.name in users:
                arguments.append(each.name)
            elif each.name in bundled:
                raise InputError(
                    Phrase(
                        "limit_state: the function has a default for {name}, which is also a "
                        "bundled statistic. Remove the default, or rename the parameter.",
                        name=each.name,
                    )
                )
        return list(dict.fromkeys(arguments))
