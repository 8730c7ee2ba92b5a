"""Formulas and conditions over the rows of a table.

They are a study's formulas with three things more: any header in square brackets is a name, a
column can be compared with quoted text, and comparisons can be chained and joined, as in
`20 <= [f_c (MPa)] <= 90 and shape == "round"`.
"""

import ast
import re
from functools import reduce
from itertools import pairwise

import numpy as np

from calibrate.arrays import Array
from calibrate.inputs import limits
from calibrate.inputs.formulas import OPERATIONS, TESTS, Parser, Tree, Values, evaluate, names_in
from calibrate.phrases import Phrase

QUOTED = r"\"[^\"]*\"|'[^']*'"
BRACKETED = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
_TESTS = TESTS | {ast.Eq: "==", ast.NotEq: "!="}
_OPERATIONS = OPERATIONS | {
    "==": np.equal,
    "!=": np.not_equal,
    "not": np.logical_not,
    "and": lambda *parts: reduce(np.logical_and, parts),
    "or": lambda *parts: reduce(np.logical_or, parts),
}


class RowFormula(Parser):
    """`names` are read as numbers, and `text_names`, which are compared with quoted text, as text.

    A header keeps its brackets there. Text is compared without its letter case and outer spaces.
    """

    punctuation = Parser.punctuation + "!"

    def __init__(self, text: str) -> None:
        super().__init__(text)
        # A lone = and a spreadsheet's <> mean what they do there.
        self.text = re.sub(
            rf"{QUOTED}|{BRACKETED}|(<>)|(?<![<>=!])(=)(?!=)",
            lambda found: "!=" if found[1] else "==" if found[2] else found[0],
            self.text,
        )
        # In the tree, each comparison of a column with text is a name of its own.
        self._matches: dict[str, tuple[str, str]] = {}
        as_names = re.sub(f"{QUOTED}|{BRACKETED}", lambda found: "x" * len(found[0]), self.text)
        self.tree = self._whole(self.parsed(as_names))
        self.names = tuple(dict.fromkeys(n for n in names_in(self.tree) if n not in self._matches))
        self.text_names = tuple(dict.fromkeys(name for name, _ in self._matches.values()))

    def __call__(self, numbers: Values, texts: Values | None = None) -> Array:
        matches = {
            key: np.array([_plain(each) == wanted for each in (texts or {})[name]], dtype=bool)
            for key, (name, wanted) in self._matches.items()
        }
        with np.errstate(all="ignore"):
            return np.asarray(evaluate(self.tree, {**numbers, **matches}, _OPERATIONS))

    def _whole(self, node: ast.expr) -> Tree:
        return self.arithmetic(node)

    def arithmetic(self, node: ast.expr, depth: int = 1) -> Tree:
        if self._is_text(node):
            self._refuse_text(node)
        return super().arithmetic(node, depth)

    def condition(self, node: ast.expr, depth: int) -> Tree:
        if depth > limits.FORMULA_DEPTH:
            self.refuse_depth(node.col_offset)
        match node:
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return ["not", self.condition(operand, depth + 1)]
            case ast.BoolOp(op=kind, values=operands):
                parts = [self.condition(operand, depth + 1) for operand in operands]
                return ["and" if isinstance(kind, ast.And) else "or", *parts]
            case ast.Compare(left=left, ops=tests, comparators=others):
                pairs = zip(tests, pairwise([left, *others]), strict=True)
                return ["and", *(self._compare(_TESTS[type(t)], *two, depth) for t, two in pairs)]
        cause = Phrase("expected a comparison, such as d >= 100, or several joined by and.")
        self.refuse(node.col_offset, cause)

    def _compare(self, test: str, left: ast.expr, right: ast.expr, depth: int) -> Tree:
        column, text = (right, left) if self._is_text(left) else (left, right)
        if not self._is_text(text):
            return [test, self.arithmetic(left, depth), self.arithmetic(right, depth)]
        if test not in ("==", "!=") or not isinstance(column, ast.Name) or self._is_text(column):
            self._refuse_text(column)
        key = f"{self.typed(column)} == {self.typed(text)}"
        self._matches[key] = self.typed(column), _plain(self.typed(text)[1:-1])
        return key if test == "==" else ["not", key]

    def _is_text(self, node: ast.expr) -> bool:
        return bool(re.fullmatch(QUOTED, self.typed(node)))

    def _refuse_text(self, node: ast.expr) -> None:
        cause = Phrase("text can only be compared with a column, by == or !=.")
        self.refuse(node.col_offset, cause)


class Condition(RowFormula):
    """True for the rows that it picks."""

    def _whole(self, node: ast.expr) -> Tree:
        return self.condition(node, 1)


def _plain(text: object) -> str:
    return str(text).strip().casefold()
