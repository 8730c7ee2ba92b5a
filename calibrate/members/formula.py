"""A family given by formulas and a list of members."""

from calibrate.errors import Faults
from calibrate.inputs.formulas import Formula, Steps
from calibrate.inputs.settings import Entry, FormulaFamily, LimitStateSettings, variants_of
from calibrate.members.base import LimitStateMembers, Member, Members
from calibrate.phrases import Phrase


def lay_out(
    family: FormulaFamily | LimitStateSettings, entries: list[Entry], steps: Steps
) -> Members | LimitStateMembers:
    members = _members(entries)
    if isinstance(family, FormulaFamily):
        real, design = (Formula(t, steps) for t in (family.resistance, family.design_resistance))
        return Members(members, real, design, None)
    limit_states = {label: Formula(text, steps) for label, text in family.limit_state.items()}
    return LimitStateMembers(members, Formula(family.design, steps), limit_states, None)


def _members(entries: list[Entry]) -> list[Member]:
    values = [
        {key: value for key, value in entry.items() if key not in ("name", "variant")}
        for entry in entries
    ]
    names = dict.fromkeys(key for own in values for key in own)
    Faults(
        Phrase(
            "members[{number}]: {name} is missing; expected it, as other members have it.",
            number=str(number),
            name=name,
        )
        for number, own in enumerate(values, start=1)
        for name in names
        if name not in own
    ).raise_if_any()
    members = []
    for number, (entry, own) in enumerate(zip(entries, values, strict=True), start=1):
        pairs = (f"{k}={v}" if isinstance(v, str) else f"{k}={v:g}" for k, v in own.items())
        label = ", ".join(filter(None, [*variants_of(entry), *pairs]))
        members.append(Member(str(entry.get("name", label or number)), variants_of(entry), own))
    return members
