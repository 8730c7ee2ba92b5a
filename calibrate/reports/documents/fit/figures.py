"""The report's figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.estimate import FittedVariable, distribution_name
from calibrate.analyses.fitting.trends import Trend
from calibrate.arrays import Array
from calibrate.phrases import Phrase, Text, joined
from calibrate.probability.fitting import sample
from calibrate.probability.fitting.candidates import DISTRIBUTIONS
from calibrate.reports.document import Figure, Lines, Series, Style, level_line

_MOST_DOTS = 1500  # in a panel: more only blot it, and slow the page
_EXTREMES = 100  # at each end, which are always drawn
_MOST_GROUP_PANELS = 12
_MOST_TICKS = 5
_DATA, _OUTLIER, _MEANS, _STOPPED = 0, 4, 2, 7
_COLOURS = dict(zip(DISTRIBUTIONS, (2, 1, 6, 3, 5, 7, 4), strict=True))
_GROUP_COLOURS = (2, 1, 3, 5, 6, 0)


def term_labels(analysis: Analysis) -> tuple[Text, Text]:
    if analysis.options.tested:
        return Phrase("Tested"), Phrase("Predicted")
    return Phrase("Measured"), Phrase("Nominal")


def value_label(analysis: Analysis) -> Text:
    if analysis.options.tested:
        return Phrase("Tested / predicted")
    if analysis.options.nominal:
        return Phrase("Measured / nominal")
    return analysis.selection.measured.label


def thinned(values: Array) -> Array:
    """Indices, from the least value up."""
    order = np.argsort(values, kind="stable")
    if len(order) <= _MOST_DOTS:
        return order
    middle = np.linspace(_EXTREMES, len(order) - _EXTREMES - 1, _MOST_DOTS - 2 * _EXTREMES)
    return np.concatenate([order[:_EXTREMES], order[middle.astype(int)], order[-_EXTREMES:]])


def _thinning_note(count: int) -> Text:
    note = Phrase(
        "Of {count} values, {drawn} are drawn, the extremes among them.",
        count=count,
        drawn=_MOST_DOTS,
    )
    return note if count > _MOST_DOTS else ""


def _dots(analysis: Analysis, rows: Array, x: Array, y: Array, by_group: bool) -> Iterator[Series]:
    rows = rows[thinned(analysis.selection.values[rows])]
    flagged = np.intersect1d(rows, analysis.outliers)
    parts: list[tuple[Text, Array, int]] = [(Phrase("Sample"), rows, _DATA)]
    if by_group and 0 < len(analysis.group_rows) <= len(_GROUP_COLOURS):
        coloured = zip(analysis.group_rows.items(), _GROUP_COLOURS, strict=False)
        parts = [(name, np.intersect1d(own, rows), colour) for (name, own), colour in coloured]
    stopped = rows[analysis.selection.stopped[rows]]
    shown = [
        (label, np.setdiff1d(own, [*flagged, *stopped]), colour) for label, own, colour in parts
    ]
    shown.append((Phrase("Stopped"), stopped, _STOPPED))
    for label, own, colour in [*shown, (Phrase("Outlier"), flagged, _OUTLIER)]:
        if len(own):
            yield Series(label, x[own], y[own], colour, "points")


def overview(analysis: Analysis) -> Figure:
    selection, whole, label = analysis.selection, analysis.whole, value_label(analysis)
    rows, (y_label, x_label) = analysis.rows, term_labels(analysis)
    if selection.reference and np.ptp(x := selection.reference.values[rows]) > 0:
        pair = (selection.reference.values, selection.measured.values)
        ends = np.array([0, x.max()])
        series = [
            *_dots(analysis, rows, *pair, by_group=False),
            Series(Phrase("Equality"), ends, ends, style="reference"),
        ]
        title = (
            Phrase("Tested against predicted")
            if analysis.options.tested
            else Phrase("Measured against nominal")
        )
        first = Lines(title, x_label, y_label, series)
    else:
        numbers = np.array(selection.table.row_numbers)
        series = [*_dots(analysis, rows, numbers, selection.values, by_group=False)]
        series.append(level_line(Phrase("Mean of all"), numbers[rows], whole.bias))
        first = Lines(Phrase("In the sheet's order"), Phrase("Row"), label, series)
    # A histogram has no place for a value that is only a bound, and one value has no width.
    panels = (
        [first]
        if whole.n_stopped or not np.ptp(whole.values)
        else [first, _histogram(whole, label)]
    )
    panels.append(_probability_plot(whole, Phrase("Probability plot"), label))
    panels += [_tail(whole, high, label, not analysis.groups) for high in whole.sides]
    title = (
        Phrase("All groups together")
        if analysis.groups
        else Phrase("The sample and its distribution")
    )
    return Figure("fit", title, panels, _thinning_note(whole.n))


def _histogram(estimate: FittedVariable, label: Text) -> Lines:
    bins = int(np.clip(2 * estimate.n ** (1 / 3), 6, 40))  # Rice's rule
    heights, edges = np.histogram(estimate.values, bins, density=True)
    corners = np.repeat(edges, 3)[1:-1], np.outer(heights, [0, 1, 1]).ravel().tolist()
    bars = Series(Phrase("Sample"), corners[0], [*corners[1], 0], _DATA)
    fitted = estimate.chosen.fitted
    reach = fitted.quantile([0.001, 0.999])
    x = np.linspace(min(edges[0], reach[0]), max(edges[-1], reach[1]), 120)
    curve = Series(distribution_name(fitted.name), x, fitted.density(x), _COLOURS[fitted.name])
    return Lines(Phrase("Histogram"), label, Phrase("Density"), [bars, curve])


def _plotted(estimate: FittedVariable) -> tuple[Array, Array]:
    """The standard normal scores of the sorted values, and those values."""
    ordered, chances = sample.plotting_positions(estimate.values, estimate.stopped)
    ranks = thinned(ordered)
    return special.ndtri(chances[ranks]), ordered[ranks]


def _curves(estimate: FittedVariable, u: Array) -> Iterator[Series]:
    """The chosen distribution, and the three others that are nearest."""
    others = [each for each in estimate.candidates if each is not estimate.chosen][:3]
    for each in (estimate.chosen, *others):
        style: Style = "solid" if each is estimate.chosen else "dashed"
        values = each.fitted.quantile(special.ndtr(u))
        yield Series(distribution_name(each.name), u, values, _COLOURS[each.name], style)


def _probability_plot(estimate: FittedVariable, title: Text, label: Text) -> Lines:
    scores, values = _plotted(estimate)
    reach = max(scores[-1], 2.5)
    dots = Series(Phrase("Sample"), scores, values, _DATA, "points")
    series = [dots, *_curves(estimate, np.linspace(-reach, reach, 41))]
    return Lines(title, Phrase("Standard normal score"), label, series)


def _tail(estimate: FittedVariable, high: bool, label: Text, with_row: bool) -> Lines:
    """Out to the target β, with the row as one value has it."""
    sign, (scores, values) = 1 if high else -1, _plotted(estimate)
    u = sign * np.linspace(0.5, max(estimate.options.target_beta, scores[-1]), 31)
    own = sign * scores >= 0.5
    series = [Series(Phrase("Sample"), scores[own], values[own], _DATA, "points")]
    series += _curves(estimate, u)
    if with_row and estimate.row:
        row = replace(estimate.row, maximum_of=1)
        series.append(
            Series(
                Phrase("Row for a study"),
                u,
                row.at(u),
                _DATA if estimate.is_gev else _OUTLIER,
                "dotted",
            )
        )
    title = Phrase("The high tail") if high else Phrase("The low tail")
    return Lines(title, Phrase("Standard normal score"), label, series)


def of_groups(analysis: Analysis) -> Figure:
    largest = sorted(analysis.groups.items(), key=lambda pair: -pair[1].n)[:_MOST_GROUP_PANELS]
    panels = [
        _probability_plot(
            each, joined(": ", [name, distribution_name(each.chosen.name)]), value_label(analysis)
        )
        for name, each in largest
    ]
    only = (
        Phrase("Only the largest groups are drawn.") if len(analysis.groups) > len(panels) else ""
    )
    columns = 2 if len(panels) in (1, 2, 4) else 3
    return Figure("groups", Phrase("Probability plots of the groups"), panels, only, columns)


def against(analysis: Analysis, trends: Sequence[Trend]) -> Figure:
    panels = [_against(analysis, trend) for trend in trends]
    title = Phrase("Trends, with the mean of each slice")
    return Figure("trends", title, panels, _thinning_note(analysis.whole.n), min(len(panels), 2))


def _against(analysis: Analysis, trend: Trend) -> Lines:
    x, x_label = trend.against.values, trend.against.label
    ticks: list[Text] = []
    if trend.is_of_text:
        x = np.zeros(len(x))
        few = len(trend.slices) <= _MOST_TICKS
        for place, each in enumerate(trend.slices, start=0 if few else 1):
            x[each.rows] = place
        ticks = [each.text for each in trend.slices] if few else []
        x_label = x_label if few else Phrase("{column}, in the table's order", column=x_label)
    series = [*_dots(analysis, trend.rows, x, analysis.selection.values, by_group=True)]
    middles = [x[each.rows].mean() for each in trend.slices]
    means = [each.mean for each in trend.slices]
    series.append(
        Series(Phrase("Mean of a slice"), middles, means, 7 if analysis.groups else _MEANS)
    )
    series.append(level_line(Phrase("Mean of all"), x[trend.rows], analysis.whole.bias))
    title = Phrase("There is a trend") if trend.matters else Phrase("No trend is seen")
    return Lines(title, x_label, value_label(analysis), series, ticks=ticks)
