"""What a reader must be told before putting a measured wind into a study."""

from collections.abc import Iterator

from calibrate.analyses.fitting.cautions import sentence, some, without_a_row
from calibrate.analyses.wind.analysis import WindAnalysis
from calibrate.analyses.wind.climate import Climate
from calibrate.phrases import Phrase, joined

_FEW_STATIONS = 10
_WIDE = 1.1  # the upper end of W_50's bias, over its estimate
_MOVES = 0.03  # of W_50's bias


def cautions(analysis: WindAnalysis) -> list[Phrase]:
    found = [*analysis.reading.warnings, *_of_the_years(analysis), *_of_the_stations(analysis)]
    climates = {Phrase("all stations"): analysis.whole, **analysis.groups}
    if loose := {name: each for name, each in climates.items() if _is_loose(each)}:
        name, first = next(iter(loose.items()))
        also = Phrase("Likewise: {groups}.", groups=some(list(loose)[1:])) if len(loose) > 1 else ""
        doubt = Phrase(
            "The rows leave out the statistical uncertainty, which is large. For {group}, the "
            "bias of W_50 is {bias:.2f}, but may be {high:.2f}. Try the study with that too.",
            group=name,
            bias=first.figures["W_50.bias"],
            high=first.intervals["W_50.bias"][1],
        )
        found.append(joined(" ", [doubt, also]))
    if heavy := [name for name, each in climates.items() if each.has_a_heavier_tail]:
        found.append(
            Phrase(
                "The greatest gusts are higher than a Gumbel distribution gives, for {groups}. "
                "Unless they are faults of the sensors, two kinds of storm are mixed, and W_50 is "
                "too low. See the probability plot.",
                groups=some(heavy),
            )
        )
    if analysis.options.by and (loners := [y.station for y in analysis.years if not y.group]):
        found.append(
            Phrase(
                "These stations have years with no {column}, which count in no group, but do among "
                "all stations: {stations}.",
                column=analysis.options.by,
                stations=some(list(dict.fromkeys(loners))),
            )
        )
    if analysis.unfitted:
        found.append(without_a_row(analysis.unfitted))
    return list(dict.fromkeys(found))


def _is_loose(climate: Climate) -> bool:
    return climate.intervals["W_50.bias"][1] > _WIDE * climate.figures["W_50.bias"]


def _of_the_stations(analysis: WindAnalysis) -> Iterator[Phrase]:
    stations = analysis.stations
    yield Phrase(
        "The speeds are not corrected for shelter. If open ground has 10 % more, the bias of W_50 "
        "is {higher:.2f} and not {bias:.2f}. Use these rows as a scenario.",
        higher=analysis.alternatives["speeds_10_percent_higher"].figures["W_50.bias"],
        bias=analysis.whole.figures["W_50.bias"],
    )
    if len(stations) == 1:
        yield Phrase(
            "All gusts are taken to be of one station. The rows hold for its site alone: they "
            "lack the scatter between sites, which a code must cover."
        )
    elif len({each.basic_speed for each in stations}) == 1:
        yield Phrase(
            "All {count} stations have one basic speed. If the code's map gives them different "
            "ones, that counts as scatter between them: give --basic-speed a column.",
            count=len(stations),
        )
    few = [name for name, each in analysis.groups.items() if len(each.counts) < _FEW_STATIONS]
    if 1 < len(stations) < _FEW_STATIONS:
        few.insert(0, Phrase("all stations"))
    if few:
        yield Phrase(
            "Fewer than ten stations say little of the scatter between sites, for {groups}.",
            groups=some(few),
        )


def _of_the_years(analysis: WindAnalysis) -> Iterator[Phrase]:
    left_out = [(year, year.left_out) for year in analysis.left_out if year.left_out]
    if unusable := [(year, why) for year, why in left_out if why.cause == "unusable"]:
        yield Phrase(
            "Years that cannot be used are left out: {years}. In the first, {reason}",
            years=some([year.label for year, _ in unusable]),
            reason=sentence(unusable[0][1].reason),
        )
    greatest = {each.station: each.greatest for each in analysis.stations}
    if records := [
        year.label
        for year, why in left_out
        if why.cause == "days" and year.speed > greatest.get(year.station, year.speed)
    ]:
        yield Phrase(
            "These years are left out for too few days, but hold their station's greatest gust: "
            "{years}. If that storm stopped the station, the result is too low.",
            years=some(records),
        )
    bias, others = analysis.whole.figures["W_50.bias"], analysis.alternatives
    if suspects := sorted(analysis.suspects, key=lambda year: -year.ratio):
        found = {"years": some([year.label for year in suspects]), "bias": bias}
        if other := others.get("without_suspect"):
            yield Phrase(
                "These gusts are suspect, and are kept: {years}. Without them the bias of W_50 "
                "would be {other:.2f} and not {bias:.2f}. Check them before --drop-suspect: a "
                "thunderstorm looks just like a fault.",
                other=other.figures["W_50.bias"],
                **found,
            )
        elif other := others.get("with_suspect"):
            yield Phrase(
                "These gusts are dropped as suspect: {years}. With them the bias of W_50 would be "
                "{other:.2f} and not {bias:.2f}. That is safe only if they are faults.",
                other=other.figures["W_50.bias"],
                **found,
            )
        else:
            yield Phrase("These gusts are suspect, and are kept: {years}.", years=found["years"])
    other = others.get("with_short_records")
    if other and abs(other.figures["W_50.bias"] / bias - 1) > _MOVES:
        yield Phrase(
            "Stations of fewer than {fewest} years are left out. With them, by --min-years 1, "
            "W_50 would have a bias of {bias:.2f} and a c.o.v. of {cov:.2f}.",
            fewest=analysis.fewest_years,
            bias=other.figures["W_50.bias"],
            cov=other.figures["W_50.cov"],
        )
