"""What a note is about: a run's stored numbers, its study, and the one factor set proposed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from calibrate.errors import InputError
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import (
    ENGLISH,
    LANGUAGES,
    PORTUGUESE,
    Bilingual,
    Label,
    Name,
    Phrase,
    Text,
    catalogue,
    joined,
    say,
)
from calibrate.reports.document import Symbol
from calibrate.reports.documents.envelopes import member_label
from calibrate.reports.documents.original import edits_between
from calibrate.reports.documents.recommendation import scenario_sets
from calibrate.reports.documents.statistics import edits
from calibrate.study.factor_sets import FactorSet
from calibrate.study.family import Family
from calibrate.study.original import original_of
from calibrate.study.study import Study

_PART_OF_A_LABEL = r"[^=]+|\w+=[-+.\w]+"
TODAY, PROPOSED = Phrase("Today"), Phrase("Proposed")


def factors_of(factor_set: Mapping[str, Any], family: Family) -> dict[str, float]:
    """The values of a summary's set, for the factors that the family uses."""
    own = factor_set["material_factors"].get(family.settings.material, {})
    values = FactorSet(factor_set["factors"] | own).of(family)
    return {name: values[name] for name in (*family.factor_names, *family.tied) if name in values}


@dataclass(frozen=True)
class Subject:
    """Every number comes from `summary`, `points` and `statistics`, as the run stored them.

    The study gives the equations, the members and the sources.
    """

    summary: Mapping[str, Any]
    points: pd.DataFrame
    statistics: Mapping[str, str]
    study: Study
    name: str
    warnings: Sequence[Text]
    is_named: bool  # whether the user asked for this set by its name

    @property
    def sets(self) -> Mapping[str, Any]:
        sets: Mapping[str, Any] = self.summary["factor_sets"]
        return sets

    @property
    def proposed(self) -> Mapping[str, Any]:
        proposed: Mapping[str, Any] = self.sets[self.name]
        return proposed

    @property
    def is_compared(self) -> bool:
        """Whether there are today's factors, and another set to put beside them."""
        return CURRENT in self.sets and self.name != CURRENT

    @property
    def was_searched(self) -> bool:
        return self.name not in self.study.factor_sets

    @property
    def shown(self) -> dict[str, Phrase]:
        """The one or two sets of the note, each with its heading."""
        today = {CURRENT: TODAY} if CURRENT in self.sets else {}
        return {**today, self.name: today.get(self.name, PROPOSED)}

    @property
    def scenarios(self) -> dict[str, Mapping[str, Any]]:
        """The factor sets of each scenario in which the proposal was set against today's."""
        return scenario_sets(self.summary) if self.is_compared else {}

    @cached_property
    def shares(self) -> dict[str, float]:
        """Each family's share of the weight."""
        return {name: each["share"] for name, each in self.proposed["families"].items()}

    @cached_property
    def names(self) -> set[str]:
        """All the variables, values and factors that a reader meets in the equations."""
        names = {*self.study.settings.factors, *(r.name for r in self.study.statistics.used_rows())}
        for family in self.study.families:
            names |= {*family.case_values, *family.tied, *family.steps}
            names |= set() if family.is_built_in else set(family.member_values)
        return names

    @cached_property
    def edits(self) -> list[Phrase]:
        """In words. A row that only the user's own family has is no edit."""
        try:
            original = original_of(self.study)
            found = edits_between(original, self.study) if original else []
        except InputError:  # the study cannot be built without its edits
            found = edits(self.study)
        return [self.in_words(edit) for edit in found]

    def symbol(self, name: str) -> Symbol:
        """The standards' symbol for one of our names, unless the study has another use for it."""
        key = f"symbol.{name}"
        if key not in catalogue(ENGLISH)["names"] or name in self._users_own:
            return Symbol(name)
        spellings = {catalogue(language)["names"][key] for language in LANGUAGES}
        return Symbol(name if spellings & self.names - {name} else key)

    @cached_property
    def _users_own(self) -> set[str]:
        """A user's D may be a diameter."""
        families = (family for family in self.study.families if not family.is_built_in)
        return {name for family in families for name in family.members.each[0].values}

    def point(self, row: Any) -> Phrase:
        """A row of `points`, by its family, member and load case."""
        family, case = row["family"], Label(row["load_case"])
        place = self.in_words([member_label(family, row["member"]), case])
        return Phrase("{what} ({whose})", what=Name(family), whose=place)

    def in_words(self, text: Any) -> Any:
        """Wording made for a report, with the program's names in it as symbols and titles."""
        if isinstance(text, Phrase):
            return Phrase(text.template, **{k: self.in_words(v) for k, v in text.values.items()})
        if isinstance(text, list):
            return [self.in_words(each) for each in text]
        if not isinstance(text, str):
            return text
        if isinstance(text, Bilingual):
            portuguese = say(text, PORTUGUESE)
            return Bilingual(
                self._with_titles(text, ENGLISH), self._with_titles(portuguese, PORTUGUESE)
            )
        if text in self.shown:
            return self.shown[text]
        if text in self.names:
            return self.symbol(text)
        if text in self.shares:
            return Name(text)
        if "=" in text and all(re.fullmatch(_PART_OF_A_LABEL, part) for part in text.split(", ")):
            return [self._part_of_label(part, type(text)) for part in text.split(", ")]
        is_point = text.partition(" (")[0] in self.shares
        return self.in_words(Bilingual(text, text)) if is_point else text

    def _part_of_label(self, part: str, kind: type[str]) -> Text:
        """Such as "gamma_M=1.5" or "snow", in the label of a member or a load case."""
        name, _, value = part.partition("=")
        if value and name in self.names - {"live", "wind"}:
            number = self.symbol(value) if value in self.names else Label(value)
            return joined("", [self.symbol(name), "=", number])
        return (
            variant_in_words(part)
            if f"variant.{part}" in catalogue(ENGLISH)["names"]
            else kind(part)
        )

    def _with_titles(self, sentence: str, language: str) -> str:
        """For wording that was stored as plain text."""

        def title(name: re.Match[str]) -> str:
            is_ours = name[0] in self.shares or name[0] in self.study.settings.factors
            return say(Name(name[0]), language) if is_ours else name[0]

        return re.sub(r"\w+_\w+", title, sentence)


def variant_in_words(variant: str) -> Name:
    key = f"variant.{variant}"
    return Name(key if key in catalogue(ENGLISH)["names"] else variant)


def in_digits(number: Any, spec: str) -> Bilingual:
    """A number whose format is known only when the note is made."""
    return Bilingual(say(number, ENGLISH, spec), say(number, PORTUGUESE, spec))


def translated(text: str) -> Text:
    """A bundled study's title or note, which has a translation; or the user's own text."""
    return Name(text) if " " in text and text in catalogue("pt-BR")["names"] else text
