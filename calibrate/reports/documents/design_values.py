"""The report of `design-values`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from calibrate.phrases import Label, Name, Phrase, Text, joined
from calibrate.reports.document import Block, Column, Document, Section, Table
from calibrate.reports.documents.envelopes import member_label
from calibrate.reports.documents.run import DISCLAIMER, caution

Summary = Mapping[str, Any]
_IMPLIED, _TODAY = Column(Phrase("Implied"), ".3f"), Column(Phrase("Today"), ".3f")


def design_values_document(summary: Summary) -> Document:
    lead: list[Block] = [*_the_design(summary), *map(caution, summary["warnings"])]
    if summary["factors_today"]:
        lead.append(_factor_table(summary))
    lead += [_load_table(label, loads) for label, loads in summary["loads"].items()]
    for label, found in summary["combinations"].items():
        lead.append(_design_point(summary, label, found))
        if found["steps"]:
            lead.append(_steps_at_the_design_point(label, found["steps"]))
    if steps := summary["design_steps"]:
        columns = [Column(Phrase("Step of the check")), Column(Phrase("Value"), ".5g")]
        rows = [list(row) for row in steps.items()]
        lead.append(Table(Phrase("Steps of the design, with today's factors"), columns, rows))
    title = Phrase(
        "Design values: {family} ({member}; {case})",
        family=Name(summary["family"]),
        member=member_label(summary["family"], summary["member"]),
        case=Label(summary["load_case"]),
    )
    return Document(title, [Section(Phrase("Summary"), [*lead, DISCLAIMER])])


def _amount(summary: Summary, found: Summary) -> Phrase:
    if not found["dead_load"]:
        return Phrase("a size z of {size:.5g}", **found)
    if summary["over_dead_load"]:
        return Phrase("a nominal dead load effect of {dead_load:.5g}", **found)
    return Phrase("the load case's loads times {dead_load:.5g}", **found)


def _the_design(summary: Summary) -> Iterator[Phrase]:
    size, today, own = summary["size"], summary["size_today"], summary["by_method"]
    falls = summary["combinations"][summary["governing"]]["falls"]
    if size:
        yield Phrase(
            "FORM gives β = {target_beta:.2f} with {amount}.",
            amount=_amount(summary, summary),
            **summary,
        )
        if len(summary["combinations"]) > 1:
            yield Phrase("The combination {governing} governs.", **summary)
        if falls:
            yield Phrase("β falls as z grows, so this is the greatest z that meets the target.")
    else:
        yield Phrase(
            "The point meets β = {target_beta:.2f} by FORM with no resistance at all, so it "
            "implies no factors.",
            **summary,
        )
    if today is not None:
        amount = _amount(summary, {"size": today, "dead_load": summary["dead_load_today"]})
        sentences = [Phrase("Today's design is that with {amount}.", amount=amount)]
        if today and not falls:
            sentences.append(
                Phrase(
                    "For the same loads, the resistance would change by {change:+.1%}.",
                    change=size / today - 1,
                )
            )
        yield joined(" ", sentences)
    if own["method"] != "form" and (size or own["size"]):
        yield Phrase(
            "By the study's method, {method}, FORM's design has β = {beta:.2f}, and the target "
            "is met with {amount}.",
            method=Name(f"method.{own['method']}"),
            beta=own["beta"],
            amount=_amount(summary, own),
        )


def _factor_table(summary: Summary) -> Table:
    today = summary["factors_today"]
    notes = [
        Phrase(
            "γ_R is the characteristic resistance over its design value; it stands for all the "
            "factors on the resistance."
        )
        if "gamma_R" in today
        else Phrase("The design has no factor on the resistance, so these cover that too."),
        Phrase(
            "The load factors include the load model error. Each comes from its own combination, "
            "so together they can design a little above the target."
        ),
    ]
    rows = [[Name(name), summary["factors"][name], value] for name, value in today.items()]
    columns = [Column(Phrase("Factor")), _IMPLIED, _TODAY]
    return Table(Phrase("Implied factors"), columns, rows, joined(" ", notes))


def _load_table(label: str, loads: Sequence[Summary]) -> Table:
    def product(powers: Mapping[str, float]) -> Text:
        return joined(
            " · ",
            [Name(n) if p == 1 else joined("^", [Name(n), f"{p:g}"]) for n, p in powers.items()],
        )

    columns = [Column(Phrase("Load")), Column(Phrase("Factor"))]
    columns += [Column(Phrase("Characteristic"), ".4g"), Column(Phrase("Design value"), ".4g")]
    rows = [
        [
            " + ".join(" · ".join(names) for names in load["variables"] if names),
            product(load["factors"]),
            *(load[key] for key in ("characteristic", "design_value", "factor", "today")),
        ]
        for load in loads
    ]
    name = label if isinstance(label, Phrase) else Name(label)
    return Table(Phrase("Load effects: {label}", label=name), [*columns, _IMPLIED, _TODAY], rows)


def _steps_at_the_design_point(label: str, steps: Summary) -> Table:
    columns = [Column(Phrase("Step of the check")), Column(Phrase("Nominal"), ".5g")]
    columns.append(Column(Phrase("Design value"), ".4g"))
    rows = [[name, each["nominal"], each["design_value"]] for name, each in steps.items()]
    return Table(Phrase("Steps of {label} at its design point", label=Name(label)), columns, rows)


def _design_point(summary: Summary, label: str, found: Summary) -> Table:
    columns = [Column(Phrase("Variable")), Column(Phrase("Nominal"), ".5g")]
    columns += [Column(Phrase("Design value"), ".5g"), Column(Phrase("Design over nominal"), ".3f")]
    title = Phrase(
        "Design point of {label}, at β = {beta:.2f} with {amount}",
        label=Name(label),
        beta=found["beta"],
        amount=_amount(summary, found),
    )
    rows = [[Name(name), *each.values()] for name, each in found["variables"].items()]
    note = Phrase("L_W is the greatest sum of live load and wind in the reference period.")
    is_process = summary["by_method"]["method"] == "process"
    return Table(title, [*columns, Column("α", "+.3f")], rows, note if is_process else "")
