"""What a comparison concludes. Each conclusion names the points that it covers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from calibrate.calibration.judge import Safety, Verdict
from calibrate.calibration.safety import Sets, less_safe
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import ENGLISH, PORTUGUESE, Bilingual, Name, Phrase, joined
from calibrate.reports.document import Block, Caution
from calibrate.reports.documents.envelopes import factor_table
from calibrate.reports.documents.run import caution
from calibrate.reports.documents.shared_points import Compared

_SAME_RISK = 1.01  # two runs within this ratio are taken to agree on today's risk
_PRINTED = 0.005  # a smaller change in a β or a factor would print as none


def doubts(every: Sequence[Compared]) -> Iterator[Block]:
    """A run's warnings about its own numbers hold for the comparison too."""
    for each in every:
        for warning in (own for own in each.run.warnings if own.get("urgent")):
            said = Bilingual(warning[ENGLISH], str(warning.get(PORTUGUESE, warning[ENGLISH])))
            yield caution(joined(": ", [each.label, said]))


def effects(every: Sequence[Compared]) -> Iterator[Block]:
    """What the differences do under today's factors, to the target, and to the proposal."""
    first = every[0]
    for other in every[1:]:
        if CURRENT in first.sets and CURRENT in other.sets:
            yield from _under_today(first, other)
        before, after = (each.run.summary["target_beta"] for each in (first, other))
        if abs(after - before) >= _PRINTED:
            yield Phrase(
                "The target β is {before:.2f} in {one}, and {after:.2f} in {other}.",
                before=before,
                after=after,
                one=first.label,
                other=other.label,
            )
            if (
                first.run.inputs.get("target_beta")
                == other.run.inputs.get("target_beta")
                == CURRENT
            ):
                yield Phrase(
                    "It is today's mean β, so a worse statistic lowers it, and the factors with "
                    'it. To hold it, set target_beta = "baseline".'
                )
        yield from _proposals(first, other)


def _agree(one: Any, other: Any) -> bool:
    """Two sets' figures. A points.csv that was saved again may have lost its last digits."""
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_agree(one[key], other[key]) for key in one)
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-15)
    return bool(one == other)


def _under_today(one: Compared, other: Compared) -> Iterator[Block]:
    before, after = one.sets[CURRENT], other.sets[CURRENT]
    if _agree(before, after):
        yield Phrase(
            "Under today's factors, {one} and {other} agree on the {points} points compared.",
            one=one.label,
            other=other.label,
            points=len(one.points),
        )
        return
    counts = list(dict.fromkeys(len(each.points) for each in (one, other)))
    yield Phrase(
        "Under today's factors, over the {points} points compared, the mean β goes from "
        "{mean_before:.2f} in {one} to {mean:.2f} in {other}, and the least from {min_before:.2f} "
        "to {min:.2f}.",
        points=joined(" / ", [Phrase("{parts}", parts=count) for count in counts]),
        one=one.label,
        other=other.label,
        **{f"{key}_before": value for key, value in before["beta"].items()},
        **after["beta"],
    )
    least, most = sorted((one, other), key=lambda each: each.sets[CURRENT]["risk"])
    low, high = (each.sets[CURRENT]["risk"] for each in (least, most))
    if high > _SAME_RISK * low > 0:
        yield Caution(
            Phrase(
                "Today's factors fail {ratio:.2f} times as often in {most} as in {least}. Each "
                "run's changes are against its own today, so compare the failure probabilities "
                "themselves.",
                ratio=high / low,
                most=most.label,
                least=least.label,
            )
        )
    shared = [name for name in before["families"] if name in after["families"]]
    if worse := [
        Name(name)
        for name in shared
        if Verdict(*(Safety.stored(each["families"][name]) for each in (before, after))).less_safe
    ]:
        yield Phrase(
            "With today's factors, these families are less safe in {other} than in {one}: {names}.",
            one=one.label,
            other=other.label,
            names=Phrase("all") if 1 < len(worse) == len(shared) else worse,
        )


def _proposals(one: Compared, other: Compared) -> Iterator[Phrase]:
    if not (one.proposal and other.proposal):
        return
    sets = [(each.label, each.run.summary["factor_sets"][each.proposal]) for each in (one, other)]
    moves = [
        Phrase("{factor} {before:.2f} → {after:.2f}", factor=factor, before=before, after=after)
        for factor, before, after in factor_table(sets).rows
        if before is not None and after is not None and abs(after - before) >= _PRINTED
    ]
    if not moves:
        yield Phrase("Both runs propose the same factors.")
        return
    yield Phrase(
        "From “{before}” in {one} to “{after}” in {other}, the factors that move are: {moves}.",
        before=Name(one.proposal),
        after=Name(other.proposal),
        one=one.label,
        other=other.label,
        moves=moves,
    )


def verdicts(proposals: Sequence[tuple[Compared, str]]) -> Iterator[Block]:
    """Each set against today's factors in its own run.

    Where some of a run's points are not compared, all of them get a verdict too, as it may differ.
    """
    for each, name in proposals:
        if CURRENT not in each.sets:
            continue
        whole = each.whole
        count, total = len(each.points), len(whole.points)
        if count < total:
            scope = Phrase(
                "This covers only the {count} points compared, of its {total}.",
                count=count,
                total=total,
            )
            yield _verdict(each.label, each.sets, name, scope)
            yield from _risk_on_both(each, name)
        yield _on_all_points(whole if count < total else each, name)
        yield from _in_scenarios(each, name)


def _risk_on_both(each: Compared, name: str) -> Iterator[Phrase]:
    """The tables below give the first figure, and the run's own report gives the second."""
    shared, whole = (points.sets[name]["risk_change"] for points in (each, each.whole))
    if shared is None or whole is None:  # today's risk is too small for a float
        return
    change = Phrase(
        "With the factors “{name}”, the risk changes by {shared:+.1%} on the points compared, and "
        "by {whole:+.1%} on all its points.",
        name=Name(name),
        shared=shared,
        whole=whole,
    )
    yield joined(": ", [each.label, change])


def _on_all_points(whole: Compared, name: str) -> Block:
    """A family of no weight has no points here, so its figures are those that the run stored.

    The first release stored no risks.
    """
    stored, total = whole.run.summary["factor_sets"], len(whole.points)
    weightless = [
        Name(family)
        for family, own in stored[name]["families"].items()
        if family not in whole.sets[name]["families"] and "risk" in own
    ]
    if not weightless:
        scope = Phrase("This covers all its {total} points of positive weight.", total=total)
        return _verdict(whole.label, whole.sets, name, scope)
    scope = Phrase(
        "This covers all its {total} points of positive weight, and the families of no weight: "
        "{families}.",
        total=total,
        families=weightless,
    )
    return _verdict(whole.label, stored, name, scope)


def _verdict(label: str, sets: Sets, name: str, scope: Phrase) -> Block:
    alarm = less_safe(sets, name)
    safe = Phrase("With the factors “{name}”, no family is less safe than today.", name=Name(name))
    verdict = joined(": ", [label, joined(" ", [alarm or safe, scope])])
    return caution(verdict) if alarm else verdict


def _in_scenarios(each: Compared, name: str) -> Iterator[Block]:
    scenarios = each.run.summary.get("scenarios", {})
    judged = {key: own["factor_sets"] for key, own in scenarios.items()}
    judged = {key: sets for key, sets in judged.items() if name in sets}
    if failing := [Name(key) for key, sets in judged.items() if less_safe(sets, name)]:
        alarm = Phrase(
            "With the factors “{name}”, some family is less safe than today in these scenarios: "
            "{scenarios}.",
            name=Name(name),
            scenarios=failing,
        )
        yield caution(joined(": ", [each.label, alarm]))
    elif judged:
        safe = Phrase("In its {count} scenario(s), no family is less safe.", count=len(judged))
        yield joined(": ", [each.label, safe])
