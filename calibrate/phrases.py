"""Wording that waits for its language.

A `Phrase` is our own wording: its English template is the key into data/translations. A plain
`str` is the user's text, and is never translated.
"""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from calibrate.bundled import DATA

ENGLISH, PORTUGUESE = LANGUAGES = ("en", "pt-BR")
_FIELD = r"\{(\w+)(?::([^}]*))?\}"
# A symbol with a subscript, such as γ_D or L_50.
SYMBOL = r"(?<![\w./\\])([γψβαφρDLQWEVCfAdtp])_([A-Za-z0-9]{1,4})(?!\w)"


class Phrase(str):
    """As a string it is its English. Putting it into an f-string loses its translation."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> "Phrase":
        phrase = super().__new__(cls, _filled(template, values, ENGLISH))
        phrase.template, phrase.values = template, values
        return phrase

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values


class Urgent(Phrase):
    """A warning that casts doubt on the numbers themselves, and so leads a report."""


def urgent(warning: Phrase) -> Urgent:
    return Urgent(warning.template, **warning.values)


def joined(separator: str, parts: Iterable[str]) -> Phrase:
    """As `separator.join`, but each part keeps its translation. Empty parts are left out."""
    values = {f"part{index}": part for index, part in enumerate(parts) if part}
    template = separator.join(f"{{{key}}}" for key in values)
    return Phrase(template, **values)


class Name(str):
    """An identifier, such as a family's or a factor's. Those that we know have a display name."""


class Label(str):
    """A member's or load case's name, such as "C20, rho=0.5%". Its words and numbers are ours."""


class Bilingual(str):
    """English that is no template, such as a key of a study file, with its Portuguese."""

    portuguese: Any

    def __new__(cls, english: str, portuguese: Any = "") -> "Bilingual":
        text = super().__new__(cls, english)
        text.portuguese = portuguese
        return text


Text = str | Phrase


@cache
def catalogue(language: str) -> dict[str, dict[str, str]]:
    """The language's files, which are one for each part of the product, as one."""
    merged: dict[str, dict[str, str]] = {"names": {}, "words": {}, "phrases": {}, "help": {}}
    for path in sorted((DATA / "translations" / language).glob("*.toml")):
        for kind, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            merged[kind] |= entries
    return merged


def say(text: Any, language: str, spec: str = "") -> str:
    """Wording, a number or a list of them, as the reader of `language` writes it."""
    if isinstance(text, Phrase):
        template = catalogue(language)["phrases"].get(text.template, text.template)
        return _filled(template, text.values, language)
    if isinstance(text, Name):
        return catalogue(language)["names"].get(text) or re.sub(r"^(gamma|psi)_", _greek, text)
    if isinstance(text, Label):
        words = catalogue(language)["words"]
        label = re.sub(r"\b[a-z]+(?:_p)?\b=?", lambda word: words.get(word[0], word[0]), text)
        if language == PORTUGUESE:
            return re.sub(r"(?<=\d)\.(?=\d)", ",", label.replace(", ", "; "))
        return label
    if isinstance(text, Bilingual) and language == PORTUGUESE:
        return say(text.portuguese, language, spec)
    if isinstance(text, str):
        return text
    if isinstance(text, list | tuple):
        parts = [say(each, language, spec) for each in text]
        return ("; " if language == PORTUGUESE or "," in "".join(parts) else ", ").join(parts)
    number = format(text, spec or ("," if isinstance(text, int) else "g"))
    if not number.strip("-+0.%"):
        number = number.lstrip("-+")
    return number.translate(str.maketrans(",.", ".,")) if language == PORTUGUESE else number


def _filled(template: str, values: Mapping[str, Any], language: str) -> str:
    return re.sub(_FIELD, lambda field: say(values[field[1]], language, field[2] or ""), template)


def _greek(match: re.Match[str]) -> str:
    return {"gamma": "γ_", "psi": "ψ_"}[match[1]]
