"""The sections of the report, and its sentences."""

from collections.abc import Iterator

import numpy as np

from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.cautions import cautions
from calibrate.analyses.fitting.estimate import FittedVariable, distribution_name
from calibrate.phrases import Phrase, Text, joined
from calibrate.reports.document import Block, Caution, Column, Document, Section, Table
from calibrate.reports.documents.fit import figures, tables

ROWS_ON_PAGE = 300  # rows; the workbook has them all


def fit_document(analysis: Analysis) -> Document:
    whole, groups = analysis.whole, analysis.groups
    summary: list[Block] = [joined(" ", _what_was_read(analysis)), tables.statistics(analysis)]
    summary += [Caution(Phrase("Warning: {warning}", warning=each)) for each in cautions(analysis)]
    if not groups:
        summary += tables.return_levels(whole)
        summary += [_choice(whole), tables.candidates(whole, "", _how_ranked(analysis))]
        summary.append(tables.comparison(analysis, whole, analysis.rows))
    summary.append(figures.overview(analysis))
    sections = [Section(Phrase("Summary"), summary)]

    if trends := [trend for trend in analysis.trends if trend.slices]:
        blocks: list[Block] = [figures.against(analysis, trends)]
        blocks += [tables.trend(analysis, trend) for trend in trends]
        sections.append(Section(Phrase("Trends"), blocks))
    if groups:
        blocks = [_how_ranked(analysis), figures.of_groups(analysis)]
        blocks += [tables.candidates(each, name, _choice(each)) for name, each in groups.items()]
        sections.append(Section(Phrase("Distributions"), blocks))
    sections.append(Section(Phrase("Statistical uncertainty"), list(_uncertainty(analysis))))
    sections.append(Section(Phrase("Inputs"), list(_inputs(analysis))))
    if left_out := _left_out(analysis):
        on_page = len(left_out.rows) <= ROWS_ON_PAGE
        sections.append(Section(Phrase("Rows left out"), [left_out], on_page))
    sections.append(Section(Phrase("Rows used"), [_rows_used(analysis)], on_page=False))
    return Document(
        Phrase("Statistics of {name} from {file}", name=analysis.name, file=analysis.file), sections
    )


def _what_was_read(analysis: Analysis) -> Iterator[Text]:
    selection, counts = analysis.selection, analysis.count_left_out()
    yield Phrase("Rows used: {used} of {read}.", used=len(analysis.rows), read=len(selection.table))
    causes = {
        "condition": Phrase("by the condition, {count}", count=counts["condition"]),
        "unusable": Phrase("with no usable value, {count}", count=counts["unusable"]),
        "outlier": Phrase("as outliers, {count}", count=counts["outlier"]),
    }
    if counts:
        told = joined("; ", [phrase for cause, phrase in causes.items() if counts[cause]])
        yield Phrase("Left out: {causes}. The workbook names each.", causes=told)
    if skipped := selection.table.skipped:
        yield Phrase(
            "Other parts of the file that are not read, and that the report names: {count}.",
            count=len(skipped),
        )


def _choice(estimate: FittedVariable) -> Text:
    name, alike = distribution_name(estimate.chosen.name), estimate.alike
    if estimate.options.distribution:
        why = Phrase("The distribution is {name}, as you asked.", name=name)
    elif estimate.chosen.is_rejected:
        why = Phrase(
            "The distribution is {name}. It does not fit well, but is the nearest that may be "
            "chosen unasked.",
            name=name,
        )
    elif np.isnan(estimate.chosen.distance):
        return Phrase(
            "The distribution is the customary {name}: so few values test none.", name=name
        )
    elif estimate.chosen is estimate.customary:
        why = Phrase(
            "The distribution is {name}: it is a customary one, and the data do not reject it.",
            name=name,
        )
    else:
        why = Phrase(
            "The distribution is {name}, as the data reject the customary {customary}.",
            name=name,
            customary=distribution_name(estimate.customary.name),
        )
    names = [distribution_name(each.name) for each in alike]
    tie = Phrase("The data cannot tell these apart: {names}.", names=names) if alike[1:] else ""
    return joined(" ", [why, tie])


def _how_ranked(analysis: Analysis) -> Text:
    tail = analysis.options.failing_tail
    weight = {
        "low": Phrase("Low values cause failure, so the low tail counts most."),
        "high": Phrase("High values cause failure, so the high tail counts most."),
        "both": Phrase("Both tails count alike."),
    }
    test = Phrase(
        "The distance is Anderson and Darling's. A p-value below 0.05 rejects the distribution; "
        "it allows for the fitted parameters."
    )
    if analysis.whole.n_stopped:
        test = Phrase(
            "Where tests were stopped, the distance is how far the log-likelihood lies below the "
            "best. Beyond 3, which is odds of 20 to 1, the distribution is unlikely."
        )
    barred = Phrase(
        "The Gumbel and the Fréchet are distributions of maxima, with almost no low tail. "
        "They are never chosen for a resistance unless you ask."
    )
    thin = Phrase("Maxima never get a thinner tail than the Gumbel's unless you ask.")
    return joined(
        " ",
        [
            "" if analysis.whole.n_stopped else weight[tail],
            test,
            {"low": barred, "high": thin}.get(tail, ""),
        ],
    )


def _uncertainty(analysis: Analysis) -> Iterator[Block]:
    yield Phrase(
        "A sample leaves the true mean and scatter uncertain. The predictive distribution of the "
        "next value allows for that, and has longer tails than any row of statistics can hold. So "
        "the row keeps the sample's mean, and its c.o.v. is widened until it has the predictive "
        "distribution's fractile at β = {beta}. It is never narrower than AISI's correction.",
        beta=analysis.options.target_beta,
    )
    if analysis.whole.is_gev:
        yield Phrase(
            "A GEV's row keeps the fitted location and scale instead, and its shape is raised. "
            "Only beyond a shape of 0.45 is its c.o.v. widened."
        )
    for group, estimate in (analysis.groups or {"": analysis.whole}).items():
        if group:
            yield tables.comparison(analysis, estimate, analysis.group_rows[group], group)
            yield from tables.return_levels(estimate, group)
        if estimate.row:
            yield tables.betas(estimate, group)


def _inputs(analysis: Analysis) -> Iterator[Block]:
    selection, options = analysis.selection, analysis.options
    typed = [
        (Phrase("File"), selection.table.place()),
        (Phrase("Tested"), options.tested),
        (Phrase("Predicted"), options.predicted),
        (Phrase("Measured"), options.values),
        (Phrase("Nominal"), options.nominal),
        (Phrase("Condition"), options.where),
        (Phrase("Grouped by"), options.by),
        (Phrase("Source"), options.source),
        (Phrase("Columns read"), "; ".join(column.header for column in selection.columns)),
    ]
    columns = [Column(Phrase("Setting")), Column(Phrase("Value"))]
    yield Table(Phrase("Settings"), columns, [row for row in typed if row[1]])
    read = {id(c): c for each in selection.deciding for c in each.columns}
    for column in read.values():
        if count := int(np.isnan(column.numbers[analysis.rows]).sum()):
            yield Phrase(
                "Rows used in which {column} is empty, so that any comparison with it is false: "
                "{count}.",
                column=column.header,
                count=count,
            )
    yield from selection.table.skipped
    yield from (joined(": ", pair) for pair in analysis.unfitted.items())


def _left_out(analysis: Analysis) -> Table | None:
    selection = analysis.selection
    rows = [
        [selection.table.row_numbers[index], selection.specimens[index], why.reason]
        for index, why in sorted(selection.left_out.items())
    ]
    columns = [Column(Phrase("Row"), ".0f"), Column(Phrase("Specimen")), Column(Phrase("Reason"))]
    return Table(Phrase("Rows left out"), columns, rows) if rows else None


def _rows_used(analysis: Analysis) -> Table:
    selection, rows = analysis.selection, analysis.rows.tolist()
    outliers = set(analysis.outliers.tolist())
    data: list[tuple[Column, list[object]]] = [
        (Column(Phrase("Row"), ".0f"), [selection.table.row_numbers[row] for row in rows]),
        (Column(Phrase("Specimen")), [selection.specimens[row] for row in rows]),
    ]
    if selection.by:
        data.append((Column(selection.by.header), [selection.by.texts[row] for row in rows]))
    if selection.reference:
        pair = (selection.measured, selection.reference)
        for label, term in zip(figures.term_labels(analysis), pair, strict=True):
            data.append((Column(label), term.values[rows].tolist()))
    data.append((Column(figures.value_label(analysis), ".3f"), selection.values[rows].tolist()))
    for trend in analysis.trends:
        own = trend.against
        cells = (
            [own.columns[0].texts[r] for r in rows]
            if trend.is_of_text
            else own.values[rows].tolist()
        )
        data.append((Column(own.label), cells))
    if analysis.whole.n_stopped:
        marks: list[object] = [Phrase("yes") if selection.stopped[row] else "" for row in rows]
        data.append((Column(Phrase("Stopped")), marks))
    data.append((Column(Phrase("Outlier")), [Phrase("yes") if r in outliers else "" for r in rows]))
    columns, cells_by_column = zip(*data, strict=True)
    return Table(Phrase("Rows used"), columns, list(zip(*cells_by_column, strict=True)))
