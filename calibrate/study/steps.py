"""A family's named steps: the intermediate quantities of a check, in the order of its clause.

A step has nominal values in a design formula, and random ones in a limit state.
"""

import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs.formulas import Formula, Steps, functions_called
from calibrate.inputs.settings import FamilySettings, Settings
from calibrate.inputs.statistics import Statistics
from calibrate.loads import cases
from calibrate.members.base import SIZE, Equation, LimitStateMembers, Members
from calibrate.phrases import Phrase, joined, urgent
from calibrate.study.layout import FamilyLayout


def read_steps(own: FamilySettings) -> Steps:
    """Each may use only those above it."""
    typed = own.typed_steps
    steps = {unicodedata.normalize("NFC", name): Formula(text) for name, text in typed.items()}
    faults, above = Faults(), set[str]()
    for name, step in steps.items():
        with faults.gather(f"steps.{name}"):
            if not _is_a_name(name):
                raise InputError(
                    Phrase("a formula cannot read this name; expected one such as K_a, and not pi.")
                )
            for other in step.names:
                if other in steps and other not in above:
                    raise InputError(_out_of_order(name, other, steps))
        above.add(name)
    faults.raise_if_any()
    return steps


def _is_a_name(text: str) -> bool:
    with suppress(InputError):
        return bool(Formula(text).tree == text)
    return False


def _out_of_order(name: str, other: str, steps: Steps) -> Phrase:
    ways, waiting = {other: [name, other]}, [other]
    for reached in waiting:
        for used in steps[reached].names:
            if used in steps and used not in ways:
                ways[used] = [*ways[reached], used]
                waiting.append(used)
    if name in ways:
        return Phrase("this step is circular: {circle}.", circle=" → ".join(ways[name]))
    return Phrase("it uses the step {name}, which stands below it; move that one up.", name=other)


class StepCheck:
    """The steps against the family's formulas, its values, and the study's names."""

    def __init__(
        self,
        layout: FamilyLayout,
        members: Members | LimitStateMembers,
        settings: Settings,
        statistics: Statistics,
    ) -> None:
        self._layout, self._steps, self._statistics = layout, layout.steps, statistics
        self._design, self._real = _formulas(layout, members)
        self._sizes = set() if layout.own.has_load_formulas else {SIZE}
        self._values = {*layout.member_values, *layout.case_values, *layout.named}
        self._variables = {name: statistics.origins[name, v] for name, v in statistics.rows}
        self._factors = {*settings.factors, *filter(settings.names_factor, [cases.DEAD_ALONE])}
        self._others = {*self._sizes, *self._values, *self._variables, *self._factors}

    def run(self) -> list[Phrase]:
        if self._steps:
            Faults(self._namesakes()).raise_if_any()
            Faults([*self._unknown_names(), *self._misplaced()]).raise_if_any()
        return [*self._unused(), *self._missing_signs()]

    def _namesakes(self) -> Iterator[Phrase]:
        for name in self._steps:
            if name in self._sizes:
                other = Phrase("the size that the design gives")
            elif name in self._values:
                other = Phrase("a value of the members or load cases")
            elif name in self._factors:
                other = Phrase("the name of a factor")
            elif name in self._variables:
                other = Phrase("a variable, in {place}", place=self._variables[name])
            else:
                continue
            fault = Phrase("{name} is also {other}; rename the step.", name=name, other=other)
            yield joined(": ", [f"steps.{name}", fault])

    def _unknown_names(self) -> Iterator[Phrase]:
        known = {*self._steps, *self._others, *self._statistics.faulty_names}
        read = {f"steps.{name}": step.names for name, step in self._steps.items()}
        for place, formula in (self._design | self._real).items():
            read[place] = (
                Formula(formula.text).names if isinstance(formula, Formula) else formula.names
            )
        for place, names in read.items():
            for name in (name for name in names if name not in known):
                fault = Phrase("{name} is no step, variable, value or factor.", name=name)
                hint = suggest(name, [*self._steps, *sorted(self._values | self._factors)])
                yield joined(": ", [place, joined(" ", [fault, hint])])

    def _misplaced(self) -> Iterator[Phrase]:
        for place, step, name in _read_in_steps(self._real, self._factors - self._values):
            yield Phrase(
                "{place}: it needs the step {step}, which uses the factor {name}. A factor cannot "
                "change the real strength or load, so keep it to the steps of the design.",
                place=place,
                step=step,
                name=name,
            )
        for place, step, _ in _read_in_steps(self._design, self._sizes):
            yield Phrase(
                "{place}: it needs the step {step}, which uses z, the size that the design itself "
                "gives.",
                place=place,
                step=step,
            )

    def _unused(self) -> Iterator[Phrase]:
        used = {name for each in (self._design | self._real).values() for name in _steps_of(each)}
        for name in (name for name in self._steps if name not in used):
            yield Phrase(
                "{family}: no formula uses the step {name}.", family=self._layout.name, name=name
            )

    def _missing_signs(self) -> Iterator[Phrase]:
        """gamma(D + L) is the Γ function, though a standard prints a product so."""
        formulas = [*self._steps.values(), *self._design.values(), *self._real.values()]
        called = functions_called(" ".join(f.text for f in formulas if isinstance(f, Formula)))
        for name in sorted(called & {"gamma", "Phi", "Φ"} & {*self._others, *self._steps}):
            yield urgent(
                Phrase(
                    "{family}: {name}(...) is read as the function. To multiply by your own "
                    "{name}, write {name} * (...).",
                    family=self._layout.name,
                    name=name,
                )
            )


def _formulas(
    layout: FamilyLayout, members: Members | LimitStateMembers
) -> tuple[dict[str, Equation], dict[str, Equation]]:
    """The formulas of the design and those of reality, by their keys in a study."""
    design, real = members.equations()
    if not layout.own.has_load_formulas:
        return design, real
    design_load = cases.design_load(layout.levels, dead_alone=False).text
    design["design_load"] = Formula(design_load, layout.steps)
    for label, text in cases.combinations(layout.levels).items():
        real[f"combinations.{label}"] = Formula(text, layout.steps)
    if error := layout.own.load_model_error:
        real["load_model_error"] = Formula(error, layout.steps)
    return design, real


def _steps_of(equation: Equation) -> Steps:
    return getattr(equation, "steps", {})  # a built-in resistance has none


def _read_in_steps(
    formulas: Mapping[str, Equation], names: Collection[str]
) -> Iterator[tuple[str, str, str]]:
    """Each formula's place, a step that it needs, and one of `names` that the step reads."""
    for place, formula in formulas.items():
        for step, own in _steps_of(formula).items():
            yield from ((place, step, name) for name in own.names if name in names)
