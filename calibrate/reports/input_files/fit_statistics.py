"""The statistics file of a fit, which a study lists as it is."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import PurePath
from typing import Any

from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.estimate import FittedVariable
from calibrate.errors import InputError
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import fold, read_table
from calibrate.phrases import PORTUGUESE, Name, Phrase, Text, joined, say
from calibrate.probability.fitting.predictive import StatisticsRow
from calibrate.reports.document import Column, Document, Section, Table
from calibrate.reports.formats.workbook import workbook

_FIGURES = 5
_LARGEST_COV = 0.999  # a larger one is refused as a per cent sign forgotten


def check_kind(file: str) -> None:
    if PurePath(file).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(Phrase("{file}: expected a name that ends in .csv or .xlsx.", file=file))


def statistics_file(analysis: Analysis, file: str, language: str) -> bytes:
    written = analysis.written.items()
    rows = [_row(analysis, variant, each, each.row) for variant, each in written if each.row]
    if not rows:
        why = next(iter(analysis.written.values())).why_no_row()
        raise InputError(joined(" ", [Phrase("There is no row for a study."), why]))
    return sheet_of_rows(rows, file, language)


def sheet_of_rows(rows: list[dict[str, Any]], file: str, language: str) -> bytes:
    """A CSV file or a workbook, as the name `file` says. It is read back, as a study will."""
    check_kind(file)
    _check_variants(row["variant"] for row in rows if row["variant"])
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    columns = [Column(Name(f"column.{key}")) for key in keys]
    table = Table("", columns, [[row[key] for key in keys] for row in rows])
    if file.lower().endswith(".csv"):
        content = _csv(table, language)
    else:
        title = Phrase("Statistics")
        content = workbook(Document("", [Section(title, [table])]), language)
    read_table(Statistic, file, content).faults.raise_if_any()
    return content


def _check_variants(variants: Iterable[str]) -> None:
    firsts: dict[str, str] = {}
    for variant in variants:
        if (first := firsts.setdefault(fold(variant), variant)) != variant:
            raise InputError(
                Phrase(
                    "--by: a study takes {first} and {second} for one variant, as it ignores "
                    "punctuation. Spell them alike, or rename one.",
                    first=repr(first),
                    second=repr(variant),
                )
            )


def _row(
    analysis: Analysis, variant: str, estimate: FittedVariable, row: StatisticsRow
) -> dict[str, Any]:
    options = analysis.options
    mean, cov, std = (float(f"{x:.{_FIGURES}g}") for x in (row.mean, row.cov, row.mean * row.cov))
    is_wide = cov > _LARGEST_COV
    return {
        "name": analysis.name,
        "variant": variant,
        "distribution": row.distribution,
        "bias": mean if options.is_relative else None,
        "mean": None if options.is_relative else mean,
        "cov": None if is_wide else cov,
        "std": std if is_wide and not options.is_relative else None,
        "std_per_nominal": std if is_wide and options.is_relative else None,
        "shape": None if row.shape is None else round(row.shape, _FIGURES),
        "maximum_of": options.maximum_of if options.maximum_of > 1 else None,
        "description": _description(estimate),
        "source": _source(analysis, estimate),
    }


def _description(estimate: FittedVariable) -> Text:
    if not estimate.options.uncertainty:
        return Phrase("With no statistical uncertainty")
    if estimate.is_gev or estimate.n_stopped or estimate.options.known_cov:
        return Phrase(
            "With the statistical uncertainty, for beta = {beta} and --tail {tail}",
            beta=estimate.options.target_beta,
            tail=estimate.options.failing_tail,
        )
    return Phrase(
        "The sample's c.o.v. of {cov:.3f} is widened for the statistical uncertainty, for beta = "
        "{beta} and --tail {tail}",
        cov=estimate.cov,
        beta=estimate.options.target_beta,
        tail=estimate.options.failing_tail,
    )


def _source(analysis: Analysis, estimate: FittedVariable) -> Text:
    options, selection = analysis.options, analysis.selection
    terms = [term.label for term in (selection.measured, selection.reference) if term]
    quotient = " / ".join(f"({t})" if terms[1:] and re.search("[-+*/]", t) else t for t in terms)
    parts = [
        f"n = {estimate.n}",
        Phrase("stopped before failure: {count}", count=estimate.n_stopped)
        if estimate.n_stopped
        else "",
        Phrase("known c.o.v.: {cov}", cov=options.known_cov) if options.known_cov else "",
        options.source,
        ", ".join(filter(None, (analysis.file, selection.table.sheet))),
        quotient,
        " ".join(options.where.split()),
        Phrase("outliers dropped") if options.drop_outliers else "",
    ]
    return joined("; ", parts)


def _csv(table: Table, language: str) -> bytes:
    """As Excel in that language reads it."""

    def cell(value: Any) -> str:
        if isinstance(value, int):
            return str(value)
        text = "" if value is None else say(value, language, f".{_FIGURES}g")
        return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text

    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=";" if language == PORTUGUESE else ",")
    writer.writerow(cell(column.label) for column in table.columns)
    writer.writerows(map(cell, row) for row in table.rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
