"""What `wind --json` prints."""

from dataclasses import asdict
from typing import Any

from calibrate import __version__
from calibrate.analyses.fitting.summary import plain
from calibrate.analyses.wind.analysis import WindAnalysis
from calibrate.analyses.wind.cautions import cautions
from calibrate.analyses.wind.climate import ROWS, Climate
from calibrate.analyses.wind.years import Year


def summary_of(analysis: WindAnalysis) -> dict[str, Any]:
    summary = {
        "format": 1,
        "version": __version__,
        **_climate(analysis.whole),
        "groups": {name: _climate(each) for name, each in analysis.groups.items()},
        "groups_not_fitted": analysis.unfitted,
        "alternatives": {key: _climate(each) for key, each in analysis.alternatives.items()},
        "stations": [asdict(each) for each in analysis.stations],
        "years": [_year(year) for year in analysis.years],
        "suspect": [_year(year) | {"reason": why} for year, why in analysis.suspects.items()],
        "left_out": [
            _year(year) | {"place": year.place, "reason": year.left_out.reason}
            for year in analysis.left_out
            if year.left_out
        ],
        "skipped": analysis.reading.skipped,
        "options": asdict(analysis.options) | {"min_years": analysis.fewest_years},
        "warnings": cautions(analysis),
    }
    return {key: plain(value) for key, value in summary.items()}


def _climate(climate: Climate) -> dict[str, Any]:
    def with_interval(key: str, figure: str) -> dict[str, Any]:
        return {key: climate.figures[figure], f"{key}_interval": climate.intervals[figure]}

    rows = {
        name: {"distribution": distribution}
        | with_interval("bias", f"{name}.bias")
        | with_interval("cov", f"{name}.cov")
        for name, distribution in ROWS.items()
    }
    return {
        "n_stations": len(climate.counts),
        "n_years": climate.counts.sum(),
        **rows,
        **with_interval("cov_between", "cov_between"),
        **with_interval("cov_within", "V_1.cov"),
    }


def _year(year: Year) -> dict[str, Any]:
    return {"station": year.station, "year": year.year, "speed": year.speed, "days": year.days}
