"""The members of a family that is given by formulas, from their entries."""

from calibrate.errors import Faults, InputError
from calibrate.inputs.settings import WEIGHT, Entry, all_zero, variants_of
from calibrate.members.base import Member
from calibrate.phrases import Phrase


def members_of(entries: list[Entry], weight_is_a_value: bool) -> list[Member]:
    """`weight` is how much a member counts, unless the formulas read it, as its own weight."""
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
        weight = 1.0 if weight_is_a_value else own.pop(WEIGHT, 1.0)
        pairs = (f"{k}={v}" if isinstance(v, str) else f"{k}={v:g}" for k, v in own.items())
        label = ", ".join(filter(None, [*variants_of(entry), *pairs]))
        name = str(entry.get("name", label or number))
        members.append(Member(name, variants_of(entry), own, weight))
    if not any(member.weight for member in members):
        raise InputError(all_zero("members"))
    return members
