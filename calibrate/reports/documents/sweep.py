"""The report of a sweep: the factors and β against what was varied."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from calibrate.analyses.sweeps.effects import moved_factors
from calibrate.analyses.sweeps.runner import Outcome
from calibrate.calibration.safety import alarms
from calibrate.inputs.goal import CALIBRATED
from calibrate.inputs.records import is_number
from calibrate.phrases import Name, Phrase, Text
from calibrate.reports.document import (
    Block,
    Column,
    Document,
    Figure,
    Lines,
    Section,
    Series,
    Span,
    Spans,
    Table,
)
from calibrate.reports.documents.envelopes import beta_columns
from calibrate.reports.documents.risk import (
    long_family_risk_table,
    objective_format,
)
from calibrate.reports.documents.run import DISCLAIMER, caution
from calibrate.reports.documents.sweep_cases import MOST_LINES, case_label, cell, groups_of
from calibrate.reports.documents.sweep_risk import (
    cases_risk_table,
    frontier_blocks,
    less_safe_cases,
    place_of,
    risk_intervals,
)

_MOST_ROWS = 200  # a longer table is in the workbook only


def _cases_table(good: Sequence[Outcome], keys: Sequence[str]) -> Table:
    names = moved_factors(good)
    columns = [*map(Column, keys), *(Column(Name(name), ".3f") for name in names), *beta_columns()]
    rows = []
    for summary in good:
        found = summary["factor_sets"][CALIBRATED]
        varied = [cell(summary["changes"][key]) for key in keys]
        rows.append(
            [
                *varied,
                *map(found["factors"].get, names),
                *found["beta"].values(),
                found["objective"],
            ]
        )
    objective = Column(Phrase("Objective"), objective_format(good[0]) if good else "")
    return Table(Phrase("Calibrated factors"), [*columns, objective], rows)


def _warnings(good: Sequence[Outcome]) -> Iterator[Block]:
    """One for those that differ only in their numbers. Less safe families have their own."""
    alike = defaultdict(list)
    for summary in good:
        less_safe = alarms(summary["factor_sets"])
        for warning in (each for each in summary["warnings"] if each not in less_safe):
            alike[re.sub(r"(?<!\w)\d[\d.]*", "", warning)].append(warning)
    for each in alike.values():
        first, count = each[0], len(each)
        if len(set(each)) == 1:
            yield caution(Phrase("{warning} (cases: {count})", warning=first, count=count))
        else:
            yield caution(
                Phrase("{warning} (cases like this: {count})", warning=first, count=count)
            )


def _plot(good: Sequence[Outcome], keys: Sequence[str], index: int, sampled: bool) -> Figure:
    """A line for each combination of the other keys; or points, where lines would be too many."""
    key, others = keys[index], [*keys[:index], *keys[index + 1 :]]
    values = list(dict.fromkeys(cell(summary["changes"][key]) for summary in good))
    ticks = [] if all(map(is_number, values)) else values
    groups = groups_of(good, others)
    joined = not sampled and len(groups) <= MOST_LINES

    def place(summary: Outcome) -> float:
        value = cell(summary["changes"][key])
        return float(ticks.index(value) if ticks else value)

    def panel(label: Text, read: Callable[[Any], float]) -> Lines:
        series = []
        for colour, group in enumerate(groups if joined else [good], start=1):
            group = sorted(group, key=place)
            x, y = [*map(place, group)], [read(s["factor_sets"][CALIBRATED]) for s in group]
            name = case_label(group[0], others) if joined and others else ""
            series.append(
                Series(name, x, y, colour if joined else 2, "solid" if joined else "points")
            )
        return Lines(label, key, "", series, ticks=[str(tick) for tick in ticks])

    def reader(table: str, name: str) -> Callable[[Any], float]:
        return lambda found: float(found[table].get(name, "nan"))

    panels = [panel(Name(name), reader("factors", name)) for name in moved_factors(good)]
    panels += [
        panel(c.label, reader("beta", k))
        for c, k in zip(beta_columns(), ("mean", "std", "min"), strict=False)
    ]
    if all(place_of(summary["factor_sets"][CALIBRATED]) for summary in good):
        panels += [
            panel(Phrase("Failure probability, % change"), lambda s: 100 * s["risk_change"]),
            panel(Phrase("Resistance required, % change"), lambda s: 100 * s["resistance_change"]),
        ]
    return Figure(
        f"sweep-{index + 1}", Phrase("Factors and β against {key}", key=key), panels, columns=3
    )


def _effects(effects: Mapping[str, Any]) -> Iterator[Block]:
    factors, ranking = effects["factors"], effects["ranking"]
    columns = [
        Column(Phrase("Factor")),
        *(Column(label, ".3f") for label in ("5 %", "50 %", "95 %")),
    ]
    yield Table(
        Phrase("Intervals of the factors"),
        [*columns, Column("R²", ".2f")],
        [[Name(name), *each.values()] for name, each in factors.items()],
        Phrase("R² is how much of a factor's variance the linear effects below explain."),
    )
    title = Phrase("Inputs ranked by their effect")
    yield Table(
        title,
        [
            Column(Phrase("Setting")),
            Column(Phrase("Effect"), ".3f"),
            *(Column(Name(n), "+.3f") for n in factors),
        ],
        [[each["key"], each["size"], *each["effects"].values()] for each in ranking],
        Phrase("Each factor's change as the input crosses its range, and their root mean square."),
    )
    bars = Span("", [each["size"] for each in ranking], 2)
    yield Figure(
        "effects", title, [Spans("", Phrase("Effect"), [each["key"] for each in ranking], [bars])]
    )


def sweep_document(
    name: str,
    outcomes: Sequence[Outcome],
    keys: Sequence[str],
    sampled: bool,
    effects: Mapping[str, Any] | None,
) -> Document:
    good = [outcome for outcome in outcomes if "error" not in outcome]
    lead: list[Block] = [
        *less_safe_cases(good, keys),
        Phrase("{good} of {all} cases were calibrated.", good=len(good), all=len(outcomes)),
    ]
    lead += [
        caution(
            Phrase(
                "The case {case} failed: {error}",
                case=case_label(outcome, keys),
                error=outcome["error"],
            )
        )
        for outcome in outcomes
        if "error" in outcome
    ]
    lead += _warnings(good)
    if effects:
        lead += _effects(effects)
    cases = [_cases_table(good, keys), cases_risk_table(good, keys)]
    frontier = list(frontier_blocks(good, keys, sampled))
    if not sampled:
        lead += cases
    elif good:
        lead.append(risk_intervals(good))
    sections = [Section(Phrase("Summary"), [*lead, *frontier, DISCLAIMER])]
    if good:
        plots = [_plot(good, keys, index, sampled) for index in range(len(keys))]
        labelled = [(case_label(each, keys), each["factor_sets"][CALIBRATED]) for each in good]
        by_family = long_family_risk_table(labelled, Phrase("Case"))
        sections += [
            Section(Phrase("Plots"), plots),
            Section(Phrase("Cases"), cases[:1], on_page=sampled),
            Section(Phrase("Risk and cost"), cases[1:], on_page=sampled),
            Section(Phrase("By family"), [by_family], on_page=len(by_family.rows) <= _MOST_ROWS),
        ]
    return Document(Phrase("Sweep of {study}", study=name), sections)
