"""Which families a factor set makes less safe than today, in plain words."""

from collections.abc import Mapping
from typing import Any

from calibrate.calibration.judge import verdicts
from calibrate.inputs.goal import CALIBRATED, CARRIED, CARRIED_RECOMMENDATION, CURRENT, ROUNDED
from calibrate.phrases import Bilingual, Name, Phrase, joined

_MANY_TIMES = 1000  # a greater ratio only says that today's risk is next to nothing
Sets = Mapping[str, Any]  # the `factor_sets` of a summary


def riskier(sets: Sets, name: str) -> dict[str, float]:
    """The families whose risk rises, each with its rise as a fraction, the worst first."""
    rises = {f: v.risk_change for f, v in verdicts(sets, name, CURRENT).items() if v.riskier}
    return dict(sorted(rises.items(), key=lambda each: -each[1]))


def weakened(sets: Sets, name: str) -> dict[str, tuple[float, float]]:
    """The families whose least β falls, each with today's and the set's."""
    return {
        family: (verdict.today.least, verdict.proposal.least)
        for family, verdict in verdicts(sets, name, CURRENT).items()
        if verdict.weaker
    }


def less_safe(sets: Sets, name: str, in_full: bool = True) -> Phrase | None:
    """What must be said of a set that makes any family less safe."""
    if CURRENT not in sets:
        return None
    rises, falls = riskier(sets, name), weakened(sets, name)
    if not (families := dict.fromkeys([*rises, *falls])):
        return None
    parts = [
        Phrase(
            "The factors “{name}” are less safe than today's for {count} of {all} families.",
            name=Name(name),
            count=len(families),
            all=len(sets[name]["families"]),
        )
    ]
    if rises and in_full:
        listed = [_rise(family, rise) for family, rise in rises.items()]
        parts.append(Phrase("The failure probability rises in: {families}.", families=listed))
    if falls and in_full:
        listed = [_fall(family, *ends) for family, ends in falls.items()]
        parts.append(Phrase("The least β falls in: {families}.", families=listed))
    return joined(" ", parts)


def alarms(sets: Sets, recommended: str | None = None) -> list[Phrase]:
    """For the sets that a calibration gave. The first and the recommended list their families."""
    found: list[Phrase] = []
    names = [CALIBRATED, ROUNDED, *CARRIED.values(), CARRIED_RECOMMENDATION]
    for name in [recommended, *names] if recommended and recommended not in names else names:
        if name in sets and (alarm := less_safe(sets, name, not found or name == recommended)):
            found.append(alarm)
    if found and CALIBRATED in sets:
        found[-1] = with_remedy(found[-1])
    return found


def with_remedy(alarm: Phrase) -> Phrase:
    return joined(" ", [alarm, Phrase('To rule that out, set safeguard = "families".')])


def less_safe_families(sets: Sets, name: str) -> list[str]:
    return [family for family, each in verdicts(sets, name, CURRENT).items() if each.less_safe]


def less_safe_in(scenarios: Mapping[str, Sets], name: str) -> Phrase | None:
    """What must be said of a set that makes any family less safe in any of these scenarios."""
    listed = [
        Phrase(
            "{what} ({whose})",
            what=Bilingual(scenario, Name(scenario)),
            whose=[*map(Name, families)],
        )
        for scenario, sets in scenarios.items()
        if (families := less_safe_families(sets, name))
    ]
    if not listed:
        return None
    return Phrase(
        "The factors “{name}” are less safe than today's in {count} of {all} scenarios: {listed}.",
        name=Name(name),
        count=len(listed),
        all=len(scenarios),
        listed=listed,
    )


def _rise(family: str, rise: float) -> Phrase:
    if rise >= _MANY_TIMES:
        return Phrase("{family} (over {times} times)", family=Name(family), times=_MANY_TIMES)
    if rise >= 1:
        return Phrase("{family} ({times:.1f} times)", family=Name(family), times=1 + rise)
    return Phrase("{family} ({rise:+.1%})", family=Name(family), rise=rise)


def _fall(family: str, today: float, new: float) -> Phrase:
    return Phrase("{family} ({today:.3f} to {new:.3f})", family=Name(family), today=today, new=new)
