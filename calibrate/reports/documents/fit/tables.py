"""The report's tables of numbers."""

import math
from typing import Any

from calibrate.analyses.fitting import standards
from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.estimate import OTHERS, FittedVariable, distribution_name
from calibrate.analyses.fitting.ranking import Ranked
from calibrate.analyses.fitting.trends import Trend
from calibrate.arrays import Array
from calibrate.phrases import Phrase, Text, joined
from calibrate.probability.fitting import sample
from calibrate.probability.fitting.predictive import StatisticsRow
from calibrate.reports.document import Column, Table

_CHANCES = (standards.CHARACTERISTIC, standards.DESIGN)


def _digits(estimate: FittedVariable) -> str:
    """About four figures of the mean, in whatever unit it has."""
    decimals = 3 - math.floor(math.log10(estimate.bias * 2))
    return f".{max(decimals, 0)}f" if decimals < 10 else ".3e"


def _mean(estimate: FittedVariable) -> Column:
    label = Phrase("Bias") if estimate.options.is_relative else Phrase("Mean")
    return Column(label, _digits(estimate))


def _cov() -> Column:
    return Column(Phrase("C.o.v."), ".3f")


def statistics(analysis: Analysis) -> Table:
    whole = analysis.whole

    def interval(spec: str) -> list[Column]:
        return [Column(Phrase("From"), spec), Column(Phrase("To"), spec)]

    def row(estimate: FittedVariable, is_written: bool) -> list[Any]:
        means, covs = estimate.intervals
        cells = [estimate.n, estimate.bias, *means.tolist(), estimate.cov, *covs.tolist()]
        written = [distribution_name(estimate.chosen.name), estimate.row and estimate.row.cov]
        return cells + (written if is_written else [None, None])

    columns = [Column("n"), _mean(whole), *interval(_digits(whole)), _cov(), *interval(".3f")]
    columns += [Column(Phrase("Distribution")), Column(Phrase("C.o.v. for a study"), ".3f")]
    rows = [row(whole, not analysis.groups)]
    if by := analysis.selection.by:
        columns.insert(0, Column(by.header))
        rows = [[name, *row(each, True)] for name, each in analysis.groups.items()] + [
            [Phrase("All rows"), *rows[0]]
        ]
    note = joined(
        " ",
        [
            Phrase("The intervals are at 95 %."),
            Phrase("The c.o.v. is the one that you gave as known.")
            if analysis.options.known_cov
            else "",
            Phrase("The c.o.v. for a study includes the statistical uncertainty.")
            if analysis.options.uncertainty
            else Phrase("The c.o.v. for a study leaves out the statistical uncertainty."),
        ],
    )
    return Table(Phrase("Statistics"), columns, rows, note)


def _fractiles(estimate: FittedVariable, high: bool) -> list[Column]:
    labels = (
        (Phrase("Exceeded by 5 %"), Phrase("Exceeded by 0.1 %"))
        if high
        else (Phrase("Characteristic, 5 %"), Phrase("Design, 0.1 %"))
    )
    return [Column(label, _digits(estimate)) for label in labels]


def _of_maxima(estimate: FittedVariable) -> Text:
    count = estimate.options.maximum_of
    note = Phrase("The fractiles are those of the greatest of {count}.", count=count)
    return note if count > 1 else ""


def comparison(analysis: Analysis, estimate: FittedVariable, rows: Array, group: str = "") -> Table:
    """The row beside the predictive distribution, Annex D and AISI."""
    tails = [(chance, high) for high in estimate.sides for chance in _CHANCES]
    columns = [Column(Phrase("Method")), _mean(estimate), _cov()]
    columns += [column for high in estimate.sides for column in _fractiles(estimate, high)]
    fitted = [estimate.fitted_fractile(estimate.chosen, *tail) for tail in tails]
    predictive = [estimate.predictive.fractile(*tail) for tail in tails]

    def of_row(label: Text, row: StatisticsRow | None) -> list[list[Any]]:
        return [[label, row.mean, row.cov, *(row.fractile(*each) for each in tails)]] if row else []

    name = distribution_name(estimate.chosen.name)
    is_sampled = not (estimate.n_stopped or estimate.is_gev)
    cells: list[list[Any]] = [
        *of_row(Phrase("The sample, taken as exact"), estimate.as_sampled if is_sampled else None),
        [
            Phrase("Fitted {name}, taken as exact", name=name),
            *estimate.chosen.fitted.moments(),
            *fitted,
        ],
        [Phrase("Predictive distribution"), None, None, *predictive],
        *of_row(Phrase("Row for a study"), estimate.row),
    ]
    notes = [_of_maxima(estimate)]
    if correction := estimate.correction:
        label = Phrase("AISI S100, C_P = {value:.3f}", value=correction)
        cells.append([label, estimate.bias, estimate.aisi_cov])
        notes.append(Phrase("AISI's c.o.v. is V·√C_P."))
    if annex := analysis.annex_d(rows):
        for key in ("normal", "lognormal"):
            if key in annex:
                label = Phrase("EN 1990 D7, {name}", name=distribution_name(key))
                cells.append([label, None, None, *annex[key].values()])
        notes.append(
            Phrase("Annex D has k_n = {k_n:.2f}, and no k_dn.", k_n=annex["k_n"])
            if estimate.has_no_design_value
            else Phrase("Annex D has k_n = {k_n:.2f} and k_dn = {k_dn:.2f}.", **annex)
        )
        if "b" in annex:
            found = [annex[key] for key in ("b", "V_delta", "characteristic", "design")]
            cells.append([Phrase("EN 1990 D8, b and V_δ"), *found])
            notes.append(
                Phrase(
                    "Its b is a least-squares slope, which the largest specimens govern. Its "
                    "values leave out the scatter of materials and dimensions."
                )
            )
    padded = [each + [None] * (len(columns) - len(each)) for each in cells]
    title = joined(": ", [group, Phrase("What {n} values support", n=estimate.n)])
    return Table(title, columns, padded, joined(" ", notes))


def candidates(estimate: FittedVariable, group: str, note: Text) -> Table:
    columns = [
        Column(Phrase("Distribution")),
        Column(Phrase("Distance"), ".3f"),
        Column(Phrase("p-value"), ".3f"),
        *(_fractiles(estimate, high)[1] for high in estimate.sides),
        Column(Phrase("Verdict")),
    ]
    rows = [
        [
            distribution_name(each.name),
            each.distance,
            each.p_value,
            *(estimate.fitted_fractile(each, standards.DESIGN, high) for high in estimate.sides),
            joined(
                "; ",
                [
                    _verdict(each),
                    Phrase("chosen") if each is estimate.chosen else "",
                ],
            ),
        ]
        for each in estimate.candidates
    ]
    title = joined(": ", [group, Phrase("Distributions, the nearest first")])
    as_fitted = Phrase("These fractiles leave out the statistical uncertainty.")
    return Table(title, columns, rows, joined(" ", [note, as_fitted, _of_maxima(estimate)]))


def _verdict(candidate: Ranked) -> Text:
    if candidate.p_value is None:
        return Phrase("unlikely") if candidate.is_rejected else Phrase("not tested")
    return Phrase("rejected") if candidate.is_rejected else Phrase("not rejected")


def return_levels(estimate: FittedVariable, group: str = "") -> list[Table]:
    """With a GEV's parameters before them."""
    if not estimate.return_levels:
        return []
    labels = (Phrase("Level"), Phrase("From"), Phrase("To"))
    columns = [Column(Phrase("Return period")), *(Column(x, _digits(estimate)) for x in labels)]
    rows = [[t, level, *ends.tolist()] for t, (level, ends) in estimate.return_levels.items()]
    note = Phrase(
        "One maximum in that many exceeds the level: with yearly maxima, the period is in years. "
        "The intervals are at 95 %."
    )
    levels = Table(joined(": ", [group, Phrase("Return levels")]), columns, rows, note)
    if not estimate.is_gev:
        return [levels]
    _, location, scale = estimate.chosen.fitted.parameters
    columns = [Column(Phrase("Location"), _digits(estimate)), Column(Phrase("Scale"), ".4g")]
    shapes = (Phrase("Shape ξ"), *labels[1:], Phrase("Shape for a study"))
    columns += [Column(label, ".3f") for label in shapes]
    ends = estimate.predictive.shape_interval(sample.ENDS).tolist()
    row = [location, scale, estimate.shape, *ends, estimate.row and estimate.row.shape]
    note = Phrase("A positive shape is a heavier tail than the Gumbel's.")
    return [Table(joined(": ", [group, Phrase("The fitted GEV")]), columns, [row], note), levels]


def betas(estimate: FittedVariable, group: str) -> Table:
    columns = [Column(Phrase("β with the row"), ".2f")]
    columns += [Column(Phrase("Against a c.o.v. of {cov:.1f}", cov=v), ".2f") for v in OTHERS]
    rows = [
        [float(beta), *true.tolist()]
        for beta, true in zip(estimate.betas, estimate.true_betas, strict=True)
    ]
    note = Phrase(
        "The variable stands against one lognormal, for all else in the limit state. Where the "
        "predictive distribution gives the lower β, the row is on the unsafe side."
    )
    title = joined(": ", [group, Phrase("β with the predictive distribution itself")])
    return Table(title, columns, rows, note)


def trend(analysis: Analysis, found: Trend) -> Table:
    label = found.against.label
    firsts = [Column(label)] if found.is_of_text else [Column(Phrase("From")), Column(Phrase("To"))]
    rows = [
        [*([each.text] if each.text else found.range_of(each)), len(each.rows), each.mean, each.cov]
        for each in found.slices
    ]
    assert found.p_value is not None
    p = Phrase("p = {p:.3f}", p=found.p_value) if found.p_value >= 0.001 else Phrase("p < 0.001")
    test = (
        Phrase("Kruskal and Wallis's test gives {p}.", p=p)
        if found.correlation is None
        else Phrase(
            "Spearman's correlation is {value:+.2f}, with {p}.", value=found.correlation, p=p
        )
    )
    within = Phrase("It is of what remains within the groups.") if analysis.groups else ""
    columns = [*firsts, Column("n"), _mean(analysis.whole), _cov()]
    return Table(
        Phrase("Against {column}", column=label), columns, rows, joined(" ", [test, within])
    )
