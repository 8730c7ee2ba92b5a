"""A sheet of tests, and the choices that the page makes of it for `fit`."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from calibrate import bundled
from calibrate.analyses.fitting.options import TARGET_BETA, Options
from calibrate.api.fit import Fit
from calibrate.app.resistance_factor import ResistanceFactor
from calibrate.app.typed import Unread, check_read, read_number, with_points
from calibrate.errors import InputError
from calibrate.inputs.columns import read_columns
from calibrate.inputs.free_column import FreeColumn
from calibrate.inputs.sheets import read_workbook
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import read_records
from calibrate.phrases import Phrase, joined

# By the field of Options, which the messages of `fit` spell as the command's option.
LABELS = {
    "tested": Phrase("Tested"),
    "predicted": Phrase("Predicted"),
    "values": Phrase("Measured"),
    "nominal": Phrase("Nominal"),
    "where": Phrase("Condition"),
    "by": Phrase("Grouped by"),
    "against": Phrase("Look for a trend with"),
    "sheet": Phrase("Sheet"),
    "name": Phrase("Name of the variable"),
    "variant": Phrase("Variant"),
    "source": Phrase("Source"),
    "distribution": Phrase("Distribution"),
    "tail": Phrase("Values that cause failure"),
    "maximum_of": Phrase("Greatest of how many"),
    "target_beta": Phrase("Safe up to β"),
    "known_cov": Phrase("C.o.v., if it is known beforehand"),
    "uncertainty": Phrase("Allow for the statistical uncertainty"),
    "drop_outliers": Phrase("Leave out the outliers"),
}
RATIOS, VALUES = ("tested", "predicted"), ("values", "nominal")
# NBR 6118, 19.5.3, in kN and with no safety factor: see examples/punching/README.md.
_PUNCHING = (
    "0.182 * min(1 + sqrt(200 / d_mm), 2) * (min(rho_percent, 2) * f_c_MPa)**(1/3) * (4 * pi * "
    "d_mm + where(column == 'round', pi * c1_mm, 2 * c1_mm + 2 * where(column == 'square', c1_mm, "
    "c2_mm))) * d_mm / 1000"
)


def _defaults() -> dict[str, Any]:
    numbers = {"maximum_of": 1, "target_beta": TARGET_BETA, "known_cov": None}
    others = {"against": [], "uncertainty": True, "drop_outliers": False}
    return dict.fromkeys(LABELS, "") | numbers | others


@dataclass
class Laboratory:
    """`choices` is by the fields of Options. A term with no column there is in `formulas`."""

    file: str = ""
    content: bytes = b""
    terms: tuple[str, str] = RATIOS
    choices: dict[str, Any] = field(default_factory=_defaults)
    formulas: dict[str, str] = field(default_factory=dict)
    factor: ResistanceFactor = field(default_factory=ResistanceFactor)

    @staticmethod
    def example() -> "Laboratory":
        path = bundled.EXAMPLES / "punching" / "made-up-slabs.csv"
        choices = {"tested": "V_test_kN", "against": ["d_mm"]}
        formulas = {"predicted": _PUNCHING}
        return Laboratory(path.name, path.read_bytes(), RATIOS, _defaults() | choices, formulas)

    @property
    def sheets(self) -> list[str]:
        return _sheets(self.file, self.content)

    def columns(self) -> list[FreeColumn]:
        """It forgets the choices of another file that this one does not offer."""
        choices = self.choices
        if choices["sheet"] not in self.sheets:
            choices["sheet"] = ""
        columns = _columns(self.file, self.content, choices["sheet"])[1]
        headers = [column.header for column in columns]
        choices |= {key: "" for key in (*RATIOS, *VALUES, "by") if choices[key] not in headers}
        numeric = [column.header for column in columns if column.is_numeric]
        choices["against"] = [each for each in choices["against"] if each in numeric]
        return columns

    @property
    def is_ready(self) -> bool:
        needed = self.terms if self.terms == RATIOS else self.terms[:1]
        return all(self.choices[key] or self.formulas.get(key, "").strip() for key in needed)

    @property
    def is_of_a_load(self) -> bool:
        has_maxima = self.terms == VALUES and self.choices["maximum_of"] != 1
        return bool(has_maxima or self.choices["tail"] == "high")

    def resistance_row(self, language: str) -> tuple[Statistic, Fit]:
        """All the tests as one variable of a resistance: its model error, or its material."""
        name = "P" if self.terms == RATIOS else "M"
        fit = self.fit(language, name=name, variant="", by="", tail="low")
        (row,) = read_records(Statistic, "rows.csv", fit.statistics_file("rows.csv", language))
        return row, fit

    def fit(self, language: str, **instead: str) -> Fit:
        choices: dict[str, Any] = self.choices | instead
        check_read(choices)
        if choices["maximum_of"] % 1:
            fault = Phrase(
                "found {found}; expected {expected}.",
                found=choices["maximum_of"],
                expected=Phrase("a whole number"),
            )
            raise InputError(joined(": ", [LABELS["maximum_of"], fault]))
        for key in (*RATIOS, *VALUES):
            wanted = key in self.terms
            choices[key] = (choices[key] or self._formula(key, language)) if wanted else ""
        choices |= {
            "where": with_points(choices["where"], language, LABELS["where"]),
            "against": tuple(choices["against"]),
            "maximum_of": int(choices["maximum_of"]) if self.terms == VALUES else 1,
            "variant": "" if choices["by"] else choices["variant"],
            # That of the columns on the page, though another sheet may have the same ones.
            "sheet": _columns(self.file, self.content, choices["sheet"])[0],
        }
        return _fit(self.file, self.content, Options(**choices))

    def _formula(self, key: str, language: str) -> str:
        text = self.formulas.get(key, "").strip()
        if text.strip("0123456789., "):
            return with_points(text, language, LABELS[key])
        number = read_number(text, language, LABELS[key], "large")
        if isinstance(number, Unread):
            raise InputError(number.fault)
        return "" if number is None else repr(number)


@lru_cache(maxsize=2)
def _sheets(file: str, content: bytes) -> list[str]:
    return [sheet.name for sheet in read_workbook(file, content) or () if sheet.name]


@lru_cache(maxsize=2)
def _columns(file: str, content: bytes, sheet: str) -> tuple[str, list[FreeColumn]]:
    table = read_columns(file, content, sheet=sheet or None)
    return table.sheet or "", table.columns


@lru_cache(maxsize=2)
def _fit(file: str, content: bytes, options: Options) -> Fit:
    return Fit(file, content, options)
