"""The sentences that the script fills in, and what the factors mean."""

from dataclasses import dataclass
from typing import Any

from calibrate.phrases import ENGLISH, Name, Phrase, Text, catalogue
from calibrate.reports.formats.markup import marked_up, plain

NAMED = 2  # families in the verdict; more would push the figures off a phone's screen
_MANYFOLD = 9  # a greater rise is written as a multiple, as in script/text.js
CHANGE, BETA = "+.1%", ".2f"


@dataclass(frozen=True)
class Speaker:
    """Wording and numbers as HTML in one language."""

    language: str

    def __call__(self, value: Any, spec: str = "") -> str:
        if spec == CHANGE and value is not None and value >= _MANYFOLD:
            return "×" + self(1 + value, ".0f" if value < 1e6 else ".0e")
        return "–" if value is None else marked_up(value, self.language, spec)

    def plain(self, value: Any, spec: str = "") -> str:
        return plain(value, self.language, spec)


def weakest(beta: Text, family: Text, point: Text) -> Phrase:
    return Phrase(
        "The weakest point has β = {beta}, in {family} ({point}).",
        beta=beta,
        family=family,
        point=point,
    )


WORDS = {
    "safe": Phrase("No family of members is less safe than today."),
    "safeBut": Phrase(
        "No family is less safe than today, though β falls on {share} of the weight.",
        share="{share}",
    ),
    "same": Phrase("These are today's factors."),
    "noToday": Phrase("The study has no set named current, so there is no code to compare with."),
    "belowFloor": Phrase("Warning: the weakest point does not meet the minimum β."),
    "met": Phrase("met"),
    "failed": Phrase("not met"),
    "lessSafe": Phrase("Warning: less safe than today in {families}.", families="{families}"),
    "andMore": Phrase("{families} and {count} more", families="{families}", count="{count}"),
    "manyLessSafe": Phrase(
        "Warning: {count} families are less safe than today. The worst is {worst}.",
        count="{count}",
        worst="{worst}",
    ),
    "proposal": Phrase("Proposal:"),
    "weakest": weakest("{beta}", "{family}", "{point}"),
    "outside": Phrase(
        "These factors are outside this page's tables for {families}. Copy them into the study "
        "and run calibrate evaluate.",
        families="{families}",
    ),
    "badAddress": Phrase(
        "Left out of the address, as this report cannot use them: {names}.", names="{names}"
    ),
    "badNumber": Phrase("Type a number, such as {example:.2f}.", example=1.35),
    "changed": Phrase("changed"),
    "copied": Phrase("Copied."),
    "notCopied": Phrase("The browser would not copy. Select the text and copy it."),
    "setName": Phrase("proposal"),
    "without": Phrase("Without {families}", families="{families}"),
    "noAxis": Phrase("No envelope to draw."),
    "chart": Phrase(
        "β against {axis}. The proposal's lies between {least} and {greatest}.",
        axis="{axis}",
        least="{least}",
        greatest="{greatest}",
    ),
}


def meaning(factor: str) -> Text:
    """A few words on a factor that the bundled studies use. A user's own has none."""
    key = f"meaning.{factor}"
    names = catalogue(ENGLISH)["names"]
    says_it = " " in names.get(factor, "")  # as "γ_D favourable" does
    return Name(key) if key in names and not says_it else ""
