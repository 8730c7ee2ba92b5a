"""What a `Reliability` shows of single points, for design values and for a second opinion."""

from collections.abc import Mapping
from dataclasses import dataclass

from calibrate.arrays import Array
from calibrate.errors import AnalysisError
from calibrate.probability.form import DesignPoints, Status
from calibrate.probability.functions import LimitState

Numbers = Mapping[str, float]


@dataclass(frozen=True)
class Side:
    """All that a formula reads, at the design point and at the medians, and the nominal values."""

    design: Numbers
    medians: Numbers
    nominal: Numbers


@dataclass(frozen=True)
class DesignPoint:
    """Of one combination. A limit state that is not parted in two stands for both sides."""

    beta: float
    resistance: Side
    load: Side
    alpha: Numbers
    u: Numbers


@dataclass(frozen=True)
class Examined:
    """One combination at some points, which are the rows of `limit_state`.

    A point is `pictured` if its design points show where failure lies. `centres` are where to
    sample those, as [variable, centre, pictured point].
    """

    limit_state: LimitState
    form: Array
    sorm: Array
    centres: Array
    pictured: Array


def numbers(values: Mapping[str, Array], row: int = 0) -> dict[str, float]:
    return {name: float(each.flat[row if each.size > 1 else 0]) for name, each in values.items()}


def require_converged(found: DesignPoints) -> None:
    if not found.converged[0]:
        raise AnalysisError(Status(found.status[0]).reason)
