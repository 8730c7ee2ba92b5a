"""The statistics file of `wind`, which a study lists after its other sets."""

from calibrate.analyses.wind.analysis import WindAnalysis
from calibrate.analyses.wind.climate import ROWS, Climate
from calibrate.phrases import Phrase, Text, joined
from calibrate.reports.input_files.fit_statistics import sheet_of_rows


def statistics_file(analysis: WindAnalysis, file: str, language: str) -> bytes:
    """The rows of all stations have no variant, and each group's have its name."""
    descriptions = {
        "W_1": Phrase("Greatest wind load in a year"),
        "W_50": Phrase("Greatest wind load in 50 years"),
        "V_1": Phrase("Greatest wind speed in a year (method process only)"),
        "C_wind": Phrase("Wind load over squared speed (method process only)"),
    }
    rows = [
        {
            "name": name,
            "variant": variant or None,
            "distribution": distribution,
            "bias": round(climate.figures[f"{name}.bias"], 4),
            "cov": round(climate.figures[f"{name}.cov"], 4),
            "description": descriptions[name],
            "source": _source(analysis, climate),
        }
        for variant, climate in {"": analysis.whole, **analysis.groups}.items()
        for name, distribution in ROWS.items()
    ]
    return sheet_of_rows(rows, file, language)


def _source(analysis: WindAnalysis, climate: Climate) -> Text:
    options = analysis.options
    counted = Phrase(
        "calibrate wind; yearly maxima: {years}; stations: {stations}; not corrected for shelter",
        years=int(climate.counts.sum()),
        stations=len(climate.counts),
    )
    dropped = Phrase("suspect gusts dropped") if options.drop_suspect else ""
    return joined("; ", [counted, options.source, " ".join(options.where.split()), dropped])
