"""Users' formulas: arithmetic and a few named functions, on arrays.

Python's parser reads the text into a *tree*: a number, a name, or a list of an operation and its
operands. Only the operations below are ever applied, and nothing is passed to `eval`.
"""

import ast
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, reduce
from typing import Any, NoReturn

import numpy as np
from scipy import special

from calibrate.arrays import Array
from calibrate.errors import InputError, suggest
from calibrate.inputs import limits
from calibrate.phrases import Phrase, joined

Values = Mapping[str, Any]
Tree = Any  # float | str | [operation, Tree, ...]
Steps = Mapping[str, "Formula"]  # each may read those before it
NAME = r"[^\W\d]\w*"

_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
TESTS: dict[type, str] = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_OF_ONE = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "radians": np.radians,
    "degrees": np.degrees,
    "gamma": special.gamma,
    "Phi": special.ndtr,
    "Phi_inv": special.ndtri,
}
_OTHER_SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_OTHER_SPELLINGS |= {"Γ": "gamma", "Gamma": "gamma", "Φ": "Phi", "Φ_inv": "Phi_inv"}
_USAGE = {"min": "x, y, ...", "max": "x, y, ...", "atan2": "y, x", "where": "a < b, x, y"}


def _power(base: Any, exponent: Any) -> Any:
    """A section's cubes are twenty times as fast as products."""
    if isinstance(exponent, float) and exponent in (3, 4):
        square = np.multiply(base, base, dtype=float)
        return square * (base if exponent == 3 else square)
    return np.power(base, exponent)


OPERATIONS: dict[str, Callable[..., Any]] = {
    **_OF_ONE,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": _power,
    "neg": np.negative,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "atan2": np.arctan2,
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
    "where": np.where,
}
_NAMES_OUTSIDE_NUMBERS = re.compile(rf"(?<![\w.]){NAME}")
_NAMES_OF_VALUES = re.compile(rf"(?<![\w.]){NAME}\b(?!\s*\()")
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "**": 4}
_ATOM = 5
_LONGEST_WRITTEN_OUT = 300  # numbers, names and operations; it also bounds the depth
_KEYWORDS = ("if", "else", "and", "or", "not")  # any other word of Python's may be a name


def evaluate(tree: Tree, values: Values, operations: Mapping[str, Any] = OPERATIONS) -> Any:
    if isinstance(tree, list):
        return operations[tree[0]](*[evaluate(each, values, operations) for each in tree[1:]])
    return values[tree] if isinstance(tree, str) else tree


def names_in(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    for operand in tree[1:] if isinstance(tree, list) else ():
        yield from names_in(operand)


def functions_called(text: str) -> set[str]:
    """As they were typed. A name is a function only where a bracket follows it."""
    return set(re.findall(rf"({NAME})\s*\(", text))


def _substituted(tree: Tree, parts: Mapping[str, Tree]) -> Tree:
    if isinstance(tree, list):
        return [tree[0], *(_substituted(operand, parts) for operand in tree[1:])]
    return parts.get(tree, tree)


def _length(tree: Tree, of_names: Mapping[str, int]) -> int:
    if isinstance(tree, list):
        return 1 + sum(_length(operand, of_names) for operand in tree[1:])
    return of_names.get(tree, 1)


def spelt(tree: Tree, least_precedence: int = 0) -> str:
    """A tree as text, with no more brackets than it needs."""
    if not isinstance(tree, list):
        return tree if isinstance(tree, str) else f"{tree:.10g}"
    operation, *operands = tree
    own = _PRECEDENCE.get(operation, _ATOM)
    if operation == "neg":
        text = f"-{spelt(operands[0], own)}"
    elif operation == "**":
        text = f"{spelt(operands[0], _ATOM)}**{spelt(operands[1], own)}"
    elif operation.isidentifier():
        text = f"{operation}({', '.join(map(spelt, operands))})"
    else:
        left, right = (own % _ATOM, own % _ATOM + (operation in "-/"))
        text = f"{spelt(operands[0], left)} {operation} {spelt(operands[1], right)}"
    return f"({text})" if own < least_precedence else text


@lru_cache(maxsize=1024)
def _parsed(text: str) -> tuple[str, Tree]:
    """The families of a study, and its scenarios, have most of their formulas in common."""
    parser = Parser(text)
    return parser.text, parser.arithmetic(parser.parsed())


class Formula:
    """A formula, which may read named steps. Each step is worked out once in a call.

    `text` and `tree` are as typed. `steps` are those that it needs, in their order. `names` are
    the other names that it and they read, in their order of appearance.
    """

    def __init__(self, text: str, steps: Steps | None = None) -> None:
        self._take(*_parsed(text), steps or {})

    @staticmethod
    def of(text: str, tree: Tree, steps: Steps | None = None) -> "Formula":
        """A formula that was put together from others, and so needs no parsing."""
        formula = Formula.__new__(Formula)
        formula._take(text, tree, steps or {})
        return formula

    def _take(self, text: str, tree: Tree, steps: Steps) -> None:
        own = list(names_in(tree))
        read = set(own)
        for name in reversed(list(steps)):
            if name in read:
                read.update(steps[name].names)
        self.text, self.tree = text, tree
        self.steps: Steps = {name: step for name, step in steps.items() if name in read}
        names = [*(name for step in self.steps.values() for name in step.names), *own]
        self.names: tuple[str, ...] = tuple(n for n in dict.fromkeys(names) if n not in self.steps)

    def __repr__(self) -> str:
        return "; ".join([self.text, *(f"{n} = {step.text}" for n, step in self.steps.items())])

    def __call__(self, values: Values) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(evaluate(self.tree, self.with_steps(values)), dtype=float)

    def with_steps(self, values: Values) -> Values:
        """These values, and that of each step."""
        if not self.steps:
            return values
        known = dict(values)
        for name, step in self.steps.items():
            known[name] = evaluate(step.tree, known)
        return known

    def part(self, tree: Tree) -> "Formula":
        """Another tree over the same steps."""
        return Formula.of(spelt(tree), tree, self.steps)

    def written_out(self) -> Tree | None:
        """Its tree with each step put in, unless that would be too long to work with."""
        trees, lengths = dict[str, Tree](), dict[str, int]()
        for name, step in (*self.steps.items(), ("", self)):
            trees[name], lengths[name] = _substituted(step.tree, trees), _length(step.tree, lengths)
        return trees[""] if not self.steps or lengths[""] <= _LONGEST_WRITTEN_OUT else None

    def substituted(self, parts: Mapping[str, "Formula"]) -> "Formula":
        """With each of these names replaced by a formula, in its steps too."""

        def in_brackets(name: re.Match[str]) -> str:
            if (part := parts.get(name[0])) is None:
                return name[0]
            return f"({part.text})" if isinstance(part.tree, list) else part.text

        steps = {name: step for part in parts.values() for name, step in part.steps.items()}
        steps |= {name: step.substituted(parts) for name, step in self.steps.items()}
        tree = _substituted(self.tree, {name: part.tree for name, part in parts.items()})
        return Formula.of(_NAMES_OF_VALUES.sub(in_brackets, self.text), tree, steps)


class Parser:
    """From text to a tree. What it refuses is named with its position."""

    punctuation = "_ +-*/().,<>="

    def __init__(self, text: str) -> None:
        if len(text) > limits.FORMULA_LENGTH:
            raise InputError(
                Phrase(
                    "the formula is over the limit of {limit} characters.",
                    limit=str(limits.FORMULA_LENGTH),
                )
            )
        self.text = re.sub(r"\s", " ", unicodedata.normalize("NFC", text)).strip()

    def parsed(self, text: str | None = None) -> ast.expr:
        """Python sees each name as x's, so that λ and lambda are names and positions hold."""
        text = self.text if text is None else text
        for offset, sign in enumerate(text):
            if not (sign.isalpha() or sign in "0123456789" + self.punctuation):
                cause = Phrase("{sign} has no meaning in a formula.", sign=repr(sign))
                remedy = Phrase("Write a power as **.") if sign in "^²³" else ""
                self.refuse(offset, joined(" ", [cause, remedy]))
        masked = _NAMES_OUTSIDE_NUMBERS.sub(
            lambda name: name[0] if name[0] in _KEYWORDS else "x" * len(name[0]), text
        )
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse(re.sub(r"[^ -~]", "x", masked), mode="eval").body
        except SyntaxError as error:
            cause = Phrase("this is not arithmetic ({reason}).", reason=error.msg)
            self.refuse((error.offset or len(text)) - 1, cause)
        except (RecursionError, MemoryError):
            self.refuse_depth(0)

    def refuse(self, offset: int, cause: str) -> NoReturn:
        raise InputError(
            Phrase(
                "at character {position} of the formula, in {near}: {cause}",
                position=str(offset + 1),
                near=repr(self.text[max(0, offset - 20) : offset + 30]),
                cause=cause,
            )
        ) from None

    def refuse_depth(self, offset: int) -> NoReturn:
        limit = limits.FORMULA_DEPTH
        self.refuse(
            offset, Phrase("it nests deeper than the limit of {limit} operations.", limit=limit)
        )

    def typed(self, node: ast.expr) -> str:
        return self.text[node.col_offset : node.end_col_offset]

    def arithmetic(self, node: ast.expr, depth: int = 1) -> Tree:
        if depth > limits.FORMULA_DEPTH:
            self.refuse_depth(node.col_offset)
        match node:
            case ast.Constant(value=int() | float() as value):
                if value > 1e300:
                    self.refuse(node.col_offset, Phrase("this number is too large."))
                return float(value)
            case ast.Name() if not (name := self.typed(node)).startswith("_"):
                return math.pi if name in ("pi", "π") else name
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.arithmetic(operand, depth + 1)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self._apply("neg", [operand], depth)
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _SIGNS:
                return self._apply(_SIGNS[type(sign)], [left, right], depth)
            case ast.Call(func=ast.Name() as function, args=arguments, keywords=[]):
                return self._call(self.typed(function), arguments, node.col_offset, depth)
            case ast.Attribute(value=owner) | ast.Call(func=ast.Attribute(value=owner)):
                self.refuse(owner.end_col_offset or 0, Phrase("a dot may only be a decimal point."))
            case ast.Tuple(elts=[first, *_]):
                cause = Phrase("write decimals with a point, not a comma.")
                self.refuse(first.end_col_offset or 0, cause)
        self.refuse(
            node.col_offset, Phrase("only numbers, names, + - * / ** and functions are allowed.")
        )

    def condition(self, node: ast.expr, depth: int) -> Tree | None:
        """In a study it is one comparison. None stands for anything else."""
        match node:
            case ast.Compare(left=left, ops=[test], comparators=[right]) if type(test) in TESTS:
                return self._apply(TESTS[type(test)], [left, right], depth - 1)
        return None

    def _apply(self, operation: str, nodes: list[ast.expr], depth: int) -> Tree:
        return [operation, *(self.arithmetic(node, depth + 1) for node in nodes)]

    def _call(self, typed: str, arguments: list[ast.expr], offset: int, depth: int) -> Tree:
        match _OTHER_SPELLINGS.get(typed, typed), arguments:
            case name, [_] if name in _OF_ONE:
                return self._apply(name, arguments, depth)
            case ("min" | "max" as name, [_, _, *_]) | ("atan2" as name, [_, _]):
                self._refuse_decimal_comma(arguments)
                return self._apply(name, arguments, depth)
            case "where", [test, yes, no] if condition := self.condition(test, depth + 1):
                return ["where", condition, *self._apply("", [yes, no], depth)[1:]]
        if typed not in (known := [*_OF_ONE, *_OTHER_SPELLINGS, *_USAGE]):
            cause = Phrase("there is no function {name}.", name=repr(typed))
            self.refuse(offset, joined(" ", [cause, suggest(typed, known)]))
        self.refuse(offset, Phrase("expected {call}.", call=f"{typed}({_USAGE.get(typed, 'x')})"))

    def _refuse_decimal_comma(self, arguments: list[ast.expr]) -> None:
        """In max(0,85*a, b) the comma would quietly part two arguments."""
        for argument in arguments[:-1]:
            end = argument.end_col_offset or 0
            # Nobody means 1,0.5 as one number, nor max(a - 1,0) as a max of one argument.
            after = self.text[end:]
            parts = re.match(r",\d+\.", after) or (len(arguments) == 2 and after[:3] == ",0)")
            if re.search(r"(?<![\w.])\d+,\d$", self.text[: end + 2]) and not parts:
                cause = Phrase("write a decimal point, or a space after a comma that parts.")
                self.refuse(end, cause)
