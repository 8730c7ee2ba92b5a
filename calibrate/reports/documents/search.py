"""What the search learnt: what holds the factors, how far each can move, and the swarm's path."""

from collections.abc import Iterator

import numpy as np

from calibrate.calibration.active_constraints import Hold
from calibrate.calibration.result import StudyResult
from calibrate.inputs.goal import CALIBRATED
from calibrate.phrases import Name, Phrase
from calibrate.reports.document import (
    Block,
    Column,
    Figure,
    Lines,
    Series,
    Span,
    Spans,
    Table,
)


def holds_table(result: StudyResult) -> list[Block]:
    if not result.findings.holds:
        return []
    labels = (Phrase("Objective"), Phrase("Failure probability"), Phrase("Resistance required"))
    columns = [Column(Phrase("Limit")), Column(Phrase("If it were"))]
    rows = [
        [*_limit(result, hold), hold.objective_change, hold.risk_change, hold.resistance_change]
        for hold in result.findings.holds
    ]
    note = Phrase(
        "Each row calibrates again with that one limit eased, and gives the change from the "
        "calibrated factors."
    )
    title = Phrase("What holds the calibrated factors, and what it costs")
    return [Table(title, [*columns, *(Column(label, "+.1%") for label in labels)], rows, note)]


def _limit(result: StudyResult, hold: Hold) -> tuple[Phrase, Phrase]:
    """The limit, and what it is eased to."""
    problem, name, lifted = result.goal.problem, Name(hold.name), Phrase("lifted")
    if hold.kind in ("lower_bound", "upper_bound"):
        low, high = problem.ranges[hold.name]
        sign, bound = ("≥", low) if hold.kind == "lower_bound" else ("≤", high)
        return _bounded(name, sign, bound), _bounded(name, sign, hold.eased_to)
    if hold.kind == "scenario":
        return Phrase("The scenario “{name}”", name=name), lifted
    if hold.kind == "floor":
        return _bounded("β", "≥", problem.floor), lifted
    if hold.kind == "budget":
        return (
            Phrase("Resistance required ≤ {budget:+.1%}", budget=problem.budget),
            Phrase("≤ {budget:+.1%}", budget=hold.eased_to),
        )
    if not hold.name:
        return Phrase("The whole safeguard"), lifted
    safeguards = {
        "risk": Phrase("{family}: no more risk than today", family=name),
        "least": Phrase("{family}: no lower least β than today", family=name),
        "safeguard": Phrase("{family}: as safe as today", family=name),
    }
    return safeguards[hold.kind], lifted


def _bounded(name: str, sign: str, bound: float | None) -> Phrase:
    return Phrase("{name} {sign} {bound:.2f}", name=name, sign=sign, bound=bound)


def search_blocks(result: StudyResult) -> Iterator[Block]:
    if result.findings.history:
        yield from _leeway(result)
        yield _convergence(result)


def _convergence(result: StudyResult) -> Figure:
    stages, objectives = map(np.array, zip(*result.findings.history, strict=True))
    steps = np.arange(1, len(stages) + 1)
    labels = {
        "swarm": Phrase("the swarm's best"),
        "descents": Phrase("local searches, on the sample"),
        "polish": Phrase("local searches, on all points"),
        "direct": Phrase("direct solves"),
    }
    series = [Series("", steps, objectives, 0, "dotted")] + [
        Series(label, steps[stages == stage], objectives[stages == stage], colour, "points")
        for colour, (stage, label) in enumerate(labels.items(), start=1)
    ]
    return Figure(
        "convergence",
        Phrase("The search, stage by stage"),
        [Lines("", Phrase("Step"), Phrase("Objective"), series)],
        Phrase(
            "The objective is over all points. The first two stages see only a sample of the "
            "members, and may break a constraint, so theirs can rise, or lie below the final one."
        ),
    )


def _leeway(result: StudyResult) -> Iterator[Block]:
    leeway, ranges = result.findings.leeway, result.study.settings.factors
    factors = result.sets[CALIBRATED].factors.shared
    title = Phrase("How far each factor can move for a 5 % worse objective")
    note = Phrase(
        "Each factor moves alone, and stops where it would break the minimum β, the safeguard or "
        "the budget. It may pass its own bounds."
    )
    low, high = np.array([*leeway.values()]).T
    span = Span("", [factors[name] for name in leeway], 2, low, high)
    yield Figure("leeway", title, [Spans("", Phrase("Factor"), [*map(Name, leeway)], [span])], note)
    labels = (
        Phrase("From"),
        Name(CALIBRATED),
        Phrase("To"),
        Phrase("Lower bound"),
        Phrase("Upper bound"),
    )
    rows = [[Name(n), leeway[n][0], factors[n], leeway[n][1], *ranges[n]] for n in leeway]
    yield Table(title, [Column(Phrase("Factor")), *(Column(each, ".3f") for each in labels)], rows)
