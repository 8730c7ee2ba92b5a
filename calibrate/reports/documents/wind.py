"""The report of `wind`."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from calibrate.analyses.wind.analysis import WindAnalysis, coefficient
from calibrate.analyses.wind.cautions import cautions
from calibrate.analyses.wind.climate import ROWS, Climate
from calibrate.analyses.wind.years import Year
from calibrate.phrases import Phrase, Text, joined
from calibrate.reports.document import (
    Block,
    Caution,
    Column,
    Document,
    Figure,
    Lines,
    Section,
    Series,
    Table,
)
from calibrate.reports.documents.fit.figures import thinned
from calibrate.reports.documents.fit.report import ROWS_ON_PAGE

_GROUP_COLOURS = (2, 1, 3, 5, 6, 4)
_MOST_PANELS = 12


def wind_document(analysis: WindAnalysis) -> Document:
    summary: list[Block] = [_what_was_read(analysis), _rows(analysis), _scatter(analysis)]
    summary += [Caution(Phrase("Warning: {warning}", warning=each)) for each in cautions(analysis)]
    plots = [_probability_plot(analysis.whole, Phrase("Probability plot")), _speeds(analysis)]
    summary.append(Figure("wind", Phrase("The gusts, and the code's basic speed"), plots, _key()))
    sections = [Section(Phrase("Summary"), summary)]
    sections.append(Section(Phrase("Limits of the data"), list(_limits(analysis))))
    if groups := list(analysis.groups.items())[:_MOST_PANELS]:
        panels = [_probability_plot(climate, name) for name, climate in groups]
        figure = Figure("groups", Phrase("Probability plots of the groups"), panels, columns=3)
        sections.append(Section(Phrase("Groups"), [figure]))
    sections.append(Section(Phrase("Inputs"), list(_inputs(analysis))))
    left_out = [(year, year.left_out.reason) for year in analysis.left_out if year.left_out]
    used = _years(Phrase("Years used"), [(year, "") for year in analysis.years])
    stations = _stations(analysis)
    sections.append(Section(stations.title, [stations]))
    for table in (
        _years(Phrase("Suspect gusts"), list(analysis.suspects.items())),
        _years(Phrase("Years left out"), left_out),
        used,
    ):
        on_page = len(table.rows) <= ROWS_ON_PAGE and table is not used
        sections += [Section(table.title, [table], on_page)] if table.rows else []
    return Document(Phrase("The wind, from measured gusts"), sections)


def _what_was_read(analysis: WindAnalysis) -> Text:
    years = [year.year or 0 for year in analysis.years]
    counts = Counter[str](year.left_out.cause for year in analysis.left_out if year.left_out)
    causes = {
        "condition": Phrase("by the condition, {count}", count=counts["condition"]),
        "days": Phrase("with too few days, {count}", count=counts["days"]),
        "short": Phrase(
            "at stations of fewer than {fewest} years, {count}",
            fewest=analysis.fewest_years,
            count=counts["short"],
        ),
        "unusable": Phrase("with no usable value, {count}", count=counts["unusable"]),
        "repeated": Phrase("as repeats, {count}", count=counts["repeated"]),
        "outlier": Phrase("as suspect, {count}", count=counts["outlier"]),
    }
    used = Phrase(
        "Yearly maxima used: {used}, from {first} to {last}. Stations: {stations}.",
        used=len(years),
        first=str(min(years)),
        last=str(max(years)),
        stations=len(analysis.stations),
    )
    told = joined("; ", [phrase for cause, phrase in causes.items() if counts[cause]])
    left_out = Phrase("Left out: {causes}. The workbook names each.", causes=told)
    return joined(" ", [used, left_out if counts else ""])


def _estimates(*labels: Text) -> list[Column]:
    ends = (Phrase("From"), Phrase("To"))
    return [Column(text, ".3f") for label in labels for text in (label, *ends)]


def _cells(climate: Climate, *keys: str) -> list[float]:
    return [each for key in keys for each in (climate.figures[key], *climate.intervals[key])]


def _by_group(
    analysis: WindAnalysis, title: Text, columns: list[Column], rows: Any, note: Text
) -> Table:
    """`rows` gives those of one climate."""
    if not analysis.groups:
        return Table(title, columns, rows(analysis.whole), note)
    climates = [(Phrase("All stations"), analysis.whole), *analysis.groups.items()]
    cells = [[name, *row] for name, climate in climates for row in rows(climate)]
    return Table(title, [Column(analysis.options.by), *columns], cells, note)


def _rows(analysis: WindAnalysis) -> Table:
    def rows(climate: Climate) -> list[list[Any]]:
        return [[name, *_cells(climate, f"{name}.bias", f"{name}.cov")] for name in ROWS]

    columns = [Column(Phrase("Variable")), *_estimates(Phrase("Bias"), Phrase("C.o.v."))]
    note = Phrase(
        "W_1 and W_50 are the greatest wind load in one year and in 50, over the load at the basic "
        'speed. V_1 and C_wind are for method = "process". The intervals are at 95 %.'
    )
    return _by_group(analysis, Phrase("Statistics for a study"), columns, rows, note)


def _scatter(analysis: WindAnalysis) -> Table:
    def rows(climate: Climate) -> list[list[Any]]:
        between = _cells(climate, "cov_between") if len(climate.counts) > 1 else [None] * 3
        counts = [len(climate.counts), int(climate.counts.sum())]
        return [[*counts, *between, *_cells(climate, "V_1.cov")]]

    columns = [Column(Phrase("Stations")), Column(Phrase("Years"))]
    columns += _estimates(Phrase("Between stations"), Phrase("Between years"))
    note = Phrase(
        "Only the scatter between years grows in 50 years. That between stations lasts through a "
        "structure's life, and so is part of C_wind."
    )
    return _by_group(analysis, Phrase("The c.o.v. of the speed"), columns, rows, note)


def _key() -> Text:
    return Phrase(
        "On the left, each year is divided by its station's mean. The dashed lines hold 95 % of "
        "such samples from a Gumbel distribution. On the right, a station above the line has more "
        "wind than the code says."
    )


def _probability_plot(climate: Climate, title: Text) -> Lines:
    ranks = thinned(climate.levelled)
    # Gringorten's plotting positions, on Gumbel's paper.
    x = -np.log(-np.log((ranks + 0.56) / (len(climate.levelled) + 0.12)))
    low, middle, high = np.quantile(climate.levelled_by_chance[:, ranks], [0.025, 0.5, 0.975], 0)
    series = [
        Series(Phrase("Yearly maxima"), x, climate.levelled[ranks], 0, "points"),
        Series("Gumbel", x, middle, 2),
        Series(Phrase("95 % of samples"), x, low, 6, "dashed"),
        Series(Phrase("95 % of samples"), x, high, 6, "dashed"),
    ]
    return Lines(title, Phrase("Gumbel's reduced variate"), Phrase("Gust / station's mean"), series)


def _speeds(analysis: WindAnalysis) -> Lines:
    stations = analysis.stations
    is_coloured = 0 < len({each.group for each in stations}) <= len(_GROUP_COLOURS)
    parts: dict[str, list[tuple[float, float]]] = {}
    for each in stations:
        label = (each.group if is_coloured else "") or Phrase("Stations")
        parts.setdefault(label, []).append((each.basic_speed, each.speed_50))
    series = [
        Series(label, [x for x, _ in points], [y for _, y in points], colour, "points")
        for (label, points), colour in zip(sorted(parts.items()), _GROUP_COLOURS, strict=False)
    ]
    basic = [each.basic_speed for each in stations]
    ends = [0.9 * min(basic), 1.1 * max(basic)]
    series.append(Series(Phrase("Equality"), ends, ends, style="reference"))
    title = Phrase(
        "Stations above V_0: {count} of {all}",
        count=sum(each.speed_50 > each.basic_speed for each in stations),
        all=len(stations),
    )
    return Lines(title, Phrase("Basic speed V_0"), Phrase("50-year speed"), series)


def _limits(analysis: WindAnalysis) -> Iterator[Block]:
    labels = {
        "": Phrase("As reported"),
        "without_suspect": Phrase("Without the suspect gusts"),
        "with_suspect": Phrase("With the suspect gusts"),
        "with_short_records": Phrase("With the short records"),
        "speeds_10_percent_higher": Phrase("All speeds 10 % higher"),
    }
    keys = [f"{name}.{part}" for name in ("W_1", "W_50") for part in ("bias", "cov")]
    columns = [Column(Phrase("Case")), Column(Phrase("Years"))]
    columns += [
        Column(joined(": ", [name, part]), ".3f")
        for name in ("W_1", "W_50")
        for part in (Phrase("Bias"), Phrase("C.o.v."))
    ]
    rows = [
        [labels[case], int(each.counts.sum()), *(each.figures[key] for key in keys)]
        for case, each in {"": analysis.whole, **analysis.alternatives}.items()
    ]
    yield Table(Phrase("What the result rests on"), columns, rows)
    yield Phrase(
        "Shelter. The basic speed is a gust of 3 s, at 10 m over flat, open ground. Trees and "
        "buildings near a station lower its gusts, and a hill raises them. None of that is "
        "corrected, so it moves the mean and counts as scatter between stations."
    )
    yield Phrase(
        "Short records. The median station has {years:.0f} years, so 50 years are an "
        "extrapolation. The climate is taken as unchanging, and stations as independent, though "
        "neighbours share their storms. The intervals allow for neither.",
        years=float(np.median(analysis.whole.counts)),
    )
    yield Phrase(
        "Mixed storms. Thunderstorms, fronts and cyclones are fitted as one Gumbel distribution. "
        "Where a rare kind gives the strongest gusts, the true tail is heavier."
    )
    yield Phrase(
        "The rows' tail. W_1 and W_50 are Gumbel distributions with the load's mean and c.o.v. The "
        "load is a squared speed, and its own tail is longer: by about 6 % at a chance of 0.001, "
        'for usual scatters. With method = "process" that approximation is not made.'
    )
    bias, cov = coefficient()
    yield Phrase(
        "From speed to load. The load is C·V², and an anemometer says nothing of C. It is taken "
        "from the set santiago2020, with a bias of {bias:.2f} and a c.o.v. of {cov:.2f}.",
        bias=bias,
        cov=cov,
    )


def _inputs(analysis: WindAnalysis) -> Iterator[Block]:
    options = analysis.options
    typed = [
        (Phrase("Columns read"), "; ".join(analysis.reading.columns)),
        (Phrase("Basic speed V_0"), options.basic_speed),
        (Phrase("Condition"), options.where),
        (Phrase("Grouped by"), options.by),
        (Phrase("Fewest days in a year"), str(options.min_days)),
        (Phrase("Fewest years at a station"), str(analysis.fewest_years)),
        (Phrase("Source"), options.source),
    ]
    columns = [Column(Phrase("Setting")), Column(Phrase("Value"))]
    yield Table(Phrase("Settings"), columns, [row for row in typed if row[1]])
    if unknown := sum(bool(np.isnan(year.days)) for year in analysis.years):
        yield Phrase(
            "Years taken as complete, as their days are not given: {count}.", count=unknown
        )
    yield from analysis.reading.skipped
    yield from (joined(": ", pair) for pair in analysis.unfitted.items())


def _stations(analysis: WindAnalysis) -> Table:
    columns = [Column(Phrase("Station")), Column(analysis.options.by), Column(Phrase("Years"))]
    speeds = [Phrase("Mean yearly maximum"), Phrase("Greatest gust"), Phrase("Basic speed V_0")]
    columns += [Column(label, ".1f") for label in (*speeds, Phrase("50-year speed"))]
    columns += [Column(Phrase("Over V_0"), ".2f"), Column(Phrase("From its own years"), ".1f")]
    rows = [
        [
            *(f"{each.station} {each.name}".strip(), each.group, each.years, each.mean),
            *(each.greatest, each.basic_speed, each.speed_50, each.speed_50 / each.basic_speed),
            each.own_speed_50,
        ]
        for each in analysis.stations
    ]
    note = Phrase(
        "The 50-year speed is exceeded in one year of 50. It takes the station's own mean and the "
        "pooled c.o.v. The last column is a Gumbel fitted to the station alone, if it has ten "
        "years."
    )
    return _without_blanks(Table(Phrase("Stations"), columns, rows, note))


def _years(title: Text, years: list[tuple[Year, Any]]) -> Table:
    columns = [Column(Phrase("Station")), Column(Phrase("Year"), ".0f")]
    columns += [Column(Phrase("Greatest gust"), ".1f"), Column(Phrase("Days"), ".0f")]
    columns += [Column(Phrase("Reason")), Column(Phrase("File"))]
    rows = [
        [each.station, each.year, _known(each.speed), _known(each.days), reason, each.place]
        for each, reason in years
    ]
    return _without_blanks(Table(title, columns, rows))


def _known(number: float) -> float | None:
    return number if np.isfinite(number) else None


def _without_blanks(table: Table) -> Table:
    kept = [
        i for i, _ in enumerate(table.columns) if any(r[i] not in ("", None) for r in table.rows)
    ]
    rows = [[row[i] for i in kept] for row in table.rows]
    return Table(table.title, [table.columns[i] for i in kept], rows, table.note)
