"""The design combinations and the limit states, as equations in the standards' symbols."""

from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.inputs.formulas import Formula, Tree, names_in
from calibrate.inputs.python_function import PythonFunction
from calibrate.loads import cases
from calibrate.phrases import Name, Phrase, Text
from calibrate.reports.document import Block, DisplayedEquation, Symbol
from calibrate.reports.documents.note.subject import Subject
from calibrate.study.family import Family
from calibrate.study.layout import levels_of
from calibrate.study.process_load import LIFETIME

_DEAD, _LIVE, _WIND = "symbol.D_n", "symbol.L_n", "symbol.W_n"  # the nominal loads
_OVER_DEAD = {"live": _LIVE, "wind": _WIND}
Stated = tuple[Text, str, Tree]  # what it is, its symbol, and its formula


def equation_blocks(subject: Subject) -> Iterator[Block]:
    """Families that share an equation share its one statement."""
    writer, families = _Writer(subject), subject.study.families
    yield from writer.introduction()
    users: dict[str, tuple[Stated, list[Name]]] = {}
    for family in families:
        for stated in writer.of(family):
            users.setdefault(repr(stated), (stated, []))[1].append(Name(family.name))
    for (label, left, right), names in users.values():
        if len(families) > 1:
            label = Phrase("{what} ({whose})", what=label, whose=_whose(subject, names))
        yield DisplayedEquation(label, left, right)


def _whose(subject: Subject, names: list[Name]) -> Text | list[Name]:
    others = [Name(family.name) for family in subject.study.families if family.name not in names]
    if not others:
        return Phrase("all families")
    if len(others) < len(names):
        return Phrase("all families but these: {families}", families=others)
    return names


def times_dead_load(tree: Tree) -> Tree:
    """A load over the nominal dead load, multiplied out as the standards write it."""
    if isinstance(tree, str) and tree in _OVER_DEAD:
        return _OVER_DEAD[tree]
    match tree:
        case ["+" | "-" | "neg" | "max" | "min" as operation, *terms]:
            return [operation, *map(times_dead_load, terms)]
        case ["where", test, *branches]:
            return ["where", _as_ratios(test), *map(times_dead_load, branches)]
        case ["*", left, right] if _OVER_DEAD.keys() & set(names_in(right)):
            return ["*", _as_ratios(left), times_dead_load(right)]
        case ["*", left, right] if _OVER_DEAD.keys() & set(names_in(left)):
            return ["*", times_dead_load(left), right]
    if tree == "D":  # as the other random loads stand after their nominal values
        return ["*", _DEAD, tree]
    return tree if tree == 0 else ["*", _as_ratios(tree), _DEAD]


def _names_ratios(family: Family) -> bool:
    """Whether its load cases have `live` or `wind`, and nothing else has either name."""
    others = {*family.member_values, *family.steps}
    return bool(_OVER_DEAD.keys() & family.cases.values.keys()) and not _OVER_DEAD.keys() & others


def _as_ratios(tree: Tree) -> Tree:
    if isinstance(tree, list):
        return [tree[0], *map(_as_ratios, tree[1:])]
    return ["/", _OVER_DEAD[tree], _DEAD] if tree in _OVER_DEAD else tree


class _Writer:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._settings = subject, subject.study.settings
        families = subject.study.families
        self._two_sided = [family for family in families if family.has_load_formulas]
        self._errors = {family.settings.load_model_error for family in self._two_sided} - {None}

    def _own(self, name: str) -> Symbol:
        """A symbol of the note's. It gets a prime if the study has one of that name."""
        return Symbol(name + "′" * (name in self._subject.names))

    def _symbols(self, tree: Tree) -> Tree:
        if isinstance(tree, list):
            return [tree[0], *map(self._symbols, tree[1:])]
        return self._subject.symbol(tree) if isinstance(tree, str) else tree

    def _has_ratios(self, family: Family) -> bool:
        """Whether its loads are stated over the nominal dead load, as NBR's are."""
        levels = levels_of(family.settings, self._settings)
        if family.steps or not _names_ratios(family):
            return False
        keys = (key for _, key in cases.keys_read(levels, with_formulas=False))
        return family.is_built_in or any(key.startswith("load_ratios") for key in keys)

    def introduction(self) -> Iterator[Block]:
        if self._two_sided:
            symbols = {name: self._own(name) for name in ("F_d", "R_d", "R", "S", "g")}
            yield Phrase(
                "Each member is sized so that its design resistance {R_d} just equals the design "
                "load {F_d}. Both take nominal values. It fails when {g} is negative, where {R} "
                "is its real resistance and {S} the real load effect, both random.",
                **symbols,
            )
            F_d, R_d, R, S, g = symbols.values()
            yield DisplayedEquation(Phrase("Limit state"), g, ["-", ["*", ["/", F_d, R_d], R], S])
        if len(self._two_sided) < len(self._subject.study.families):
            yield Phrase(
                "The design gives the member its size z, from the factors and the nominal values. "
                "The member fails when a limit state, with random values, is negative."
            )
        if any(map(_names_ratios, self._subject.study.families)):
            yield Phrase(
                "{dead}, {live} and {wind} are the nominal permanent, live and wind loads. Each "
                "random load is a multiple of its nominal value.",
                dead=Symbol(_DEAD),
                live=Symbol(_LIVE),
                wind=Symbol(_WIND),
            )
        if any(family.is_built_in for family in self._two_sided):
            yield Phrase(
                "The design resistance is that of the clause given in the table of families. The "
                "real resistance follows the same model, with random strengths and sizes and a "
                "model error, unless the section on limits says otherwise."
            )
        if len(self._errors) > 1:
            yield Phrase(
                "{error} is the family's load model error, as the table of families gives it.",
                error=self._own("E_S"),
            )
        yield from self._systems()
        if self._settings.method == "process":
            yield Phrase(
                "{load} is the greatest sum of live load and wind in the member's life, over the "
                "nominal permanent load.",
                load=self._subject.symbol(LIFETIME),
            )

    def _systems(self) -> Iterator[Phrase]:
        series, parallel = (
            [
                Name(each.name)
                for each in self._subject.study.families
                if each.settings.system == kind
            ]
            for kind in ("series", "parallel")
        )
        if series:
            yield Phrase(
                "A series system fails if any of its limit states does, and its β counts them "
                "all, not the worst alone. That applies to: {families}.",
                families=series,
            )
        if parallel:
            yield Phrase(
                "A parallel system fails only if all of its limit states do, and its β is for "
                "that event, not for the worst alone. That applies to: {families}.",
                families=parallel,
            )

    def of(self, family: Family) -> Iterator[Stated]:
        symbol = self._subject.symbol
        steps = [(Phrase("Step"), symbol(name), step.tree) for name, step in family.steps.items()]
        for label, left, right in (*steps, *self._stated(family)):
            yield label, left, self._symbols(_as_ratios(right) if _names_ratios(family) else right)

    def _stated(self, family: Family) -> Iterator[Stated]:
        own = family.settings
        if not family.has_load_formulas:
            size = self._with_responsibility(family, Formula(own.typed_design).tree)
            yield Phrase("Design"), "z", size
            for label, text in own.typed_reality.items():
                title = _titled(Phrase("Limit state"), label, own.typed_reality)
                if isinstance(text, PythonFunction):
                    title = Phrase("{what}: the Python function f", what=title)
                    read = [each.name for each in text.parameters]
                    tree = ["f", *(name for name in read if name in {"z", *self._subject.names})]
                else:
                    tree = Formula(text).tree
                yield title, self._own("g"), tree
            return
        yield from self._loads(family)
        if not family.is_built_in:
            design = Formula(own.typed_design).tree
            real = Formula(own.typed_reality["resistance"]).tree
        elif family.name == "overturning":
            design, real = ["*", "gamma_D_fav", _DEAD], ["*", _DEAD, "D"]
        else:
            return
        yield Phrase("Design resistance"), self._own("R_d"), design
        yield Phrase("Real resistance"), self._own("R"), real

    def _loads(self, family: Family) -> Iterator[Stated]:
        def in_full(tree: Tree) -> Tree:
            if family.name == "overturning" and family.is_built_in:
                return ["*", _WIND, tree] if tree == "W_50" else ["*", tree, _WIND]
            return times_dead_load(tree) if self._has_ratios(family) else tree

        levels = levels_of(family.settings, self._settings)
        design = cases.design_load(levels, self._settings.names_factor(cases.DEAD_ALONE))
        load = self._with_responsibility(family, in_full(design.tree))
        yield Phrase("Design load"), self._own("F_d"), load
        is_process = self._settings.method == "process"
        combinations = family.combinations if is_process else cases.combinations(levels)
        are_ours = family.is_built_in or is_process or combinations is cases.TURKSTRA
        for number, (name, text) in enumerate(combinations.items(), start=1):
            effect = in_full(Formula(text).tree)
            if error := family.settings.load_model_error:
                effect = ["*", self._own("E_S") if len(self._errors) > 1 else error, effect]
            title = Phrase("combination {number}", number=number) if are_ours else name
            yield _titled(Phrase("Load effect"), title, combinations), self._own("S"), effect

    @staticmethod
    def _with_responsibility(family: Family, design: Tree) -> Tree:
        factor = family.settings.responsibility
        return ["*", factor, design] if factor else design


def _titled(what: Phrase, title: Text, among: Mapping[str, Any]) -> Text:
    return Phrase("{what}, {which}", what=what, which=title) if len(among) > 1 else what
