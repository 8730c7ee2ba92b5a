"""The names that a study's formulas may read, found before its settings have been checked."""

import re
from collections.abc import Iterator
from typing import Any

from calibrate.inputs.formulas import NAME
from calibrate.inputs.python_function import PythonFunction
from calibrate.inputs.scenarios import changes_of, parts_of
from calibrate.inputs.source import Source
from calibrate.members.base import SIZE

_WITH_FORMULAS = ("families", "materials", "combinations")
_NO_FORMULAS = ("members", "material", "load_cases", "sheet")


def names_in_any_formula(source: Source) -> set[str]:
    """A sheet's row S is read as s unless S is among these, so the scenarios' names count too."""
    study = (source.parent or source).document
    in_scenarios = [
        value
        for key, value in changes_of(study.get("scenarios"))
        if (parts := parts_of(key))[0] in _WITH_FORMULAS and not set(parts) & set(_NO_FORMULAS)
    ]
    names = typed_names(source.document) | typed_names(study) | (_names(in_scenarios) - {SIZE})
    texts = _texts([study.get("families"), in_scenarios])
    if any(isinstance(text, PythonFunction) and "**" in text for text in texts):
        names |= {name.swapcase() for name in names if len(name) == 1}  # it may read any name
    return names


def typed_names(document: dict[str, Any]) -> set[str]:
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
