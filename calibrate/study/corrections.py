"""Corrections that a study's settings, or an older run's points, show to have touched it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from calibrate.inputs.branches import branches
from calibrate.inputs.corrections import Correction, moved
from calibrate.inputs.formulas import Formula
from calibrate.inputs.releases import Release
from calibrate.inputs.settings import Settings
from calibrate.inputs.source import Source
from calibrate.loads import cases
from calibrate.members.base import SIZE
from calibrate.phrases import Name, Phrase
from calibrate.study.builder import FamilyBuilder
from calibrate.study.dropped_floors import dropped_floor_mattered
from calibrate.study.family import Family
from calibrate.study.floors import floors
from calibrate.study.layout import levels_of
from calibrate.study.margin import Margin

_RECASED = "{place}: the column {name} is read as {key}."  # as `read_members` warns
_CLOSE = 3.0  # in u: about as far as one variable of a resistance goes in design
_MOVED = 0.01  # in β: two solves by one method agree far better


def notices(builder: FamilyBuilder, families: Sequence[Family]) -> list[Phrase]:
    found: list[Phrase] = []
    for touches, change in _corrections(builder) if builder.source.ran_before else ():
        if touched := [Name(family.name) for family in families if touches(family)]:
            found.append(moved(Phrase("In {families}, {change}", families=touched, change=change)))
    return found


def _corrections(builder: FamilyBuilder) -> Iterator[tuple[Callable[[Family], bool], Phrase]]:
    """For each: whether it can touch a family, and what has changed."""
    source, settings = builder.source, builder.settings
    first = source.suits_first_release
    if first:
        yield (
            lambda family: _dead_alone_can_govern(family, settings),
            Phrase(
                "gamma_D_alone is the least design load of every load case. The first release "
                "applied it only where there is no live load or wind, so that a little of either "
                "lowered the design load."
            ),
        )
    yield (
        _has_close_branches,
        Phrase(
            "FORM follows each branch of min, max and where in the resistance. Before, it could "
            "keep to the one that it began in, and give too high a β."
        ),
    )
    yield (
        lambda family: dropped_floor_mattered(family) or (first and _rests_on_a_floor(family)),
        Phrase(
            "max(..., number) in a load is now solved as it was typed. Before, the number could "
            "be dropped, or could hide the failure from FORM. If it is there only to keep an "
            "uplift positive, remove it."
        ),
    )
    names = {name for name, _ in builder.statistics.rows}
    if source.stored_by is not Release.FIRST and SIZE.upper() in names:
        yield (
            lambda family: SIZE in family.with_statistics,
            Phrase("the variable z has its statistics. The second release took it for a constant."),
        )
    recased = {each.values["key"] for each in builder.warnings if each.template == _RECASED}
    yield (
        lambda family: bool(recased & family.with_statistics & {*family.members.each[0].values}),
        Phrase(
            "the sheet of members gives {names}, from a header in the other letter case. That "
            "column was skipped before, which left a nominal value of 1.",
            names=sorted(recased),
        ),
    )


def _has_close_branches(family: Family) -> bool:
    """Whether a typed resistance changes its branch as one variable strays from its median."""
    if not family.has_load_formulas:
        return False  # the branches of a limit state have always been searched
    side = family.functions[0]
    formula = side.function.resistance if isinstance(side.function, Margin) else side.function
    if not isinstance(formula, Formula) or len(options := branches(formula, side.marginals)) < 2:
        return False
    axes, rows = np.eye(len(side.marginals)), np.arange(side.size)
    values = side.arguments(_CLOSE * np.hstack([axes, -axes])[..., None] * np.ones(side.size), rows)
    misses = np.broadcast_arrays(*(abs(each(values) - formula(values)) for each in options))
    return bool(np.ptp(np.argmin(misses, axis=0), axis=0).any())


def _rests_on_a_floor(family: Family) -> bool:
    """Whether a load is a random factor times a floor, at the medians.

    The first release began its search there, and could follow that factor alone.
    """
    for each in family.functions:
        if not isinstance(each.function, Margin):
            continue
        load, rows = each.function.load, np.arange(each.size)
        medians = each.arguments(np.zeros((len(each.marginals), each.size)), rows)
        for floor in floors(load):
            is_scaled = not each.marginals.keys().isdisjoint(load.part(floor.rest).names)
            if is_scaled and (load.part(floor.inner)(medians) < floor.least).any():
                return True
    return False


def _dead_alone_can_govern(family: Family, settings: Settings) -> bool:
    """Whether it can exceed NBR's equation in a case that has a variable load."""
    levels = levels_of(family.settings, settings)
    others = cases.design_load(levels, dead_alone=False)
    added = others.text != cases.design_load(levels, dead_alone=True).text
    if not (added and cases.DEAD_ALONE in set(family.factor_names) & set(settings.factors)):
        return False
    values = {name: settings.extent(name)[0] for name in settings.factors} | {**family.case_values}
    if not values.keys() >= set(others.names):
        return False  # the load cases name factors, which the first release did not allow
    variable = np.add(values["live"], values["wind"]) > 0
    return bool((variable & (others(values) < settings.extent(cases.DEAD_ALONE)[1])).any())


def since_the_run(
    source: Source, method: str, warnings: Iterable[Phrase], points: Sequence[Mapping[str, Any]]
) -> list[Phrase]:
    """What `verify` says of a run of version 0.1.0. Each point has the run's β, and FORM's now."""
    if not source.stored_by:
        return []
    told: list[Phrase] = [each for each in warnings if isinstance(each, Correction)]
    if method not in ("form", "sorm"):
        return told  # no opinion is by the run's own method
    gaps = [abs(each["run"] - each[method]) for each in points if each[method] is not None]
    if not (count := sum(gap > _MOVED for gap in gaps)):
        return []
    finding = Phrase(
        "Version 0.1.0 made this run. By the same method, this version finds another β at {count} "
        "of the {total} points, by up to {gap:.3f}: a correction has moved the result. Run the "
        "study again.",
        count=count,
        total=len(points),
        gap=max(gaps),
    )
    return [finding, *told]
