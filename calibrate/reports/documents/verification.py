"""The report of `verify`."""

from collections.abc import Mapping, Sequence
from typing import Any

from calibrate.phrases import Label, Name, Phrase, Text, joined
from calibrate.reports.document import (
    Block,
    Column,
    Document,
    Figure,
    Lines,
    Section,
    Series,
    Table,
    level_line,
)
from calibrate.reports.documents.envelopes import member_label
from calibrate.reports.documents.run import caution

METHODS = ("form", "sorm", "sampling")
# A run's β may lie this far outside sampling's interval before the report warns: twice what
# integration is tested to, and for FORM and SORM about 40 % in failure probability.
_INTEGRATION_ERROR, _APPROXIMATION_ERROR = 0.02, 0.1


def has_failed(method: str, points: Sequence[Mapping[str, Any]]) -> bool:
    """A run that integrates needs no design point, so only sampling must give an opinion on it."""
    needed = METHODS if method in ("form", "sorm") else ("sampling",)
    return any(point[key] is None for point in points for key in needed)


def _disagreement(method: str, points: Sequence[Mapping[str, Any]], outdated: bool) -> list[Block]:
    approximate = method in ("form", "sorm")
    allowed = _APPROXIMATION_ERROR if approximate else _INTEGRATION_ERROR

    def is_outside(point: Mapping[str, Any]) -> bool:
        low, high = point["interval"]
        below = low is not None and point["run"] < low - allowed
        return below or (high is not None and point["run"] > high + allowed)

    if not (outside := [p for p in points if p["sampling"] is not None and is_outside(p)]):
        return []
    worst = max(outside, key=lambda point: abs(point["run"] - point["sampling"]))
    finding = Phrase(
        "Sampling does not confirm the run at {count} of the {total} points. "
        "At {family} ({member}; {case}) the run has β = {run:.2f}, and sampling {sampling:.2f}.",
        count=len(outside),
        total=len(points),
        family=Name(worst["family"]),
        member=member_label(worst["family"], worst["member"]),
        case=Label(worst["load_case"]),
        run=worst["run"],
        sampling=worst["sampling"],
    )
    advice = (
        Phrase('Set method = "exact" to remove the error of the approximation.')
        if approximate and not outdated
        else Phrase("Run the study again, and do not rely on these points if the gap remains.")
    )
    return [caution(joined(" ", [finding, advice]))]


def verification_document(summary: Mapping[str, Any]) -> Document:
    points: Sequence[Mapping[str, Any]] = summary["points"]
    complete = [point for point in points if all(point[key] is not None for key in METHODS)]
    lead: list[Block] = [
        Phrase(
            "The set {name}, found by {method}. "
            "Sampling has {samples} samples for each combination.",
            name=Name(summary["factor_set"]),
            method=Name(f"method.{summary['method']}"),
            samples=summary["samples"],
        )
    ]
    if summary["method"] == "process":
        lead.append(
            Phrase(
                "Sampling simulates histories of live load and wind. FORM and SORM use the same "
                "lifetime load as the run, so they are no check on it."
            )
        )
    lead += map(caution, summary["warnings"])
    lead += _disagreement(summary["method"], points, outdated=bool(summary["warnings"]))
    if has_failed(summary["method"], points):
        lead.append(caution(Phrase("A method failed on some points. Their cells are empty.")))
    elif len(complete) < len(points):
        lead.append(
            Phrase(
                "At some points FORM or SORM has no answer, as at a corner, and its cell is empty. "
                "The run does not rely on them."
            )
        )
    if gaps := [p["run"] - p["sampling"] for p in points if p["sampling"] is not None]:
        lead.append(
            Phrase(
                "The run's β less sampling's lies between {low:+.3f} and {high:+.3f}.",
                low=min(gaps),
                high=max(gaps),
            )
        )
    if complete:
        x = [point["sampling"] for point in complete]
        series = [
            Series(
                Name(f"method.{key}"),
                x,
                [p[key] - p["sampling"] for p in complete],
                colour,
                "points",
            )
            for colour, key in enumerate(METHODS[:2], start=1)
        ]
        series.append(level_line("", x, 0))
        panel = Lines("", Phrase("β by sampling"), Phrase("β less that by sampling"), series)
        lead.append(Figure("verification", Phrase("FORM and SORM against sampling"), [panel]))
    labels: list[Text] = [Phrase("Run"), "FORM", "SORM", Phrase("Sampling")]
    labels += [Label("2.5 %"), Label("97.5 %")]
    columns = [*map(Column, (Phrase("Family"), Phrase("Member"), Phrase("Load case")))]
    columns += [Column(label, ".3f") for label in labels]
    for chosen, title in (
        ("weakest", Phrase("Weakest points")),
        ("sample", Phrase("A sample of the rest")),
    ):
        rows = [
            [
                Name(p["family"]),
                member_label(p["family"], p["member"]),
                Label(p["load_case"]),
                p["run"],
                *map(p.get, METHODS),
                *p["interval"],
            ]
            for p in points
            if p["chosen"] == chosen
        ]
        lead += [Table(title, columns, rows)] * bool(rows)
    return Document(
        Phrase("A second opinion on {study}", **summary), [Section(Phrase("Summary"), lead)]
    )
