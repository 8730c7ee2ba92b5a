"""The smooth formulas that a formula's min, max, where and abs choose between."""

from collections.abc import Collection, Iterator
from itertools import islice, product

from calibrate.inputs.formulas import Formula, Tree, names_in, spelt

CHOICES = ("min", "max", "where", "abs")
MOST_BRANCHES = 16


def branches(
    formula: Formula, names: Collection[str], choices: Collection[str] = CHOICES
) -> list[Formula]:
    """The first few. Only the operations in `choices` that depend on one of `names` are opened.

    A branch's text ends with what it chose in each step, as in "N / R; N = 1.4 * D".
    """
    varying, options = set(names), {}
    for name, step in formula.steps.items():
        options[name] = _options(step.tree, varying, choices)
        if not varying.isdisjoint(step.names):
            varying.add(name)
    found: dict[str, Formula] = {}
    # Many picks differ only in a step that the branch does not need.
    for *picks, own in islice(
        product(*options.values(), _options(formula.tree, varying, choices)), MOST_BRANCHES**2
    ):
        branch = Formula.of(own.text, own.tree, dict(zip(options, picks, strict=True)))
        chosen = [f"{n} = {step.text}" for n, step in branch.steps.items() if len(options[n]) > 1]
        branch.text = "; ".join([own.text, *chosen])
        found[branch.text] = branch
        if len(found) == MOST_BRANCHES:
            break
    return list(found.values())


def _options(tree: Tree, names: set[str], choices: Collection[str]) -> list[Formula]:
    return [
        Formula.of(spelt(each), each)
        for each in islice(_opened(tree, names, choices), MOST_BRANCHES)
    ]


def _opened(tree: Tree, names: set[str], choices: Collection[str]) -> Iterator[Tree]:
    if not isinstance(tree, list) or names.isdisjoint(names_in(tree)):
        yield tree
        return
    operation, *operands = tree
    if operation in choices:
        options = {"where": operands[1:], "abs": [*operands, ["neg", operands[0]]]}
        for option in options.get(operation, operands):
            yield from _opened(option, names, choices)
    else:
        each = [
            list(islice(_opened(operand, names, choices), MOST_BRANCHES)) for operand in operands
        ]
        yield from ([operation, *chosen] for chosen in product(*each))
