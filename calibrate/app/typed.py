"""Numbers as they are typed on the page: with a decimal comma or point, in either language.

What could be read in two ways is not read.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from calibrate.errors import Faults, InputError
from calibrate.inputs.formulas import Formula
from calibrate.inputs.numbers import may_be_thousands, parse_number
from calibrate.inputs.records import shorten
from calibrate.phrases import PORTUGUESE, Phrase, Text, joined

# A "plain" number is never in the thousands, and a "large" one may be. A "fraction" may be typed
# as a percentage, and a "percent" always is.
Kind = Literal["plain", "large", "fraction", "percent"]
_UNGROUPED = re.compile(r"[-+−]?\d*[.,]?\d*([eE][-+]?\d+)?")
_KEPT_AS_IT_IS = r"\"[^\"]*\"|'[^']*'|\[(?:[^\[\]]|\[[^\[\]]*\])*\]"  # text, or a column's header


@dataclass(frozen=True)
class Unread:
    """It stands in a value's place, so that the text stays on the page until it is mended."""

    text: str
    fault: str


def read_number(
    text: str, language: str, label: Text, kind: Kind = "plain"
) -> float | Unread | None:
    """None if nothing is typed."""
    try:
        return _number(text.strip(), language, kind) if text.strip() else None
    except InputError as error:
        return Unread(text, joined(": ", [label, *error.faults]))


def read_list(
    text: str, language: str, label: Text, kind: Kind = "plain"
) -> list[float] | Unread | None:
    """A comma parts two numbers only where a space follows it."""
    parts = [part.strip() for part in re.split(r";" if ";" in text else r",\s", text)]
    try:
        return [_number(part, language, kind) for part in parts if part] or None
    except InputError as error:
        return Unread(text, joined(": ", [label, joined(" ", [*error.faults, LIST_HINT])]))


def read_sizes(text: str, language: str, label: Text) -> list[float | str] | Unread:
    """Numbers and words between semicolons, such as `min; 0,005` or `C20; C30`."""
    sizes: list[float | str] = []
    for part in filter(None, map(str.strip, text.split(";"))):
        size = part if part[0].isalpha() else read_number(part, language, label, "large")
        if isinstance(size, Unread):
            return Unread(text, joined(" ", [size.fault, LIST_HINT]))
        sizes.append(int(size) if isinstance(size, float) and size.is_integer() else size or 0)
    return sizes or missing(label)


def read_formula(text: str, language: str, label: Text) -> str | Unread:
    """As a study file would have it."""
    faults = Faults()
    with faults.gather():
        formula = " ".join(with_points(text.strip().removeprefix("="), language, label).split())
        if not formula:
            return missing(label)
        with faults.gather(label):
            return Formula(formula).text
    return Unread(text, faults[0])


LIST_HINT = Phrase("Put a semicolon between numbers.")


def missing(label: Text) -> Unread:
    return Unread("", joined(": ", [label, Phrase("this is missing.")]))


def _number(text: str, language: str, kind: Kind) -> float:
    digits = text.removesuffix("%").strip()
    mark = "," if language == PORTUGUESE else "."
    if kind == "large" and may_be_thousands(digits.replace("−", "-")) and mark not in digits:
        raise InputError(
            Phrase(
                "found {found}, which could be either of two numbers. Type {large} or {small}.",
                found=repr(text),
                large=re.sub("[.,]", "", digits),
                small=re.sub("[.,]", mark, digits),
            )
        )
    refusal = InputError(Phrase("found {found}; expected a number.", found=shorten(text)))
    if (digits != text and kind in ("plain", "large")) or not (
        kind == "large" or _UNGROUPED.fullmatch(digits)
    ):
        raise refusal
    try:
        number = parse_number(f"{digits}%" if kind == "percent" else text, set())
    except InputError:
        raise refusal from None
    if not math.isfinite(number):
        raise refusal
    if kind == "percent" and abs(number) >= 1:
        raise InputError(Phrase("found {found}; expected less than 100 %.", found=repr(text)))
    return number


def written(value: Any, language: str, kind: Kind = "plain") -> str:
    """Text that reads back as `value`. Showing it tells the user how their own was read."""
    if isinstance(value, Unread):
        return value.text
    if isinstance(value, list):
        return "; ".join(written(each, language, kind) for each in value)
    if value is None or isinstance(value, str):
        return value or ""
    text = f"{100 * value:.12g}" if kind == "percent" else repr(float(value)).removesuffix(".0")
    return text.replace(".", ",") if language == PORTUGUESE else text


def unread_in(value: Any) -> Iterator[Unread]:
    if isinstance(value, Unread):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from unread_in(each)


def check_read(value: Any) -> None:
    if unread := list(unread_in(value)):
        raise InputError(*(each.fault for each in unread))


def with_points(formula: str, language: str, label: Text) -> str:
    """A formula that may have decimal commas, and semicolons between arguments as in Excel."""
    has_semicolons = ";" in re.sub(_KEPT_AS_IT_IS, "", formula)
    in_a_call: list[bool] = []  # for each parenthesis that is open

    def respelt(found: re.Match[str]) -> str:
        token = found[0]
        if found["opens"]:
            in_a_call.append(token[:-1].strip() not in ("", "and", "or", "not"))
        elif token == ")":
            del in_a_call[-1:]
        elif found["number"]:
            if "," in token and in_a_call[-1:] == [True] and not has_semicolons:
                doubt = Phrase(
                    "{found} could be one number or two. For one, type {number}; for two, put a "
                    "space after the comma.",
                    found=token,
                    number=token.replace(",", ".") + "0" * may_be_thousands(token),
                )
                raise InputError(joined(": ", [label, doubt]))
            if isinstance(number := read_number(token, language, label, "large"), Unread):
                raise InputError(number.fault)
            return token.replace(",", ".")
        return "," if token == ";" else token

    tokens = rf"{_KEPT_AS_IT_IS}|(?P<opens>(?:\w+\s*)?\()|(?P<number>(?<![\w.])\d+[.,]\d+)|[);]"
    return re.sub(tokens, respelt, formula)
