"""How the code sizes the members: which design combination governs, and β against a lone factor."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.result import StudyResult
from calibrate.inputs.branches import branches
from calibrate.inputs.formulas import Formula
from calibrate.inputs.goal import CALIBRATED
from calibrate.phrases import Label, Name, Phrase, Text
from calibrate.reports.document import Block, Column, Figure, Lines, Series, Table, level_line
from calibrate.reports.documents.notation import in_symbols
from calibrate.study.family import Factors, Family

_STEPS = 41
_MOST_LINES = 6
_NAMED_CASES = 6


def design_blocks(result: StudyResult, sets: Sequence[str]) -> list[Block]:
    return [*_against_the_factor(result), *_governing(result, sets)]


def governing_design(family: Family, factors: Factors) -> tuple[list[str], Array]:
    """The terms that the design's max and where choose between, and each point's, by its index.

    Of terms that tie, as where a load is zero, the first is taken.
    """
    design, values = family.design, family.design_arguments(factors)
    terms: list[Formula] = branches(design, design.names, ("max", "where"))
    equal = [np.broadcast_to(np.isclose(t(values), design(values)), family.shape) for t in terms]
    index = np.where(np.any(equal, axis=0), np.argmax(equal, axis=0), len(terms))
    return [*(term.text for term in terms), design.text][: max(len(terms), index.max() + 1)], index


def _governing(result: StudyResult, sets: Sequence[str]) -> Iterator[Block]:
    """Families that share a design, their load cases and their material's factors share rows."""
    groups: dict[tuple[tuple[object, ...], ...], list[Name]] = {}
    for family in result.study.families:
        found = [governing_design(family, result.sets[name].factors.of(family)) for name in sets]
        if len(terms := found[-1][0]) < 2 or not family.settings.weight:
            continue
        rows = []
        for number, term in enumerate(terms):
            shares = [round(float(family.weights[i == number].sum()), 12) for _, i in found]
            governed = ((found[-1][1] == number) & (family.weights > 0)).any(axis=0)
            if any(shares):
                rows.append((in_symbols(term), *shares, _cases(family, np.flatnonzero(governed))))
        groups.setdefault(tuple(rows), []).append(Name(family.name))
    if not groups:
        return
    columns = [
        Column(Phrase("Families")),
        Column(Phrase("Design combination")),
        *(Column(Name(name), ".0%") for name in sets),
        Column(Phrase("Load cases that it governs ({name})", name=Name(sets[-1]))),
    ]
    cells = [
        [Phrase("{list}", list=names) if row is own[0] else "", *row]
        for own, names in groups.items()
        for row in own
    ]
    note = Phrase("The share of each family's weight for which that combination sizes the member.")
    yield Table(Phrase("Which design combination governs"), columns, cells, note)


def _cases(family: Family, cases: Array) -> Text:
    if len(cases) > _NAMED_CASES:
        return Phrase(
            "{count} of {all}", count=len(cases), all=int((family.cases.weights > 0).sum())
        )
    return Phrase("{list}", list=[Label(family.cases.labels[case]) for case in cases])


def _against_the_factor(result: StudyResult) -> Iterator[Block]:
    """From the tables, shifted so that they pass through the calibrated set's direct solves."""
    problem, assessor = result.goal.problem, result.goal.assessor
    if len(problem.free) != 1 or CALIBRATED not in result.sets:
        return
    (name,), best = problem.free, result.sets[CALIBRATED]
    x = np.linspace(*problem.ranges[name], _STEPS)
    curves: dict[Text, tuple[Array, Array]] = {}
    shares = [weights.sum() for weights in assessor.weights if weights.any()]
    for reliability, weights, solution in zip(
        assessor.reliabilities, assessor.weights, best.solutions, strict=True
    ):
        family, members = reliability.family, np.arange(len(weights))
        if weights.any():
            factors = best.factors.of(family)
            shift = solution.beta - reliability.estimate(family.sizes(factors), members)[0]
            with np.errstate(all="ignore"):
                sizes = (family.sizes(factors | {name: value}) for value in x)
                betas = (reliability.estimate(each, members)[0] + shift for each in sizes)
                rows = [(np.average(b, weights=weights), b[weights > 0].min()) for b in betas]
            curves[Name(family.name)] = tuple(np.array(rows).T)
    means, leasts = zip(*curves.values(), strict=True)
    overall = np.average(means, axis=0, weights=shares), np.min(leasts, axis=0)
    curves = {Phrase("All points"): overall} | (curves if 1 < len(curves) <= _MOST_LINES else {})
    target = level_line(
        Phrase("target {target:.2f}", target=result.goal.target), x, result.goal.target
    )
    panels = [
        Lines(
            title,
            Name(name),
            "β",
            [*(Series(k, x, v[part], i) for i, (k, v) in enumerate(curves.items())), target],
        )
        for part, title in enumerate((Phrase("Mean β"), Phrase("Least β")))
    ]
    note = Phrase(
        "Interpolated from the tables. The calibrated value is {name} = {value:.3f}.",
        name=Name(name),
        value=best.factors.shared[name],
    )
    yield Figure("beta-against-factor", Phrase("β against {name}", name=Name(name)), panels, note)
