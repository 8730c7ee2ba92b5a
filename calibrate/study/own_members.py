"""The members of a family that is given by formulas, from its list or from its sheet."""

from collections.abc import Sequence

from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.member_sheet import Wanted, read_members
from calibrate.inputs.settings import FormulaFamily, LimitStateSettings, Loading, Settings
from calibrate.inputs.source import Source
from calibrate.inputs.statistics import Statistics
from calibrate.loads import cases
from calibrate.members import formula
from calibrate.members.base import SIZE, LimitStateMembers, Members
from calibrate.study.layout import levels_of


def own_members(
    own: FormulaFamily | LimitStateSettings,
    source: Source,
    settings: Settings,
    statistics: Statistics,
    steps: Steps,
) -> Members | LimitStateMembers:
    if not isinstance(own.members, str):
        return formula.lay_out(own, own.members, steps)
    wanted = _wanted(own, settings, statistics, steps)
    sheet = read_members(own.members, source.file(own.members), own.sheet, wanted)
    statistics.warnings.extend(sheet.warnings)
    return formula.lay_out(own, sheet.entries, steps)


def _wanted(
    own: FormulaFamily | LimitStateSettings,
    settings: Settings,
    statistics: Statistics,
    steps: Steps,
) -> Wanted:
    def names_of(texts: Sequence[str]) -> set[str]:
        return {name for text in texts for name in Formula(text, steps).names}

    levels = levels_of(own, settings)
    elsewhere = _values_of_load_cases(levels)
    if isinstance(own, LimitStateSettings):
        of_member, others = names_of([own.design]), names_of(list(own.limit_state.values()))
        elsewhere.add(SIZE)
    else:
        of_member = names_of([own.resistance, own.design_resistance])
        others = names_of(cases.own_formulas(levels))

    def is_surely_a_column(name: str) -> bool:
        """Headers are often typed in capitals. But a column e is hardly the model error E."""
        rows = [row for row in statistics.rows.values() if row.name == name]
        has_a_unit = any(row.bias and row.std for row in rows)
        return not rows or (name in of_member and (name.islower() or has_a_unit))

    names = (of_member | others | names_of(list(steps))) - settings.factors.keys()
    return Wanted(names, set(filter(is_surely_a_column, names - elsewhere)), settings.factors)


def _values_of_load_cases(levels: Sequence[Loading]) -> set[str]:
    axes = (axis for level in levels for axis in (level.load_cases or {}).values())
    return {name for axis in axes for entry in axis for name in entry}
