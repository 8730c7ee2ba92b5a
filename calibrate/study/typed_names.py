"""The names that a study's formulas may read, found before its settings have been checked."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.inputs.formulas import NAME
from calibrate.members.base import SIZE

_NO_FORMULAS = ("members", "material", "load_cases", "sheet")


def typed_names(document: Mapping[str, Any]) -> set[str]:
    """In a family with a `limit_state`, z is the size. Anywhere else it is a free name."""
    names = _names([document.get("materials"), document.get("combinations")])
    families = document.get("families")
    for table in families.values() if isinstance(families, dict) else ():
        has_a_size = isinstance(table, dict) and "limit_state" in table
        names |= _names(table) - ({SIZE} if has_a_size else set())
    return names


def _names(settings: Any) -> set[str]:
    return set(re.findall(NAME, " ".join(_texts(settings))))


def _texts(value: Any) -> Iterator[str]:
    """The formulas among these settings, which may be faulty, with some other harmless text."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts([each for key, each in value.items() if key not in _NO_FORMULAS])
    elif isinstance(value, list):
        for each in value:
            yield from _texts(each)
