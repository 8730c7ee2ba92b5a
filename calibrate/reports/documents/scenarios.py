"""How a proposal fares under each of the study's doubts."""

from collections.abc import Callable
from itertools import starmap
from typing import Any

from calibrate.calibration.judge import Verdict, verdicts
from calibrate.calibration.safety import Sets, less_safe_families
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase, Text, joined
from calibrate.reports.document import Block, Column, Table
from calibrate.reports.documents.notation import change_in_words
from calibrate.reports.documents.recommendation import Summary, scenario_sets


def scenario_blocks(summary: Summary, name: str) -> list[Block]:
    if not summary.get("scenarios"):
        return []
    return [
        overview(summary, name),
        *holding(summary),
        risk_by_family(summary, name),
        least_beta_by_family(summary, name),
    ]


def _with_the_study(summary: Summary) -> dict[Text, Sets]:
    scenarios: dict[Text, Sets] = {
        Name(name): sets for name, sets in scenario_sets(summary).items()
    }
    return {Phrase("The study itself"): summary["factor_sets"], **scenarios}


def overview(summary: Summary, name: str) -> Table:
    described = [{"note": "", "safeguard": summary["safeguard"]}, *summary["scenarios"].values()]
    rows = [
        [
            label,
            Name(each["note"]),
            Phrase("yes") if each["safeguard"] == "families" else Phrase("no"),
            sets[CURRENT]["beta"]["mean"],
            sets[name]["risk_change"],
            sets[name]["resistance_change"],
            Phrase(
                "{parts}",
                parts=[*map(Name, less_safe_families(sets, name))] or [Phrase("no family")],
            ),
        ]
        for (label, sets), each in zip(_with_the_study(summary).items(), described, strict=True)
    ]
    columns = [
        Column(Phrase("Scenario")),
        Column(Phrase("What it doubts")),
        Column(Phrase("Binds")),
        Column(Phrase("Today's mean β"), ".2f"),
        Column(Phrase("Risk"), "+.1%"),
        Column(Phrase("Resistance required"), "+.1%"),
        Column(Phrase("Families less safe")),
    ]
    note = Phrase(
        "Each change is against today's factors in that same scenario. Where a scenario binds, "
        "the search admits no set that makes one of its families less safe."
    )
    title = Phrase("The factors “{name}” in each scenario", name=Name(name))
    return Table(title, columns, rows, note)


def holding(summary: Summary) -> list[Phrase]:
    """Which scenarios hold the optimum, if there was a search."""
    if not summary["leeway"]:
        return []
    held = [
        Phrase("{what} ({whose})", what=Name(hold["name"]), whose=[*map(Name, hold["families"])])
        if hold["families"]
        else Name(hold["name"])
        for hold in summary["held_by"]
        if hold["kind"] == "scenario"
    ]
    if not held:
        return [Phrase("No scenario holds the optimum.")]
    return [
        Phrase("With every factor free, the optimum is held by these scenarios: {held}.", held=held)
    ]


def risk_by_family(summary: Summary, name: str) -> Table:
    title = Phrase("The change in each family's risk, by scenario")
    note = Phrase("With the factors “{name}”. Any rise makes a family less safe.", name=Name(name))
    return _by_family(summary, name, title, note, "+.1%", lambda each: each.risk_change)


def least_beta_by_family(summary: Summary, name: str) -> Table:
    title = Phrase("The change in each family's least β, by scenario")
    note = Phrase("With the factors “{name}”. Any fall makes a family less safe.", name=Name(name))
    return _by_family(summary, name, title, note, "+.2f", lambda each: -each.beta_fall)


def _by_family(
    summary: Summary,
    name: str,
    title: Text,
    note: Text,
    spec: str,
    read: Callable[[Verdict], float],
) -> Table:
    judged = {
        label: verdicts(sets, name, CURRENT) for label, sets in _with_the_study(summary).items()
    }

    def cell(verdict: Verdict | None) -> Any:
        if verdict is None:
            return None
        return "∞" if (value := read(verdict)) == float("inf") else value

    rows = [
        [Name(family), *(cell(own.get(family)) for own in judged.values())]
        for family in dict.fromkeys(family for own in judged.values() for family in own)
    ]
    columns = [Column(Phrase("Family")), *(Column(label, spec) for label in judged)]
    return Table(title, columns, rows, note)


def definitions(summary: Summary) -> list[Block]:
    """Each scenario's changes, as the study file has them."""
    rows = [
        [Name(name), joined("; ", starmap(change_in_words, each["changes"].items()))]
        for name, each in summary["scenarios"].items()
    ]
    columns = [Column(Phrase("Scenario")), Column(Phrase("In the study file"))]
    return [Table(Phrase("What each scenario changes"), columns, rows)] if rows else []
