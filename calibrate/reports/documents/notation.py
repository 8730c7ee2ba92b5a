"""A study file's formulas and settings as an engineer reads them, not as they are typed."""

import json
import re
from contextlib import suppress
from itertools import pairwise
from typing import Any

from calibrate.phrases import (
    ENGLISH,
    PORTUGUESE,
    Bilingual,
    Name,
    Phrase,
    Text,
    catalogue,
    joined,
    say,
)

_TOKEN = re.compile(r"\s*(\*\*|[<>]=|[^\W\d]\w*|[\d.]+(?:[eE][-+]?\d+)?|\S)")
_OPERATORS = {"*": "·", "**": "^", "<": " < ", ">": " > ", "<=": " ≤ ", ">=": " ≥ ", "+": " + "}
_PORTUGUESE_FUNCTIONS = {"max": "máx", "min": "mín", "where": "se", "sin": "sen", "tan": "tg"}
_RATIOS = ("live", "wind")
# Tables of a study file whose keys are the user's own names, and those that hold formulas.
_NAMING = {"families", "materials", "factor_sets", "scenarios", "sections", "steels", "factors"}
_FORMULAS = {"design", "design_load", "design_resistance", "resistance", "limit_state"}
_TABLES_OF_FORMULAS = {"combinations", "limit_state", "steps"}


def in_symbols(formula: str) -> Phrase:
    """`gamma_D + gamma_L * live` becomes γ_D + γ_L·L/D, and in Portuguese γ_g + γ_q·Q/G."""
    tokens = ["", *_TOKEN.findall(formula), ""]
    english, portuguese = (
        "".join(_symbol(tokens[at : at + 3], language) for at in range(len(tokens) - 2))
        for language in (ENGLISH, PORTUGUESE)
    )
    return joined("", [Bilingual(english, portuguese)])


def _symbol(neighbours: list[str], language: str) -> str:
    before, token, after = neighbours
    if token == "-":
        return " − " if before == ")" or before[-1:].isalnum() or before[-1:] in {"_", "."} else "−"
    if token in _RATIOS:
        ratio = say(Name(token), language)
        return f"({ratio})" if {before, after} & {"/", "**"} or after == "*" else ratio
    if token.startswith(("gamma_", "psi_")) and after != "(":
        symbol, *qualifier = say(Name(token), language).split(" ", 1)
        return symbol + "".join(f",{each}" for each in qualifier)
    if language == PORTUGUESE and after == "(" and token in _PORTUGUESE_FUNCTIONS:
        return _PORTUGUESE_FUNCTIONS[token]
    if token == ",":
        return "; " if language == PORTUGUESE else ", "
    if token[0] in "0123456789." and language == PORTUGUESE:
        return token.replace(".", ",")
    return _OPERATORS.get(token) or {"phi": "φ", "pi": "π"}.get(token, token)


def _word(kind: str, typed: str) -> Text:
    """Our word for a key or a value of a study file. In English most are clear as typed."""
    key = f"{kind}.{typed}"
    if key not in catalogue(PORTUGUESE)["names"]:
        return Name(typed)
    return Bilingual(catalogue(ENGLISH)["names"].get(key, typed.replace("_", " ")), Name(key))


def variant_in_words(variant: str) -> Text:
    """Of a statistic: a family, a material or a kind of load."""
    key = f"variant.{variant}"
    return Name(key if key in catalogue(PORTUGUESE)["names"] else variant)


def setting_in_words(key: str) -> Phrase:
    """`families.rc_column.weight` becomes "family › RC column › weight"."""
    named = _NAMING | _TABLES_OF_FORMULAS | {"load_cases"}
    parts = [
        Name(part) if before in named else _word("setting", part)
        for before, part in pairwise(["", *key.split(".")])
    ]
    if "statistics." in key:  # its last part is a column of a sheet
        parts[-1] = Name(f"column.{key.rpartition('.')[2]}")
    return joined(" › ", parts)


def change_in_words(key: str, value: Any) -> Text:
    """One change of a scenario or of `--set`: in English as it is typed, in Portuguese in words."""
    typed = f"{key} = {json.dumps(value, ensure_ascii=False)}"
    return Bilingual(typed, joined(": ", [setting_in_words(key), value_in_words(key, value)]))


def value_in_words(key: str, value: Any) -> Phrase:
    """A value as `settings_of` gives it, in which a list or a truth value is JSON text."""
    *tables, last = key.split(".")
    if isinstance(value, str) and (last in _FORMULAS or _TABLES_OF_FORMULAS & set(tables)):
        return in_symbols(value)
    if isinstance(value, str) and value.startswith(("[", "true", "false")):
        with suppress(ValueError):
            value = json.loads(value)
    return _in_words(value)


def _in_words(value: Any) -> Phrase:
    if isinstance(value, bool):
        return Phrase("yes") if value else Phrase("no")
    if isinstance(value, dict):
        pairs = [
            Phrase("{one} = {other}", one=_word("setting", key), other=_in_words(each))
            for key, each in value.items()
            if each is not None
        ]
        return Phrase("({parts})", parts=pairs) if len(pairs) > 1 else joined("", pairs)
    if isinstance(value, list):
        return Phrase("{parts}", parts=[_in_words(each) for each in value])
    if isinstance(value, float):
        return Phrase("{value:.10g}", value=value)
    # A whole number here is an edition or a seed, which takes no thousands separator.
    return joined("", [_word("value", str(value))])
