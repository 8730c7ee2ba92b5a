"""The first page: what a committee must be told, then the proposal, then its reason."""

from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.calibration.judge import Verdict, verdicts
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, Text, Urgent, joined
from calibrate.reports.document import Block, Caution, Paragraphs
from calibrate.reports.documents.note import factors
from calibrate.reports.documents.note.subject import Subject, in_digits, translated

_NAMED = 5  # families, scenarios or edits that the first page names; later tables have them all
_IN_A_LINE = 4  # changes up to which a sentence gives them, as well as the table
_LARGE_SHARE = 1 / 3


def first_page(subject: Subject) -> Iterator[Block]:
    yield from map(Caution, _cautions(subject))
    values = factors.values_of(subject)
    changed = [each for each in values if each.changes]
    yield joined(" ", [*_origin(subject), *_in_a_line(subject, changed)])
    if subject.is_compared and not changed:
        yield Phrase("It changes none of today's factors.")
    elif subject.is_compared:
        rest = Phrase("All other factors stay as today.") if len(changed) < len(values) else ""
        yield factors.factor_list(subject, Phrase("The proposed changes"), changed, rest)
    elif values:
        yield factors.factor_list(subject, Phrase("The factors"), values)
    yield Paragraphs("heading", [Phrase("Why") if subject.is_compared else Phrase("Reliability")])
    effects = _against_today(subject) if subject.is_compared else _alone(subject)
    yield Paragraphs("bullet", [*effects, *_large_shares(subject), *_bounds(subject, changed)])
    if caveat := subject.study.settings.caveat:
        yield Caution(translated(caveat))


def _some(items: list[Any]) -> list[Any]:
    more = Phrase("and {count} more", count=len(items) - _NAMED)
    return items if len(items) <= _NAMED + 1 else [*items[:_NAMED], more]


def _cautions(subject: Subject) -> Iterator[Text]:
    """The gravest first."""
    if subject.is_compared:
        yield from _less_safe(subject)
    elif subject.name != CURRENT:
        yield Phrase(
            "The study does not list today's factors, so this note cannot say whether the "
            "proposal is safer or less safe than today."
        )
    yield from _some([subject.in_words(w) for w in subject.warnings if isinstance(w, Urgent)])
    if not subject.proposed["meets_floor"]:
        yield Phrase(
            "The least β is {beta:.2f}, under the study's minimum of {floor:.2f}.",
            beta=subject.proposed["beta"]["min"],
            floor=subject.summary["min_beta"],
        )
    budget = subject.summary.get("resistance_budget")
    if budget is not None and subject.proposed["resistance_change"] > budget + 1e-6:
        yield Phrase(
            "The resistance required is over the study's limit of {budget:+.1%}.", budget=budget
        )
    if problems := list(factors.below_service(subject)):
        yield joined(" ", problems)
    if not factors.is_exact(factors.values_of(subject)):
        yield Phrase(
            "The factors are printed with fewer digits than were checked. Check the printed "
            "values before you adopt them."
        )
    if subject.edits:
        yield Phrase(
            "These results rest on edited statistics. {edits}.",
            edits=_some(subject.edits),
        )


def less_safe_families(sets: Mapping[str, Any], name: str) -> dict[str, Verdict]:
    """The worst first."""
    found = [
        (f, verdict) for f, verdict in verdicts(sets, name, CURRENT).items() if verdict.less_safe
    ]
    return dict(sorted(found, key=lambda each: -each[1].risk_change))


def _loss(family: str, verdict: Verdict) -> Phrase:
    parts = []
    if verdict.riskier and verdict.risk_change < 9:
        parts.append(Phrase("risk {change:+.1%}", change=verdict.risk_change))
    elif verdict.riskier:
        parts.append(Phrase("over ten times the risk"))
    if verdict.weaker:
        ends = {"today": verdict.today.least, "proposed": verdict.proposal.least}
        parts.append(Phrase("least β {today:.3f} → {proposed:.3f}", **ends))
    return Phrase("{what} ({whose})", what=Name(family), whose=parts)


def _less_safe(subject: Subject) -> Iterator[Phrase]:
    if losses := less_safe_families(subject.sets, subject.name):
        yield Phrase(
            "This proposal is less safe than today's factors for {count} of {all} families: "
            "{families}.",
            count=len(losses),
            all=len(subject.proposed["families"]),
            families=_some([_loss(*each) for each in losses.items()]),
        )
    failing = [
        Phrase("{what}: {detail}", what=Name(name), detail=_loss(*next(iter(losses.items()))))
        for name, sets in subject.scenarios.items()
        if (losses := less_safe_families(sets, subject.name))
    ]
    if failing:
        yield Phrase(
            "The proposal is less safe than today's factors in {count} of {all} scenarios. The "
            "worst family in each: {scenarios}.",
            count=len(failing),
            all=len(subject.scenarios),
            scenarios=_some(failing),
        )


def _origin(subject: Subject) -> Iterator[Text]:
    name, grid = subject.name, subject.study.settings.grid
    if name == CURRENT:
        yield Phrase("This note assesses today's factors. It proposes no change.")
    elif not subject.was_searched:
        yield Phrase("This note examines a set of factors that was given, not found by a search.")
    elif name == CALIBRATED:
        yield Phrase("This note proposes the best factors that the calibration found.")
    elif name == ROUNDED:
        yield Phrase(
            "This note proposes the best factors that the calibration found, in steps of {grid}.",
            grid=grid,
        )
    else:
        yield Phrase(
            "This note proposes the best set, in steps of {grid}, that changes no more than "
            "{count} of today's factors.",
            grid=grid,
            count=int(name.rpartition("_")[2]),
        )
    if note := subject.study.settings.set_notes.get(name):
        yield translated(note)
    recommended = subject.summary.get("recommended")
    if recommended not in (None, name) and name != CURRENT and CALIBRATED in subject.sets:
        yield Phrase("It is not the set that the study recommends.")


def _in_a_line(subject: Subject, changed: list[factors.Value]) -> Iterator[Phrase]:
    if subject.is_compared and 0 < len(changed) <= _IN_A_LINE:
        spec = factors.number_format(changed)
        changes = [
            joined(
                " ",
                [
                    factors.label_of(subject, each),
                    in_digits(each.today, spec),
                    "→",
                    in_digits(each.proposed, spec),
                ],
            )
            for each in changed
        ]
        yield Phrase("From today: {changes}.", changes=changes)


def _against_today(subject: Subject) -> Iterator[Text]:
    new, today = subject.proposed, subject.sets[CURRENT]
    if new["risk_change"] is not None:
        effect = Phrase(
            "The proposal changes the failure probability by {risk:+.1%}, and the resistance "
            "required by {resistance:+.1%}.",
            risk=new["risk_change"],
            resistance=new["resistance_change"],
        )
        yield joined(" ", [effect, *_beside_the_effect(subject)])
    yield Phrase(
        "The mean reliability index β goes from {mean_today:.2f} to {mean:.2f}, for a target of "
        "{target:.2f}. Its scatter goes from {std_today:.2f} to {std:.2f}, and the least β from "
        "{min_today:.2f} to {min:.2f}.",
        **{f"{key}_today": value for key, value in today["beta"].items()},
        **new["beta"],
        target=subject.summary["target_beta"],
    )
    everywhere = [subject.sets, *subject.scenarios.values()]
    verdict: Text = ""
    if not any(less_safe_families(sets, subject.name) for sets in everywhere):
        verdict = Phrase("No family's failure probability rises, and no family's least β falls.")
        if subject.scenarios:
            verdict = joined(" ", [verdict, Phrase("That also holds in every scenario.")])
    yield joined(" ", [verdict, _greatest_fall(subject)])
    if not subject.scenarios:
        yield Phrase("The proposal was not tried under other statistics or weights.")
    if unweighted := [
        Phrase("{family} ({rise:+.1%})", family=Name(name), rise=each["resistance_change"])
        for name, each in new["families"].items()
        if not subject.shares[name]
    ]:
        yield Phrase(
            "Families with no weight are not in these totals. Their resistance required changes "
            "too: {families}.",
            families=_some(unweighted),
        )


def _beside_the_effect(subject: Subject) -> Iterator[Phrase]:
    changes = [sets[subject.name]["risk_change"] for sets in subject.scenarios.values()]
    if changes := [change for change in changes if change is not None]:
        yield Phrase(
            "Over the scenarios, the change in risk runs from {low:+.1%} to {high:+.1%}.",
            low=min(changes),
            high=max(changes),
        )
    if (even := subject.proposed.get("even_risk_change")) is not None:
        yield Phrase(
            "That change in resistance, spread evenly over all members, would give {even:+.1%}.",
            even=even,
        )


def _greatest_fall(subject: Subject) -> Phrase:
    points = subject.points[subject.points["weight"] > 0]
    before, after = (points[f"beta_{name}"].to_numpy() for name in (CURRENT, subject.name))
    index = int((before - after).argmax())
    if before[index] - after[index] < 0.005:
        return Phrase("At no point that has weight does β fall by as much as 0.01.")
    return Phrase(
        "Point by point, β falls on {share:.0%} of the weight. The greatest fall is from "
        "{today:.2f} to {proposed:.2f}, in {point}.",
        share=subject.proposed["weaker_share"],
        today=float(before[index]),
        proposed=float(after[index]),
        point=subject.point(points.iloc[index]),
    )


def _alone(subject: Subject) -> Iterator[Phrase]:
    points = subject.points[subject.points["weight"] > 0]
    yield Phrase(
        "The mean reliability index β is {mean:.2f}, for a target of {target:.2f}, and its scatter "
        "is {std:.2f}. The failure probability is {risk:.1e}.",
        **subject.proposed["beta"],
        target=subject.summary["target_beta"],
        risk=subject.proposed["risk"],
    )
    yield Phrase(
        "The least β is {beta:.2f}, in {point}.",
        beta=subject.proposed["beta"]["min"],
        point=subject.point(points.iloc[int(points[f"beta_{subject.name}"].to_numpy().argmin())]),
    )


def _large_shares(subject: Subject) -> Iterator[Phrase]:
    """The total then says little of the other families."""
    own = subject.sets.get(CURRENT, subject.proposed)
    if sum(map(bool, subject.shares.values())) < 2 or not own["risk"]:
        return
    for name, weight in subject.shares.items():
        if (share := weight * own["families"][name]["risk"] / own["risk"]) > _LARGE_SHARE:
            values = {"family": Name(name), "share": share, "weight": weight}
            if CURRENT in subject.sets:
                yield Phrase(
                    "{family} holds {share:.0%} of today's risk, with {weight:.0%} of the weight.",
                    **values,
                )
            else:
                yield Phrase(
                    "{family} holds {share:.0%} of the risk, with {weight:.0%} of the weight.",
                    **values,
                )


def _bounds(subject: Subject, changed: list[factors.Value]) -> Iterator[Phrase]:
    at_bounds = {}
    for each in changed if subject.was_searched else ():
        low, high = subject.study.settings.factors.get(each.factor, (0, 0))
        if low < high and min(each.proposed - low, high - each.proposed) < 1e-4:
            symbol = subject.symbol(each.factor)
            at_bounds[symbol] = Phrase("{name} = {value:.2f}", name=symbol, value=each.proposed)
    if at_bounds:
        yield Phrase(
            "The limits of the search imposed these values, so they are choices and not findings: "
            "{factors}.",
            factors=list(at_bounds.values()),
        )
