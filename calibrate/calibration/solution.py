"""What the rest of the program knows of a family's β, however it is found.

The factors reach a point only through its size. So each point's β is a curve in that size, which is
tabulated once; the search then only interpolates. Every reported β comes from a direct solve, and
is set beside the table's.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.one_point import DesignPoint, Examined
from calibrate.errors import AnalysisError
from calibrate.phrases import Phrase, joined
from calibrate.probability.adaptive_sampling import Effort, sample_rows
from calibrate.probability.form import Status
from calibrate.probability.functions import LimitState
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.family import Family

HIGHEST_TARGET = 8.0  # the tables are not checked beyond it
_NAMED_FAILURES = 10
_POINTS_AT_ONCE = 32_768  # bounds the memory: a solve needs ten times what is kept of it


@dataclass(frozen=True)
class Solution:
    """For each point, as [member, case]. `importance` is FORM's α² in the governing combination.

    `sampling_error` is the greatest standard error of any β, where the method integrates.
    `irregular` is whether some point fails in a way that a plain search or lines would miss.
    """

    beta: Array
    governing: Array
    table_error: Array
    importance: Mapping[str, Array]
    sampling_error: float = 0.0
    irregular: bool = False


class Outcome(NamedTuple):
    """One combination's direct solves, flat. `checked` is the β that `tabulated` should equal."""

    beta: Array
    status: Array
    checked: Array
    tabulated: Array
    alpha: Mapping[str, Array]
    sampling_error: Array | float = 0.0
    irregular: bool = False


class Reliability(ABC):
    def __init__(self, family: Family, method: str, cache: Cache, inputs: Sequence[str]) -> None:
        """`inputs` are the fingerprints of all that β depends on, but for the sizes."""
        self.family, self._method, self._cache, self._inputs = family, method, cache, inputs

    @property
    @abstractmethod
    def tables(self) -> Sequence[Any]:
        """One for each combination. They are made when they are first asked for."""

    @abstractmethod
    def estimate(self, sizes: Array, members: Array) -> tuple[Array, Array]:
        """β and dβ/d size at [..., member, case]. The least β is taken after interpolating."""

    @abstractmethod
    def can_estimate(self, sizes: Array) -> bool:
        """Whether the tables are by the study's own method, and reach these sizes."""

    @property
    @abstractmethod
    def solves_quickly(self) -> bool:
        """Whether a direct solve needs neither curvatures nor sampling."""

    @property
    def has_proven_tables(self) -> bool:
        """Whether the tests hold them close to direct solves. A typed formula may have a kink."""
        return False

    @abstractmethod
    def _outcomes(self, sizes: Array, members: Array) -> list[Outcome]:
        """One for each combination, at the sizes [member, case] of these members."""

    @abstractmethod
    def forget_tables(self) -> None:
        """To free their memory, once the cache is cleared too. They are made again on demand."""

    @property
    def count_to_sample(self) -> int:
        """How many limit states there are, of which the least β governs. A system is one."""
        return len(self.family.combinations)

    @abstractmethod
    def _to_sample(self, combination: int, point: int, size: float) -> tuple[LimitState, int]:
        """One of those at one point, as a batch of one; and its count of variables."""

    @abstractmethod
    def examine(self, sizes: Array, points: Array) -> list[Examined]:
        """Each of those at `points`, by FORM and SORM. `sizes` are the whole family's."""

    @abstractmethod
    def design_point(self, combination: int, point: int, size: float) -> DesignPoint:
        """By FORM, whatever the method. A failed search is an AnalysisError with its reason."""

    @abstractmethod
    def first_guess(self, combination: int, point: int, beta: float) -> float:
        """A size above zero, from which to seek the one that gives `beta`."""

    def sampled(
        self, combination: int, point: int, size: float, effort: Effort
    ) -> tuple[float, float]:
        """β and its standard error, by adaptive sampling alone."""

        def compute() -> tuple[float, float]:
            found = sample_rows(*self._to_sample(combination, point, size), np.arange(1), effort)
            return float(found.beta[0]), float(found.error[0])

        key = ("sampled", combination, point, size, effort, *self._inputs)
        return self._cache.get(key, compute)

    @cached_property
    def fingerprint(self) -> str:
        """Two with the same one give the same β at the same sizes, and share their solves."""
        return fingerprint(self._method, *self._inputs)

    def fingerprint_at(self, sizes: Array) -> str:
        return fingerprint(self.fingerprint, sizes)

    def solve(self, sizes: Array) -> Solution:
        key = ("solution", self.fingerprint_at(sizes))
        return self._cache.get(key, lambda: self._solution(sizes))

    def _solution(self, sizes: Array) -> Solution:
        shape, combinations = self.family.shape, len(self.family.combinations)
        beta, error = np.empty(shape), np.empty(shape, np.float32)
        governing = np.empty(shape, np.min_scalar_type(combinations))
        importance = defaultdict[str, Array](lambda: np.zeros(shape, np.float32))
        status = np.empty((combinations, *shape), np.int8)
        sampling_error, irregular = 0.0, False
        step = max(1, _POINTS_AT_ONCE // shape[1])
        for first in range(0, shape[0], step):
            block = slice(first, first + step)
            outcomes = self._outcomes(sizes[block], np.arange(shape[0])[block])
            *fields, alphas, errors, flags = zip(*outcomes, strict=True)
            irregular |= any(flags)
            betas, status[:, block], checked, tabulated = (
                np.reshape(field, (combinations, -1, shape[1])) for field in fields
            )
            beta[block], governing[block] = betas.min(axis=0), betas.argmin(axis=0)
            direct, searched = (b.min(axis=0, initial=HIGHEST_TARGET) for b in (checked, tabulated))
            error[block] = np.abs(direct - searched)
            for index, alpha in enumerate(alphas):
                governs = governing[block] == index
                sampling_error = np.where(governs.ravel(), errors[index], 0).max(
                    initial=sampling_error
                )
                for name, own in alpha.items():
                    importance[name][block] += own.reshape(governs.shape) ** 2 * governs
        self._raise_failures(status.reshape(combinations, -1))
        return Solution(beta, governing, error, dict(importance), float(sampling_error), irregular)

    def _raise_failures(self, status: Array) -> None:
        failures = [
            (int(point), label, Status(own[point]))
            for label, own in zip(self.family.combinations, status, strict=True)
            for point in np.flatnonzero(own)
        ]
        if not failures:
            return
        lines = [
            Phrase(
                "Failed analyses in {family}: {count}.",
                count=len(failures),
                family=self.family.name,
            )
        ]
        lines += [
            Phrase(
                "  {point}, combination {name}: {reason}.",
                point=self.family.point_at(point),
                name=label,
                reason=status.reason,
            )
            for point, label, status in failures[:_NAMED_FAILURES]
        ]
        if (more := len(failures) - _NAMED_FAILURES) > 0:
            lines.append(Phrase("  ... and {count} more.", count=more))
        if any(status.is_of_the_search for *_, status in failures):
            lines.append(
                Phrase(
                    "FORM and SORM need one smooth design point, which a corner, a step or a ring "
                    'does not have. Set method = "exact", which needs none.'
                )
            )
        raise AnalysisError(joined("\n", lines))


def least(estimates: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The least of several β, each with its slope."""
    (beta, slope), *others = estimates
    for other, other_slope in others:
        beta, slope = np.minimum(beta, other), np.where(other < beta, other_slope, slope)
    return beta, slope
