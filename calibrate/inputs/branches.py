"""The smooth formulas that a formula's min, max, where and abs choose between."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from calibrate.inputs.formulas import Formula, Tree, Values, evaluate, names_in, spelt

CHOICES = ("min", "max", "where", "abs")
MOST_BRANCHES = 16
Option = tuple[int, int]  # the id of a choice in a formula's tree, and the number of its option


def branches(
    formula: Formula,
    names: Collection[str],
    choices: Collection[str] = CHOICES,
    taken: Collection[Option] | None = None,
) -> list[Formula]:
    """The first few. Only the operations in `choices` that depend on one of `names` are opened.

    With `taken`, the other options are left out. A branch's text ends with what it chose in each
    step, as in "N / R; N = 1.4 * D".
    """
    varying, steps = set(names), {}
    opener = _Opener(varying, choices, taken)
    for name, step in formula.steps.items():
        steps[name] = opener.formulas(step.tree)
        if not varying.isdisjoint(step.names):
            varying.add(name)
    found: dict[str, Formula] = {}
    # Many picks differ only in a step that the branch does not need.
    every_pick = product(*steps.values(), opener.formulas(formula.tree))
    for *picks, own in islice(every_pick, MOST_BRANCHES**2):
        branch = Formula.of(own.text, own.tree, dict(zip(steps, picks, strict=True)))
        chosen = [f"{n} = {step.text}" for n, step in branch.steps.items() if len(steps[n]) > 1]
        branch.text = "; ".join([own.text, *chosen])
        found[branch.text] = branch
        if len(found) == MOST_BRANCHES:
            break
    return list(found.values())


def options_taken(formula: Formula, values: Values) -> set[Option]:
    """Each option that its choice takes at some of these values."""
    taken = set()
    with np.errstate(all="ignore"):
        known = formula.with_steps(values)
        for each in (formula, *formula.steps.values()):
            for choice in _choices_in(each.tree):
                chosen = evaluate(choice, known)
                for number, option in enumerate(_options(choice)):
                    if np.any(evaluate(option, known) == chosen):
                        taken.add((id(choice), number))
    return taken


def _choices_in(tree: Tree) -> Iterator[Tree]:
    if isinstance(tree, list):
        yield from [tree] * (tree[0] in CHOICES)
        for operand in tree[1:]:
            yield from _choices_in(operand)


def _options(choice: Tree) -> list[Tree]:
    operation, *operands = choice
    if operation == "abs":
        return [operands[0], ["neg", operands[0]]]
    return list(operands[1:] if operation == "where" else operands)


@dataclass(frozen=True)
class _Opener:
    varying: set[str]
    choices: Collection[str]
    taken: Collection[Option] | None

    def formulas(self, tree: Tree) -> list[Formula]:
        return [Formula.of(spelt(each), each) for each in self._trees(tree)]

    def _trees(self, tree: Tree) -> list[Tree]:
        if not isinstance(tree, list) or self.varying.isdisjoint(names_in(tree)):
            return [tree]
        operation, *operands = tree
        if operation in self.choices:
            found = (each for option in self._wanted(tree) for each in self._trees(option))
        else:
            found = ([operation, *chosen] for chosen in product(*map(self._trees, operands)))
        return list(islice(found, MOST_BRANCHES))

    def _wanted(self, choice: Tree) -> list[Tree]:
        options = _options(choice)
        taken = [each for n, each in enumerate(options) if (id(choice), n) in (self.taken or ())]
        return taken or options
