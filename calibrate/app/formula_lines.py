"""Steps and limit states as they are typed on the page: a line of `name = formula` for each."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from calibrate.app.typed import Unread, read_formula
from calibrate.errors import InputError
from calibrate.inputs import limits
from calibrate.inputs.formulas import NAME, Formula
from calibrate.phrases import Phrase, joined

_NAMED = re.compile(rf"\s*({NAME})\s*=(?!=)(.*)", re.DOTALL)


@lru_cache(maxsize=1024)
def names_in(formula: str | Unread) -> tuple[str, ...]:
    with suppress(InputError):
        return Formula(formula).names if isinstance(formula, str) else ()
    return ()


def in_order(steps: dict[str, Any]) -> dict[str, Any]:
    """Each below those that it uses, and otherwise as typed. The study reports any circle."""
    if len(steps) > limits.STEPS:
        return steps
    ordered: dict[str, Any] = {}
    seen: set[str] = set()

    def place(name: str) -> None:
        if name in steps and name not in seen:
            seen.add(name)
            for used in names_in(steps[name]):
                place(used)
            ordered[name] = steps[name]

    for name in steps:
        place(name)
    return ordered


def read_line(line: str, key: str, taken: Mapping[str, Any], language: str) -> tuple[str, Any]:
    """The name and the formula. A line with no usable name gets a number for one."""
    spare = next(str(number) for number in range(len(taken) + 1) if str(number) not in taken)
    if key == "limit_state" and not _NAMED.match(line):
        line = f"g{len(taken) + 1 if taken else ''} = {line}"
    if not (parts := _NAMED.match(line)):
        fault = Phrase("expected a name, = and a formula, such as A = b * h.")
    elif parts[1] in taken:
        fault = Phrase("{name} is given twice.", name=parts[1])
    else:
        formula = read_formula(parts[2], language, parts[1])
        return parts[1], Unread(line, formula.fault) if isinstance(formula, Unread) else formula
    return spare, Unread(line, joined(": ", [line.strip(), fault]))
