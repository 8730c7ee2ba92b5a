"""The first page: what a committee must be told, then the proposal, then its reason."""

from collections.abc import Iterator, Mapping
from typing import Any

from calibrate.calibration.judge import Verdict, verdicts
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, Text, Urgent, joined
from calibrate.reports.document import Block, Caution, Paragraphs
from calibrate.reports.documents import original, placeholders, recommendation
from calibrate.reports.documents.note import factors
from calibrate.reports.documents.note.subject import Subject, translated

_NAMED = 5  # families, scenarios or edits that the first page names; later tables have them all
_IN_A_LINE = 4  # changes up to which a sentence gives them, as well as the table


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
    is_argued = subject.is_compared and subject.was_searched
    yield Paragraphs("heading", [Phrase("Why") if is_argued else Phrase("Reliability")])
    yield Paragraphs("bullet", subject.in_words([*_reasons(subject)]))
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
    yield from (subject.in_words(each.text) for each in placeholders.cautions(subject.study))
    if subject.edits:
        edits = Phrase(
            "These results rest on edited statistics. {edits}.", edits=_some(subject.edits)
        )
        effect = original.what_the_edit_did(subject.summary)
        yield joined(" ", [edits, *subject.in_words([*effect])])


def _losses(sets: Mapping[str, Any], name: str) -> dict[str, Verdict]:
    """The greatest rise in risk first, and then the greatest fall in the least β."""
    found = {f: each for f, each in verdicts(sets, name, CURRENT).items() if each.less_safe}
    order = sorted(found, key=lambda f: (-max(found[f].risk_change, 0), -found[f].beta_fall))
    return {family: found[family] for family in order}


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
    if losses := _losses(subject.sets, subject.name):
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
        if (losses := _losses(sets, subject.name))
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
        changes = subject.in_words(recommendation.in_words(subject.sets, subject.name))
        yield Phrase("From today: {changes}.", changes=changes)


def _reasons(subject: Subject) -> Iterator[Phrase]:
    summary, name = subject.summary, subject.name
    if not subject.is_compared:
        yield from _alone(subject)
    elif subject.was_searched:
        yield _aim(subject)
    yield from recommendation.effects(summary, name)
    yield from original.against_the_original(summary, name)
    if subject.is_compared and not subject.scenarios:
        yield Phrase("The proposal was not tried under other statistics or weights.")


def _aim(subject: Subject) -> Phrase:
    today = subject.sets[CURRENT]["beta"]
    if subject.summary.get("objective") == "least_risk":
        aim = Phrase("The aim is the least risk for the resistance that the study allows.")
    else:
        target = subject.summary["target_beta"]
        aim = Phrase("The aim is a more uniform β, close to {target:.2f}.", target=target)
    state = Phrase(
        "Today the reliability index β runs from {min:.2f} to {max:.2f}; the higher it is, the "
        "lower the risk of failure.",
        **today,
    )
    return joined(" ", [state, aim])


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
