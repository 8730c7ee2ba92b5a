"""A formula's tree as a Word equation, in Office Math Markup (ECMA-376, part 1, 22.1)."""

import math
import re
import unicodedata
from xml.sax.saxutils import escape

from calibrate.inputs.formulas import Tree
from calibrate.phrases import PORTUGUESE, Phrase, catalogue, say

NAMESPACE = "http://schemas.openxmlformats.org/officeDocument/2006/math"
# How tightly each operation binds. A fraction, a function or a name never needs brackets as a term.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_SIGNS = {"+": "+", "-": "−", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "=": "="}
_FUNCTIONS = {
    "log": "ln",
    "log10": "log",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "radians": "rad",
    "gamma": "Γ",
    "Phi": "Φ",
    "Phi_inv": "Φ⁻¹",
}
_LINE = 28  # names, numbers and operations that fit across a page
_SHORT = 9  # the same, up to which a max or a min stays on one line


def _greek(word: str) -> str:
    """ "gamma" as γ and "Delta" as Δ. Any other word stays as it is."""
    case = "SMALL" if word.islower() else "CAPITAL"
    try:
        letter = unicodedata.lookup(f"GREEK {case} LETTER {word.upper().replace('MBD', 'MD')}")
    except KeyError:
        return word
    return letter if word[1:].islower() else word


def symbol_parts(name: str, language: str) -> tuple[str, str]:
    """A name's letter and its subscript. Our own symbols, such as symbol.D, follow the language."""
    if name.startswith("symbol."):
        name = catalogue(language)["names"][name]
    base, _, subscript = name.partition("_")
    if not (base and subscript):
        return _greek(name), ""
    return _greek(base), ",".join(map(_greek, subscript.split("_")))


def equation_xml(left: Tree, right: Tree, language: str) -> str:
    """A displayed equation, to put in a paragraph."""
    writer = _Writer(language)
    body = writer.of(left) + _run("=") + writer.in_lines(right)
    return f'<m:oMathPara xmlns:m="{NAMESPACE}"><m:oMath>{body}</m:oMath></m:oMathPara>'


def _tag(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _run(text: str, upright: bool = False) -> str:
    style = "<m:rPr><m:nor/></m:rPr>" if upright else ""
    return f'<m:r>{style}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


def _fenced(content: str, opening: str = "(", closing: str = ")") -> str:
    ends = f'<m:begChr m:val="{opening}"/><m:endChr m:val="{closing}"/>'
    return _tag("d", _tag("dPr", ends), _tag("e", content))


def _stacked(lines: list[str]) -> str:
    return _tag("eqArr", *(_tag("e", line) for line in lines))


def _length(tree: Tree) -> int:
    """About how wide it is set. Stacked parts count by the widest."""
    if not isinstance(tree, list):
        return 1
    parts = [_length(each) for each in tree[1:]]
    return 1 + (max(parts) if tree[0] in ("/", "min", "max", "where") else sum(parts))


def _binding(tree: Tree) -> int:
    if not isinstance(tree, list):
        in_powers_of_ten = isinstance(tree, float) and "e" in f"{tree:.10g}"
        return _PRODUCT if in_powers_of_ten else _ATOM
    if tree[0] in ("+", "-", "neg"):
        return _SUM
    if tree[0] in _SIGNS:
        return _COMPARISON
    return {"*": _PRODUCT, "/": _POWER, "**": _POWER}.get(tree[0], _ATOM)


class _Writer:
    def __init__(self, language: str) -> None:
        self._language = language

    def in_lines(self, tree: Tree) -> str:
        """A sum that is too long for the page goes on in further lines."""
        terms: list[tuple[str, Tree]] = []
        while isinstance(tree, list) and tree[0] in ("+", "-"):
            sign, tree, last = tree
            terms.insert(0, (sign, last))
        lines, length = [self.of(tree)], _length(tree)
        for sign, term in terms:
            if length + _length(term) > _LINE:
                lines, length = [*lines, ""], 0
            lines[-1] += _run(_SIGNS[sign]) + self.of(term, _PRODUCT)
            length += 1 + _length(term)
        return _stacked(lines) if len(lines) > 1 else lines[0]

    def of(self, tree: Tree, least_binding: int = _COMPARISON) -> str:
        if isinstance(tree, list):
            written = self._operation(tree[0], tree[1:])
        else:
            written = self._name(tree) if isinstance(tree, str) else self._number(tree)
        return _fenced(written) if _binding(tree) < least_binding else written

    def _name(self, name: str) -> str:
        base, subscript = symbol_parts(name, self._language)
        letter = _run(base, upright=len(base) > 1)
        if not subscript:
            return letter
        return _tag("sSub", _tag("e", letter), _tag("sub", _run(subscript, upright=True)))

    def _number(self, number: float) -> str:
        if number == math.pi:
            return _run("π")
        digits, _, exponent = say(number, self._language, ".10g").partition("e")
        written = _run(digits, upright="," in digits)  # or Word would put a space after the comma
        if not exponent:
            return written
        power = _run(str(int(exponent)).replace("-", "−"), upright=True)
        return written + _run("×") + _tag("sSup", _tag("e", _run("10")), _tag("sup", power))

    def _operation(self, operation: str, operands: list[Tree]) -> str:
        match operation, operands:
            case "+" | "-", [left, right]:
                return self.of(left) + _run(_SIGNS[operation]) + self.of(right, _PRODUCT)
            case sign, [left, right] if sign in _SIGNS:
                return self.of(left) + _run(_SIGNS[sign]) + self.of(right)
            case "neg", [only]:
                return _run("−") + self.of(only, _PRODUCT)
            case "*", [left, right]:
                return self.of(left, _PRODUCT) + _run("⋅") + self.of(right, _PRODUCT)
            case "/", [over, under]:
                return _tag("f", _tag("num", self.of(over)), _tag("den", self.of(under)))
            case "**", [base, power]:
                return _tag("sSup", _tag("e", self.of(base, _ATOM)), _tag("sup", self.of(power)))
            case "sqrt", [only]:
                no_degree = _tag("radPr", '<m:degHide m:val="1"/>') + "<m:deg/>"
                return _tag("rad", no_degree, _tag("e", self.of(only)))
            case "abs", [only]:
                return _fenced(self.of(only), "|", "|")
            case "where", [test, yes, no]:
                when, otherwise = (
                    self._words(Phrase("if"), "\u2002"),
                    self._words(Phrase("otherwise")),
                )
                cases = [self.of(yes) + when + self.of(test), self.of(no) + otherwise]
                return _fenced(_stacked(cases), "{", "}")
        return self._function(operation, operands)

    def _words(self, words: Phrase, after: str = "") -> str:
        return _run(f"\u2003{say(words, self._language)}{after}", upright=True)

    def _function(self, operation: str, operands: list[Tree]) -> str:
        name, separator = _FUNCTIONS.get(operation, operation), ", "
        if self._language == PORTUGUESE:
            name, separator = re.sub("sin$", "sen", name), "; "
        written = [self.of(each) for each in operands]
        if operation in ("min", "max") and sum(map(_length, operands)) > _SHORT:
            return _run(name, upright=True) + _fenced(_stacked(written), "{", "}")
        return _run(name, upright=True) + _fenced(_run(separator, upright=True).join(written))
