"""The settings that all built-in families share: the edition, whole resistances, legal members."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pydantic import PlainValidator

from calibrate.errors import InputError
from calibrate.inputs.records import refusal
from calibrate.inputs.settings import FamilySettings
from calibrate.members.base import Member
from calibrate.phrases import Phrase, joined


def edition_of(code: str, older: int, newer: int) -> PlainValidator:
    def check(value: Any) -> int:
        if value in (older, newer, str(older), str(newer)):
            return int(value)
        expected = Phrase("{older} or {newer}, an edition of {code}", **names)
        raise refusal(value, expected)

    names = {"code": code, "older": str(older), "newer": str(newer)}
    return PlainValidator(check)


class CodeSizes(FamilySettings):
    """The defaults are the paper's. An edition changes the design, and never the real strength."""

    edition: int
    whole_resistance: bool = False  # every mode and slenderness follows the random variables
    legal_only: bool = False  # members that break the code's limits are left out

    @property
    def are_the_papers(self) -> bool:
        own = type(self).model_fields
        sizes = own.keys() - CodeSizes.model_fields.keys()
        return all(getattr(self, key) == own[key].default for key in sizes)


def with_own_loading(
    table: Any, design_load: str, combinations: dict[str, str], load_cases: Any
) -> Any:
    """A family's table with a loading of its own, wherever the table itself gives none.

    It is for a family that its material's and its study's loads, which push down, do not suit.
    """
    if not isinstance(table, dict):
        return table
    own = {  # each setting, with the one that a study may give in its place
        ("design_load", "design_equation"): design_load,
        ("combinations",): combinations,
        ("load_cases", "load_ratios"): load_cases,
    }
    return {keys[0]: value for keys, value in own.items() if not table.keys() & set(keys)} | table


def first_broken(*limits: tuple[bool, Phrase]) -> Phrase | None:
    """Each limit is whether it is broken, and how to say so."""
    return next((wording for broken, wording in limits if broken), None)


def screen(
    sizes: CodeSizes,
    members: Sequence[Member],
    broken: Sequence[Phrase | None],
    quiet: bool = False,
) -> tuple[list[Member], tuple[Phrase, ...]]:
    """The members to keep, and a warning if a user's sizes break a limit.

    `broken` has the limit that each member breaks. `quiet` is for the paper's own illegal sizes,
    which the user did not choose: the notes of its studies tell of them.
    """
    counts = Counter(limit for limit in broken if limit)
    legal = [member for member, limit in zip(members, broken, strict=True) if not limit]
    kept = legal if sizes.legal_only else list(members)
    limits = joined(
        "; ", (Phrase("{n} with {limit}", n=n, limit=limit) for limit, n in counts.items())
    )
    if not kept:
        raise InputError(Phrase("no member is a legal design: {limits}.", limits=limits))
    if not counts or quiet:
        return kept, ()
    values = {"count": counts.total(), "all": len(members), "limits": limits}
    if sizes.legal_only:
        return kept, (
            Phrase(
                "{count} of {all} members break the code's limits and are left out: {limits}.",
                **values,
            ),
        )
    return kept, (
        Phrase(
            "{count} of {all} members break the code's limits: {limits}. To leave them out, set "
            "legal_only = true.",
            **values,
        ),
    )
