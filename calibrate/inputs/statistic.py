"""One random variable's statistics: a row of a statistics sheet."""

from collections.abc import Iterator
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import ValidationError, field_validator, model_validator
from pydantic_core import InitErrorDetails

from calibrate.errors import InputError
from calibrate.inputs.records import NonNegative, Positive
from calibrate.inputs.tables import TableRecord
from calibrate.phrases import Phrase
from calibrate.probability.distribution_names import CONSTANT, NAMES, distribution_named
from calibrate.probability.laws import BY_ENDS, OPTIONS, SHAPED, Law

# Each says where the variable lies. The first that a row gives governs.
LOCATIONS = ("bias", "mean", "fractile")
SCATTERS = ("cov", "std", "std_per_nominal")
# Sheets from before these columns were read may hold them as remarks.
LATEST = ("presence",)  # since format 2
NEWER = ("mean", "fractile", "maximum_of", "lower", "upper", "shape", *LATEST)
_BIAS, _STD_PER_NOMINAL = LATEST_HEADERS = (
    "razão média/nominal",
    "parcela do desvio-padrão proporcional ao valor nominal",
)
# These change a row that is whole without them.
MODIFIERS = ("lower", "upper", "maximum_of", *LATEST)
# What a result depends on. The other fields are remarks.
VALUES = ("distribution", "bias", *SCATTERS, *NEWER)
_FIRST_DISTRIBUTIONS = NAMES[: NAMES.index("exponential") + 1]
_FAR_BOUND = 4.5  # deviations past the mean: a bound there leaves a few millionths
_FAR_RANGE = 2.0  # likewise for two bounds on one side of the mean, such as a range of the c.o.v.
_WIDE_COV = 0.25  # stands in for a c.o.v. that depends on the nominal value

Key = tuple[str, str]


class Statistic(TableRecord):
    """The mean is bias · nominal, or `mean`, or what puts the nominal value at `fractile`.

    The deviation is cov · mean, or std + std_per_nominal · nominal. `lower` and `upper` are
    absolute where `mean` governs, and otherwise multiples of the nominal value.
    """

    identity = ("name", "variant")
    never_percent = ("std", "mean")
    fractions = ("cov", "fractile", "presence")
    newer = NEWER
    needs_one_of = (LOCATIONS,)
    other_headers: ClassVar = {
        "name": ("nome", "variável", "variable"),
        "variant": ("variante",),
        "distribution": ("distribuição",),
        "bias": ("viés", "tendência", "fator de bias", "bias factor", "fator de tendência", _BIAS),
        "cov": ("cv", "coeficiente de variação", "coefficient of variation"),
        "std": ("desvio", "desvio padrão", "dp", "standard deviation"),
        "std_per_nominal": ("desvio por nominal", "desvio padrão por nominal", _STD_PER_NOMINAL),
        "mean": ("média", "mean value", "valor médio"),
        "fractile": ("quantil", "fractil", "quantile"),
        "maximum_of": ("máximo de",),
        "lower": ("limite inferior", "inferior", "lower bound", "lower limit"),
        "upper": ("limite superior", "superior", "upper bound", "upper limit"),
        "shape": ("forma", "parâmetro de forma", "shape parameter"),
        "presence": ("presença", "probabilidade de ocorrência"),
        "unit": ("unidade", "units", "unidades"),
        "source": ("fonte", "referência"),
        "description": ("descrição",),
    }

    name: str
    variant: str = ""
    distribution: str
    bias: Positive | None = None
    std: NonNegative | None = None
    std_per_nominal: NonNegative | None = None
    cov: NonNegative | None = None
    mean: float | None = None
    fractile: float | None = None
    maximum_of: float | None = None
    lower: float | None = None
    upper: float | None = None
    shape: float | None = None
    presence: float | None = None
    unit: str = ""
    description: str = ""
    source: str = ""
    group: str = ""  # the sheet that `init` puts the row on

    @property
    def key(self) -> str:
        return f"{self.name}.{self.variant}" if self.variant else self.name

    @property
    def location(self) -> str:
        return next(key for key in LOCATIONS if getattr(self, key) is not None)

    @property
    def has_scatter(self) -> bool:
        return any(getattr(self, key) is not None for key in SCATTERS)

    @property
    def by_ends(self) -> bool:
        """Whether `lower` and `upper` stand in for the deviation."""
        return self.distribution in BY_ENDS and not self.has_scatter

    @property
    def varies(self) -> bool:
        return self.by_ends or any(getattr(self, key) for key in SCATTERS)

    @property
    def needs_no_newer(self) -> bool:
        """Whether the row is whole without the columns that may be remarks."""
        return bool(self.bias) and self.has_scatter and self.distribution in _FIRST_DISTRIBUTIONS

    @field_validator("distribution")
    @classmethod
    def _known_distribution(cls, found: str) -> str:
        try:
            return distribution_named(found)
        except InputError as error:
            raise ValueError(error.faults[0]) from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        faults = dict(self._faults_of_columns()) or dict(self.without_remarks()._faults_of_law())
        if faults:
            errors = [
                InitErrorDetails(
                    type="value_error", loc=(key,), input=None, ctx={"error": ValueError(fault)}
                )
                for key, fault in faults.items()
            ]
            raise ValidationError.from_exception_data("Statistic", errors)
        return self

    def _faults_of_columns(self) -> Iterator[tuple[str, Phrase]]:
        if self.bias is None:
            yield from self._faults_without_bias()
        for key, reason in () if self.tolerates_remarks else self.remarks().items():
            if key != "shape":
                yield key, Phrase("{reason}.", reason=reason)
        if self.distribution == CONSTANT:
            if self.varies:
                yield "distribution", Phrase("found a constant that has a deviation.")
        elif not self.has_scatter:
            if not self.by_ends or None in (self.lower, self.upper):
                yield "cov", Phrase("found no deviation; expected cov or std (0 for a constant).")
        elif self.cov is not None and (self.std, self.std_per_nominal) != (None, None):
            both = Phrase(
                "found both cov ({cov}) and std; expected only one of them.", cov=self.cov
            )
            yield "cov", both
        # Only the skewed loads at a point in time really scatter as much as their mean.
        elif self.cov and self.cov >= (2 if self.distribution in ("gamma", "exponential") else 1):
            large = Phrase(
                "found {cov}; expected a fraction. Did you mean {cov}%, which is {fraction}? If it "
                "really is this large, give it as {column}.",
                cov=self.cov,
                fraction=self.cov / 100,
                column="std" if self.bias is None and self.mean else "std_per_nominal",
            )
            yield "cov", large

    def _faults_without_bias(self) -> Iterator[tuple[str, Phrase]]:
        if self.mean is None and self.fractile is None:
            yield "bias", Phrase("this is missing; expected bias, mean or fractile.")
        elif self.fractile is None:
            if self.mean == 0 and self.cov:
                yield "cov", Phrase("a mean of zero has no cov; give the deviation as std.")
        elif self.mean is not None:
            yield "fractile", Phrase("found both mean and fractile; expected only one of them.")
        elif not 0 < self.fractile < 1:
            outside = Phrase(
                "found {found}; expected a probability between 0 and 1, such as 0.05 or 5%.",
                found=self.fractile,
            )
            yield "fractile", outside
        elif self.by_ends:
            yield "fractile", Phrase("with a fractile, give the deviation too.")

    def _faults_of_law(self) -> Iterator[tuple[str, Phrase]]:
        """Those that hold for any nominal value. The others are found with the members."""
        if self.needs_no_newer and all(getattr(self, key) is None for key in OPTIONS):
            return
        absolute, ends = self.location == "mean", [self.lower, self.upper]
        if self.location == "fractile":  # any mean that suits the ends
            high = 2 * abs(self.lower or 0) + 2 if self.upper is None else self.upper
            mean, std = (max(self.lower or 0, 0) + high) / 2, 0.0
        else:
            mean = getattr(self, self.location)
            std = (self.cov or 0) * abs(mean) + (
                (self.std if absolute else self.std_per_nominal) or 0
            )
        std = np.nan if self.by_ends else max(std, 1e-12 * self.varies)
        numbers = np.array([mean, std, self.shape, *ends, self.maximum_of, self.presence], float)
        for key, rows, expected in Law(np.array([self.distribution]), *numbers[:, None]).faults():
            if rows.any():
                yield self.location if key == "mean" else key, expected

    def remarks(self) -> dict[str, Phrase]:
        """The numbers that cannot mean what their column does, each with the reason."""
        found = {}
        if self.shape is not None and self.distribution not in SHAPED:
            found["shape"] = Phrase("a {name} has no shape to give", name=self.distribution)
        if self.bias and self.needs_no_newer:
            cov = self.cov or (self.std_per_nominal or 0) / self.bias + _WIDE_COV * bool(self.std)
            given = [key for key in ("lower", "upper") if getattr(self, key) is not None]
            far = _FAR_RANGE if self.lower and self.upper else _FAR_BOUND
            low, high = (self.bias * (1 + side * far * cov) for side in (-1, 1))
            if cov and ((self.lower or 0) > high or (self.upper is not None and self.upper < low)):
                reason = Phrase(
                    "beside a bias, lower and upper are multiples of the nominal value, and these "
                    "would leave nothing of the distribution"
                )
                found |= dict.fromkeys(given, reason)
        return found

    def without_remarks(self) -> Self:
        remarks = self.remarks()
        return self.model_copy(update=dict.fromkeys(remarks)) if remarks else self

    def values(self) -> dict[str, Any]:
        """What the result depends on: a `mean` or `fractile` beside a `bias` is left out."""
        losers = set(LOCATIONS) - {self.location}
        given = ((key, getattr(self, key)) for key in VALUES if key not in losers)
        return {key: value for key, value in given if value is not None}

    def describe(self) -> str:
        """Runs store this text, and `compare` compares it."""
        values = self.values()
        order = dict.fromkeys([self.location, *VALUES[1:]])
        numbers = [f"{key} {values[key]:.6g}" for key in order if key in values]
        return ", ".join([self.distribution, *numbers])

    def differs_from(self, other: "Statistic") -> bool:
        return self.describe() != other.describe()
