"""A family stated as a size and any limit states, joined with the study's statistics."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from calibrate.arrays import Array
from calibrate.errors import Faults, InputError
from calibrate.inputs.formulas import Formula
from calibrate.inputs.settings import Correlation, Settings
from calibrate.members.base import Equation, LimitStateMembers
from calibrate.members.python_limit_state import POINT, PythonLimitState
from calibrate.phrases import Phrase
from calibrate.probability.nataf import correlate
from calibrate.probability.sized import SizedLimitState
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.family import LimitStateFamily
from calibrate.study.layout import FamilyLayout
from calibrate.study.system import JointLimitState
from calibrate.study.variables import Quantity, Variables
from calibrate.study.ways_to_fail import with_branches

_CORNERS = 64  # of the factors' ranges, at which each point's size is tried
_TRIED = 31  # problems, on which a Python function shows whether it can take arrays
_MARGIN = 1.25  # the tables reach this much beyond those sizes
_FURTHEST = 8.0  # times the usual size: a range that runs to a factor of zero has no end of its own


def limit_state_family(
    layout: FamilyLayout,
    members: LimitStateMembers,
    design: Formula,
    tied: Mapping[str, str],
    variables: Variables,
    cache: Cache,
) -> LimitStateFamily:
    """It is not ready to solve until `with_reach` has given it its range of sizes."""
    shape, size_name = (len(members.each), len(layout.cases.labels)), members.size_name
    used = {*design.names, *(name for g in members.limit_states.values() for name in g.names)}
    both = used & layout.member_values.keys() & layout.case_values.keys()
    faults = Faults(map(of_both, sorted(both)))
    if size_name in {*layout.member_values, *layout.case_values, *design.names}:
        faults.append(size_is_taken())
    if size_name not in used:
        faults.append(Phrase("limit_state: it does not use z, the size that the design gives."))
    faults.raise_if_any()

    values = {
        name: _by_point(each[:, None] if each.ndim else each, shape)
        for name, each in layout.member_values.items()
    } | {name: _by_point(each, shape) for name, each in layout.case_values.items()}
    values[size_name] = np.zeros(())
    variants = [
        (*member.variants, *of_case, *layout.scope)
        for member, of_case in product(members.each, layout.cases.variants)
    ]

    def quantity_of(equation: Equation) -> Quantity:
        """A Python function is not probed, and is told each value's point, to name in an error."""
        if not python_parts(equation):
            return variables.quantity(equation, values, variants, members.random, size_name)
        inputs = Formula.of(repr(equation), ["max", 0.0, *equation.names])
        own = variables.quantity(inputs, values, variants, members.random, size_name)
        constants = {**own.function.constants, POINT: np.arange(len(variants))}
        return replace(own, function=replace(own.function, function=equation, constants=constants))

    quantities, limit_states = {}, {}
    for label, equation in members.limit_states.items():
        with faults.gather():
            own = quantity_of(equation)
            limit_states[label] = _sized(own, equation, size_name, layout.correlations, cache)
            quantities[label] = own
    if len(quantities) < len(members.limit_states):
        raise InputError(*faults)
    joint = None
    if layout.own.system:
        system = JointLimitState(
            layout.own.system == "series", tuple(members.limit_states.values())
        )
        joint = _sized(quantity_of(system), system, size_name, layout.correlations, cache)
    inputs = (*(q.fingerprint for q in quantities.values()), layout.correlations, layout.own.system)

    by_member, by_case = dict(layout.member_values), dict(layout.case_values)
    for name, nominal in (item for own in quantities.values() for item in own.nominal.items()):
        if name not in values:
            each = nominal.reshape(shape)
            by_member |= {name: each[:, 0]} if (each == each[:, :1]).all() else {}
            by_case |= {} if name in by_member else {name: each[0]}
    return LimitStateFamily(
        layout.name,
        layout.own,
        members,
        layout.cases,
        {label: equation.text for label, equation in members.limit_states.items()},
        by_member,
        by_case,
        tied,
        layout.steps,
        design=design,
        divisor=members.divisor,
        limit_states=limit_states,
        nominal={label: own.nominal for label, own in quantities.items()},
        fingerprint=fingerprint(*inputs),
        joint=joint,
    )


def size_is_taken() -> Phrase:
    return Phrase("z is the size that the design gives, so nothing else may be named z.")


def of_both(name: str) -> Phrase:
    return Phrase(
        "{name} is a value of both the members and the load cases; rename one.", name=name
    )


def _by_point(values: Array, shape: tuple[int, int]) -> Array:
    return np.broadcast_to(values, shape).ravel() if values.ndim else values


def _sized(
    own: Quantity,
    equation: Equation,
    size_name: str,
    correlations: Sequence[Correlation],
    cache: Cache,
) -> SizedLimitState:
    function, names = own.function, list(own.function.marginals)
    if not names:
        raise InputError(
            Phrase("the limit state {formula} has no random variable.", formula=equation.text)
        )
    matrix, lower = np.eye(len(names)), None
    for each in correlations:
        if set(each.between) <= set(names):
            one, other = map(names.index, each.between)
            matrix[one, other] = matrix[other, one] = each.value
    if np.count_nonzero(matrix) > len(names):
        key = ("correlation", fingerprint(own.fingerprint, matrix))
        lower = cache.get(key, lambda: correlate(function, matrix).lower)
    parts = equation.parts if isinstance(equation, JointLimitState) else ()
    return SizedLimitState(function, size_name, lower, parts)


def with_reach(
    family: LimitStateFamily, settings: Settings, warnings: list[Phrase]
) -> LimitStateFamily:
    """With the least and greatest size that the ranges and the listed sets give each point."""
    names = family.factor_names
    ends = np.array([settings.extent(name) for name in names]).reshape(-1, 2).T
    if 2 ** len(names) <= _CORNERS:
        corners = np.array(list(product((0, 1), repeat=len(names))), dtype=np.intp)
    else:
        corners = np.random.default_rng(0).integers(2, size=(_CORNERS, len(names)))
        corners[:2] = [[0], [1]]
    usual = low = high = family.unchecked_sizes(dict(zip(names, ends.mean(axis=0), strict=True)))
    for corner in corners:
        factors = dict(zip(names, ends[corner, np.arange(len(names))], strict=True))
        sizes = family.unchecked_sizes(factors)
        low, high = np.fmin(low, sizes), np.fmax(high, sizes)
    if not (high > 0).any():
        raise InputError(Phrase("design: it gives no point a size above zero."))
    if (low < 0).any():
        warnings.append(
            Phrase(
                "{family}: design can be below zero, which is taken as no resistance at all. "
                "To say so, write it as max(..., 0).",
                family=family.name,
            )
        )
        design = Formula("max(design, 0)").substituted({"design": family.design})
        family = replace(family, design=design)
    family.require(np.isfinite(usual))
    typical = np.where(
        usual > 0, usual, usual.max() if usual.max() > 0 else high[high < np.inf].max()
    )
    high = np.where(high > 0, np.minimum(high, _FURTHEST * typical), typical)
    reach = np.maximum(low, 0).ravel() / _MARGIN, high.ravel() * _MARGIN
    limit_states = {label: with_branches(g, *reach) for label, g in family.limit_states.items()}
    family = replace(family, reach=reach, limit_states=limit_states)
    _try_arrays(family, typical.ravel())
    _check_sense(family)
    return family


def python_parts(equation: object) -> list[PythonLimitState]:
    parts = equation.parts if isinstance(equation, JointLimitState) else [equation]
    return [each for each in parts if isinstance(each, PythonLimitState)]


def _try_arrays(family: LimitStateFamily, sizes: Array) -> None:
    points = np.linspace(0, len(sizes) - 1, _TRIED).astype(np.intp)
    for limit_state in family.limit_states.values():
        for function in python_parts(limit_state.function.function):
            u = np.random.default_rng(0).standard_normal((len(limit_state.names), _TRIED))
            function.try_arrays(limit_state.values(points, sizes[points], u), family.point_at)


def _check_sense(family: LimitStateFamily) -> None:
    """A limit state written as load less resistance would give every β the wrong sign."""
    assert family.reach is not None
    points = np.arange(len(family.reach[0]))
    for label, limit_state in family.limit_states.items():
        medians = np.zeros((len(limit_state.names), len(points)))
        small, large = (limit_state.at(points, z).value(medians, points) for z in family.reach)
        place = {"name": label, "point": family.point_at(int(np.isfinite(large).argmin()))}
        if not np.isfinite(large).all():
            raise InputError(
                Phrase("the limit state {name} has no finite value for {point}.", **place)
            )
        if (large < small).any() and not (large > small).any():
            raise InputError(
                Phrase(
                    "the limit state {name} falls as z grows; expected resistance less load, "
                    "which is negative in failure.",
                    name=label,
                )
            )
