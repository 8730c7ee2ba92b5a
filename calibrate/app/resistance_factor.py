"""A study of one resistance factor, made from a starter and the statistics of a user's tests.

The strength is its nominal value times P·M·F: the model error, the material and the section.
"""

import copy
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from calibrate import bundled
from calibrate.app import statistics_table
from calibrate.app.statistics_table import COLUMNS, Row
from calibrate.app.typed import check_read
from calibrate.app.uploads import offered_source
from calibrate.errors import InputError
from calibrate.inputs.goal import CURRENT
from calibrate.inputs.source import Source
from calibrate.inputs.statistic import VALUES, Statistic
from calibrate.inputs.tables import read_records
from calibrate.phrases import Phrase, say
from calibrate.reports.documents.placeholders import TYPED

GAMMA, PHI = "gamma_m", "phi"
NBR, ASCE = "resistance-factor", "resistance-factor-asce7"
_FILE = "statistics.csv"
_RANGE = [0.2, 5.0]  # of either factor: wider than the starter's, as tests may have any bias


@cache
def starters_rows() -> dict[str, Row]:
    rows = read_records(Statistic, _FILE, (bundled.EXAMPLES / NBR / _FILE).read_bytes())
    return {row.name: {key: getattr(row, key) for key in COLUMNS} for row in rows}


def _starters_moments() -> dict[str, dict[str, Any]]:
    return {name: {"bias": row["bias"], "cov": row["cov"]} for name, row in starters_rows().items()}


def _first_choices() -> dict[str, Any]:
    return {"factor": GAMMA, "loads": NBR, "target": 3.0, "in use": None}


@dataclass
class ResistanceFactor:
    """`moments` has the bias and the c.o.v. of each variable, for those that were not tested."""

    choices: dict[str, Any] = field(default_factory=_first_choices)
    moments: dict[str, dict[str, Any]] = field(default_factory=_starters_moments)

    def is_placeholder(self, name: str) -> bool:
        return self.moments[name] == _starters_moments()[name]

    def source(self, tested: Statistic, language: str) -> Source:
        """`tested` is named P, M or F."""
        if tested.bias is None:
            raise InputError(
                Phrase("A factor applies to a nominal value. Give the tests' nominal value too.")
            )
        check_read([self.choices, [v for k, v in self.moments.items() if k != tested.name]])
        starter = offered_source(self.choices["loads"])
        rows = [self._row(name, tested, language) for name in starters_rows()]
        files = starter.files | {_FILE: statistics_table.as_csv(rows)}
        return Source(starter.name, starter.place, self._settings(starter.document), None, files)

    def _row(self, name: str, tested: Statistic, language: str) -> Row:
        row = starters_rows()[name]
        if name == tested.name:
            return row | {key: getattr(tested, key) for key in (*VALUES, "source")}
        if self.is_placeholder(name):
            return row
        return row | self.moments[name] | {"source": say(TYPED, language)}

    def _settings(self, starters: dict[str, Any]) -> dict[str, Any]:
        settings, factor = copy.deepcopy(starters), self.choices["factor"]
        settings["target_beta"] = self.choices["target"]
        del settings["factors"][PHI]
        held = settings["factors"]
        settings["factors"] = {factor: list(_RANGE)} | held
        # The starter's own value of today would be one more placeholder.
        in_use = self.choices["in use"]
        settings["factor_sets"] = {} if in_use is None else {CURRENT: {factor: in_use} | held}
        if factor == GAMMA:
            settings["notes"] = [note.replace("φ", "γ_m") for note in settings["notes"]]
            for family in settings["families"].values():
                if "design" in family:
                    family["design"] = family["design"].replace(f"/ {PHI}", f"* {GAMMA}")
                else:
                    family["design_resistance"] = f"1 / {GAMMA}"
        return settings
