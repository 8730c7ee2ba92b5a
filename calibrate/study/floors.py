"""A load with a floor: a factor of it is max(something, a number), as in E·max(W − D, 0)."""

from collections.abc import Iterator
from typing import NamedTuple

from calibrate.inputs.formulas import Formula, Tree


class LoadFloor(NamedTuple):
    """The load is `rest` · max(`inner`, `least`)."""

    inner: Tree
    least: float
    rest: Tree

    @property
    def opened(self) -> Tree:
        """The load where it is above this floor."""
        return ["*", self.rest, self.inner]


def floors(load: Formula) -> Iterator[LoadFloor]:
    """Each floor among the load's factors, and those of the steps that are its factors."""
    waiting: list[tuple[Tree, Tree]] = [(load.tree, 1.0)]
    seen = set()
    while waiting:
        tree, rest = waiting.pop()
        match tree:
            case ["max", float() as least, inner] | ["max", inner, float() as least]:
                yield LoadFloor(inner, least, rest)
            case ["*", one, other]:
                waiting += [(one, ["*", rest, other]), (other, ["*", rest, one])]
            case ["/", one, other]:
                waiting.append((one, ["/", rest, other]))
            case str() if tree in load.steps and tree not in seen:
                seen.add(tree)
                waiting.append((load.steps[tree].tree, rest))


def with_a_slope(load: Formula) -> Formula | None:
    """A load that is above zero just where this one is, but is not flat on a floor of zero.

    a·max(X, 0) and max(a, 0)·X are both above zero if, and only if, a and X are.
    """
    for floor in floors(load):
        if floor.least == 0:
            return load.part(["*", ["max", floor.rest, 0.0], floor.inner])
    return None
