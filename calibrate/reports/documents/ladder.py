"""The ladder of proposals: what each further change of a factor buys, and what it costs."""

import re

from calibrate.inputs.goal import CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import Block, Column, Figure, Lines, Series, Table
from calibrate.reports.documents.recommendation import Summary, changes, in_words, risk_range
from calibrate.reports.documents.risk import objective_format


def steps_of(summary: Summary) -> list[str]:
    """The sets that a run made with one change, with two, and so on."""
    sets = summary["factor_sets"].items()
    return [
        name for name, each in sets if re.fullmatch(r"changes_\d+", name) and "on_bounds" in each
    ]


def ladder(summary: Summary) -> list[Block]:
    """It ends with the set in which every factor may change."""
    if not (steps := steps_of(summary)):
        return []
    steps += [ROUNDED] * (ROUNDED in summary["factor_sets"])
    known = all(summary["factor_sets"][name]["risk_change"] is not None for name in steps)
    return [_table(summary, steps), *([_figure(summary, steps)] if known else [])]


def _label(summary: Summary, name: str) -> Text:
    count = len({each.factor for each in changes(summary["factor_sets"], name)})
    label = Phrase("any number: {count}", count=count) if name == ROUNDED else Name(name)
    if name == summary["recommended"]:
        return Phrase("{what} ({whose})", what=label, whose=Phrase("recommended"))
    return label


def _table(summary: Summary, steps: list[str]) -> Table:
    sets, rows = summary["factor_sets"], []
    for name in steps:
        own, ends = sets[name], risk_range(summary, name)
        rows.append(
            [
                _label(summary, name),
                in_words(sets, name),
                own["risk_change"],
                *([ends[1] if ends else None] * bool(summary["scenarios"])),
                own["resistance_change"],
                own["even_risk_change"],
                own["greatest_fall"],
                own["objective"],
            ]
        )
    columns = [
        Column(Phrase("Changes allowed")),
        Column(Phrase("Changes from today")),
        Column(Phrase("Risk"), "+.1%"),
        *[Column(Phrase("Risk, in the worst scenario"), "+.1%")] * bool(summary["scenarios"]),
        Column(Phrase("Resistance required"), "+.1%"),
        Column(Phrase("Risk, with that spread evenly"), "+.1%"),
        Column(Phrase("Greatest fall in β"), ".2f"),
        Column(Phrase("Objective"), objective_format(summary)),
    ]
    note = Phrase(
        "Each row is the best set on the grid, by the study's objective and constraints, that "
        "changes at most so many factors. With any number, every factor takes one value for all "
        "materials, so that row need not be the best. Today's objective is {today:.4g}.",
        today=sets[CURRENT]["objective"],
    )
    return Table(Phrase("The fewest changes"), columns, rows, note)


def _figure(summary: Summary, steps: list[str]) -> Figure:
    sets = summary["factor_sets"]

    def percent(key: str, names: list[str]) -> list[float]:
        return [100 * sets[name][key] for name in names]

    path = [CURRENT, *steps]
    even = [name for name in path if sets[name]["even_risk_change"] is not None]
    even.sort(key=lambda name: sets[name]["resistance_change"])
    series = [
        Series("", percent("resistance_change", path), percent("risk_change", path), 0, "dotted"),
        Series(
            Phrase("the same resistance, spread evenly"),
            percent("resistance_change", even),
            percent("even_risk_change", even),
            style="reference",
        ),
    ]
    for colour, name in enumerate(steps, start=1):
        x, y = (percent(key, [name]) for key in ("resistance_change", "risk_change"))
        if ends := risk_range(summary, name):
            series += [Series("", x, [100 * end], colour, edge=True) for end in ends]
        series.append(Series(_label(summary, name), x, y, colour, "points"))
    notes = [
        Phrase("A proposal under the black line buys more safety than stronger members would.")
    ]
    if summary["scenarios"]:
        notes.append(Phrase("Each bar is the range over the scenarios."))
    panel = Lines("", Phrase("Resistance required, %"), Phrase("Change in risk, %"), series)
    title = Phrase("What each further change buys, and costs")
    return Figure("ladder", title, [panel], joined(" ", notes))
