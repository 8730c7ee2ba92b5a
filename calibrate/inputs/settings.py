"""The records of a study file. docs/study.md describes each key."""

import math
from collections.abc import Callable
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    WrapValidator,
    model_validator,
)

from calibrate.errors import InputError
from calibrate.inputs import limits
from calibrate.inputs.formulas import Formula
from calibrate.inputs.goal import GoalSettings, Target
from calibrate.inputs.python_function import PythonFunction
from calibrate.inputs.records import NonNegative, Positive, Record, is_number, refusal
from calibrate.phrases import Phrase

STUDY_FORMAT = 2  # the newest; docs/compatibility.md says how it differs from the first
FORMAT = 1  # of a run's own files, whatever its study's
# The values of a member or a load case: numbers or the names of factors, its `name`, and one
# `variant` or a list of them.
Entry = dict[str, Any]
WEIGHT = "weight"


def variants_of(entry: Entry) -> tuple[str, ...]:
    found = entry.get("variant", ())
    return (found,) if isinstance(found, str) else tuple(found)


def _range(value: Any) -> tuple[float, float]:
    if not (isinstance(value, list) and len(value) == 2 and all(map(is_number, value))):
        raise refusal(value, Phrase("a range, such as [1.0, 2.0]"))
    if value[0] > value[1]:
        raise refusal(value, Phrase("the lower end first: this range is upside down"))
    return float(value[0]), float(value[1])


def _factor(value: Any) -> tuple[float, float]:
    if not (is_number(value) or isinstance(value, list)):
        raise refusal(value, Phrase("a number to hold, or a range to search, such as [1.0, 2.0]"))
    low, high = _range(value if isinstance(value, list) else [value, value])
    if low < 0 or high > 100:
        raise refusal(value, Phrase("factors from 0 to 100"))
    return low, high


def _set_value(value: Any) -> float | dict[str, float]:
    values = value.values() if isinstance(value, dict) else [value]
    if not all(is_number(each) and each >= 0 for each in values):
        raise refusal(
            value, Phrase("a number that is not negative, or a material's table of such numbers")
        )
    return {k: float(v) for k, v in value.items()} if isinstance(value, dict) else float(value)


def _formula(text: str) -> str:
    if PythonFunction.describes(text):
        raise ValueError(Phrase("only a limit_state may be a Python function; expected a formula."))
    Formula(text)
    return text


def _limit_state(value: Any, as_a_formula: Callable[[Any], str]) -> str:
    if isinstance(value, PythonFunction):
        return value
    if isinstance(value, str) and PythonFunction.describes(value):
        raise ValueError(
            Phrase(
                "this was a Python function, and a file never holds code. To solve it again, run "
                "the script or notebook that built the study."
            )
        )
    return as_a_formula(value)


def _named(value: Any) -> Any:
    """A lone limit state is named g."""
    return {"g": _limit_state(value, _formula)} if isinstance(value, str) else value


def _entry(value: Any) -> Entry:
    if not isinstance(value, dict):
        raise refusal(
            value, Phrase("a table of values, such as {example}", example="{ b = 60, h = 160 }")
        )
    for key, each in value.items():
        if key in ("name", "variant"):
            texts = each if key == "variant" and isinstance(each, list) and each else [each]
            if not all(isinstance(text, str) for text in texts):
                raise refusal(each, Phrase("text for {key}", key=key))
        elif key == WEIGHT:
            if not (is_number(each) and each >= 0):
                raise refusal(each, Phrase("a weight that is not negative"))
        elif not (is_number(each) or (isinstance(each, str) and each.isidentifier())):
            raise refusal(each, Phrase("a finite number for {key}, or a factor's name", key=key))
    return {key: float(each) if is_number(each) else each for key, each in value.items()}


def _axis(name: str, axis: Any) -> list[Entry]:
    if isinstance(axis, dict) and set(axis) == {"from", "to", "count"}:
        low, high = _range([axis["from"], axis["to"]])
        count = axis["count"]
        if type(count) is not int or not 2 <= count <= limits.LOAD_CASES:
            raise refusal(
                count,
                Phrase("a count from 2 to the limit of {limit}", limit=str(limits.LOAD_CASES)),
            )
        axis = [round(low + (high - low) * step / (count - 1), 12) for step in range(count)]
    if not (isinstance(axis, list) and axis):
        raise refusal(
            axis,
            Phrase(
                "a list for {name}, or {example}",
                name=name,
                example="{ from = 0.1, to = 0.7, count = 10 }",
            ),
        )
    return [_entry(each if isinstance(each, dict) else {name: each}) for each in axis]


def _load_cases(value: Any) -> dict[str, list[Entry]]:
    axes = value if isinstance(value, dict) else {"case": value}
    return {name: _axis(name, axis) for name, axis in axes.items()}


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            Phrase(
                "there are {count} {things}, which is over the limit of {limit}.",
                count=count,
                things=things,
                limit=limit,
            )
        )


def all_zero(key: str) -> Phrase:
    return Phrase("{key}: the weights are all zero; expected at least one above zero.", key=key)


def every_combination(axes: list[list[Any]], limit: int, things: str) -> list[tuple[Any, ...]]:
    check_count(math.prod(map(len, axes)), limit, things)
    return list(product(*axes))


Range = Annotated[tuple[float, float], PlainValidator(_range)]
FormulaText = Annotated[str, AfterValidator(_formula)]
Names = Annotated[
    list[str], Field(min_length=1), BeforeValidator(lambda v: [v] if isinstance(v, str) else v)
]
Ratios = Annotated[list[NonNegative], Field(min_length=1)]


class LoadRatios(Record):
    live: Ratios | None = None
    live_weights: Ratios | None = None
    wind: Ratios | None = None
    wind_weights: Ratios | None = None
    combine: Literal["product", "sum", "uniform"] | None = None
    usual_live: Range | None = None
    usual_wind: Range | None = None


class Correlation(Record):
    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    value: Annotated[float, Field(gt=-1, lt=1)]


def _each_pair_once(correlations: list[Correlation]) -> list[Correlation]:
    pairs = [frozenset(each.between) for each in correlations]
    for pair in pairs:
        if len(pair) < 2 or pairs.count(pair) > 1:
            raise refusal(sorted(pair), Phrase("two different variables, and each pair once"))
    return correlations


class Loading(Record):
    """How members are loaded. A family's keys win over its material's, and then the study's."""

    load_ratios: LoadRatios | None = None
    load_cases: Annotated[dict[str, list[Entry]], PlainValidator(_load_cases)] | None = None
    design_equation: Literal["eq3", "eq2"] | None = None
    design_load: FormulaText | None = None
    combinations: (
        Annotated[dict[str, FormulaText], Field(min_length=1, max_length=limits.COMBINATIONS)]
        | None
    ) = None
    correlations: (
        Annotated[list[Correlation], Field(max_length=500), AfterValidator(_each_pair_once)] | None
    ) = None

    @model_validator(mode="after")
    def _one_way_each(self) -> Self:
        for one, other in (("design_equation", "design_load"), ("load_ratios", "load_cases")):
            if getattr(self, one) and getattr(self, other):
                raise ValueError(
                    Phrase(
                        "found both {one} and {other}; expected one of them.", one=one, other=other
                    )
                )
        return self


class FamilySettings(Loading):
    weight: NonNegative
    material: str = ""
    target_beta: Target | None = None
    responsibility: str | None = None
    load_model_error: str | None = None
    system: Literal["series", "parallel"] | None = None

    # What the user typed. A built-in family has its formulas and members in members/ instead.

    @property
    def typed_design(self) -> str:
        """The design resistance, or the size."""
        return ""

    @property
    def typed_reality(self) -> dict[str, str]:
        """The real resistance, or the limit states, by name."""
        return {}

    @property
    def typed_steps(self) -> dict[str, str]:
        return {}

    @property
    def members_file(self) -> str | None:
        return None

    @property
    def has_load_formulas(self) -> bool:
        """Whether it takes a design load and combinations from the load settings."""
        return True


def _members(value: Any, as_a_list: Callable[[Any], Any]) -> Any:
    return value if isinstance(value, str) else as_a_list(value)


class OwnFamily(FamilySettings):
    """`members` is a list, or the name of a spreadsheet, of which `sheet` picks a sheet."""

    members: Annotated[
        list[Annotated[Entry, PlainValidator(_entry)]],
        Field(min_length=1, max_length=limits.MEMBERS),
        WrapValidator(_members),
    ] = [{}]
    sheet: str | None = None
    steps: Annotated[dict[str, FormulaText], Field(max_length=limits.STEPS)] = {}

    @property
    def typed_steps(self) -> dict[str, str]:
        return self.steps

    @property
    def members_file(self) -> str | None:
        return self.members if isinstance(self.members, str) else None

    @model_validator(mode="after")
    def _a_sheet_needs_a_file(self) -> Self:
        if self.sheet and isinstance(self.members, list):
            raise ValueError(Phrase("found sheet, but members is not the name of a spreadsheet."))
        return self


class FormulaFamily(OwnFamily):
    resistance: FormulaText
    design_resistance: FormulaText

    @property
    def typed_design(self) -> str:
        return self.design_resistance

    @property
    def typed_reality(self) -> dict[str, str]:
        return {"resistance": self.resistance}


class LimitStateSettings(OwnFamily):
    design: FormulaText
    limit_state: Annotated[
        dict[str, Annotated[FormulaText, WrapValidator(_limit_state)]],
        Field(min_length=1, max_length=limits.COMBINATIONS),
        BeforeValidator(_named),
    ]

    @property
    def typed_design(self) -> str:
        return self.design

    @property
    def typed_reality(self) -> dict[str, str]:
        return self.limit_state

    @property
    def has_load_formulas(self) -> bool:
        return False

    @model_validator(mode="after")
    def _says_it_once(self) -> Self:
        for key in ("design_load", "design_equation", "combinations", "load_model_error"):
            if getattr(self, key):
                raise ValueError(
                    Phrase(
                        "found {key} beside limit_state; write it into design or limit_state.",
                        key=key,
                    )
                )
        return self


class LiveLoadModel(Record):
    """The choices of the live-load model; the `live-load` command has the same ones."""

    sustained: Literal["jcss", "peir"] = "jcss"
    intermittent: Literal["jcss", "exponential", "peir", "harris"] = "jcss"
    kappa: Annotated[float, Field(ge=1, le=100)] = 2.0
    storeys: Annotated[int, Field(ge=1, le=1000)] = 1


class Floor(Record):
    occupancy: str
    area: Annotated[float, Field(gt=0, le=1e6)]
    weight: NonNegative = 1.0
    nominal: Positive | None = None


class LiveLoadSettings(LiveLoadModel):
    """One occupancy, or a mix of them."""

    occupancy: str | None = None
    area: Annotated[float, Field(gt=0, le=1e6)] | None = None
    nominal: Positive | None = None
    mix: Annotated[list[Floor], Field(min_length=1, max_length=30)] | None = None
    parameters: str | None = None

    @property
    def floors(self) -> list[Floor]:
        if self.occupancy and self.area:
            return [Floor(occupancy=self.occupancy, area=self.area, nominal=self.nominal)]
        return self.mix or []

    @model_validator(mode="after")
    def _one_or_a_mix(self) -> Self:
        if not self.floors or (self.mix and (self.occupancy or self.area or self.nominal)):
            raise ValueError(Phrase("expected either occupancy and area, or mix."))
        if not any(floor.weight for floor in self.floors):
            raise ValueError(all_zero("mix"))
        return self


class Settings(GoalSettings, Loading):
    format: Literal[1, 2]
    title: str = ""
    statistics: Names
    baseline: Names | None = None
    method: Literal["form", "sorm", "exact", "process"] = "form"
    reference_period: Annotated[float, Field(ge=1, le=500)] = 50.0
    live_load: LiveLoadSettings | None = None
    materials: dict[str, Loading] = {}
    # Each of these three has a record of its own, which the members define.
    families: Annotated[dict[str, Any], Field(min_length=1, max_length=200)]
    sections: dict[str, Any] = {}
    steels: dict[str, Any] = {}
    factors: Annotated[
        dict[str, Annotated[tuple[float, float], PlainValidator(_factor)]], Field(max_length=50)
    ] = {}
    factor_sets: Annotated[
        dict[str, dict[str, Annotated[float | dict[str, float], PlainValidator(_set_value)]]],
        Field(max_length=20),
    ] = {}

    def _listed(self, name: str) -> list[float]:
        """Each value that a listed set gives a factor."""
        tables: list[Any] = list(self.factor_sets.values())
        tables += [own for each in tables for own in each.values() if isinstance(own, dict)]
        return [table[name] for table in tables if isinstance(table.get(name), float)]

    def names_factor(self, name: str) -> bool:
        """Whether [factors] or any listed set has it."""
        return name in self.factors or bool(self._listed(name))

    def extent(self, name: str) -> tuple[float, float]:
        """The least and the greatest that a factor is, in its range and in the listed sets."""
        values = [*self.factors[name], *self._listed(name)]
        return min(values), max(values)
