"""Which formula, name or table of a family each fault of the study belongs to."""

import re
from typing import Any

from calibrate.app.family_draft import FIXED, FamilyDraft, Place
from calibrate.app.formula_lines import names_in
from calibrate.app.typed import unread_in
from calibrate.phrases import Phrase

Placed = dict[Place, list[str]]
_PLACED = re.compile(r"(\{part\d\}: )+\{part\d\}")  # the template of a cause after its places
_TABLES = (("limit_state",), ("members",))


def placed_faults(family: FamilyDraft) -> Placed:
    """A fault that has no such place is left out."""
    factors = family.space.draft.get("factors", {})
    fields: dict[Place, Any] = {place: family.table.get(place[0]) for place in _TABLES}
    fields |= {("names", n): [family.rows_of(n), factors.get(n)] for n in family.variables()}
    fields |= family.formulas()  # last, as a limit state is in its table too
    unread = {each.fault: place for place, value in fields.items() for each in unread_in(value)}
    placed: Placed = {}
    for fault in family.space.faults:
        if place := unread.get(fault) or _place_of(fault, family):
            placed.setdefault(place, []).append(fault)
    return placed


def at_its_field(fault: str, family: FamilyDraft) -> str:
    """Without the place, which the field shows. A name with no value gets the page's own remedy."""
    name, members = _name_in(fault), family.members
    is_unexplained = name in family.variables() and family.role_of(name) == FIXED
    if is_unexplained and members is not None and not any(name in each for each in members):
        return Phrase(
            "{name} has no value yet. Fill in its column under Members, or say on the right that "
            "it is a random variable or a factor.",
            name=name,
        )
    while isinstance(fault, Phrase) and _PLACED.fullmatch(fault.template):
        *places, cause = fault.values.values()
        if not any(
            re.match(r"families\.|steps\.|limit_state|design|resistance", p) for p in places
        ):
            break
        fault = cause
    return fault


def _place_of(fault: str, family: FamilyDraft) -> Place | None:
    """By the key that the fault gives, or else the first formula with the name that it is about."""
    whose = re.search(rf"\bfamilies\.{re.escape(family.name)}(?:\.|: )(\w*)(?:\.(\w+))?", fault)
    if not whose:
        return None
    formulas = family.formulas()
    for place in (whose.groups(), whose.groups()[:1]):
        if place in formulas or place in _TABLES:
            return place
    name, of_design = _name_in(fault), "design" in fault[whose.start(1) :]
    likely_first = sorted(formulas, key=lambda place: ("design" in place[0]) != of_design)
    return next((place for place in likely_first if name in names_in(formulas[place])), None)


def _name_in(fault: Any) -> str:
    """The name that a message is about, which comes before any that it suggests."""
    if not isinstance(fault, Phrase):
        return ""
    if "name" in fault.values:
        return str(fault.values["name"]).strip("'")
    return next(filter(None, map(_name_in, fault.values.values())), "")
