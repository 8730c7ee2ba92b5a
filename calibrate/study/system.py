"""Several limit states as one: a series system fails if any does, a parallel one if all do."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from calibrate.arrays import Array
from calibrate.members.base import Equation


@dataclass(frozen=True)
class JointLimitState:
    is_series: bool
    parts: tuple[Equation, ...]

    @property
    def text(self) -> str:
        return f"{'min' if self.is_series else 'max'}({', '.join(g.text for g in self.parts)})"

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.parts for name in part.names))

    def __call__(self, values: Mapping[str, Any]) -> Array:
        join = np.minimum if self.is_series else np.maximum
        joint: Array = reduce(join, [part(values) for part in self.parts])
        return joint
