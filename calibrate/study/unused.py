"""Inputs that would have no effect, or less than their author thinks. The user is told of each."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from calibrate.errors import Faults
from calibrate.inputs.settings import Loading, Settings
from calibrate.loads import cases
from calibrate.members.base import SIZE
from calibrate.phrases import Phrase
from calibrate.study.factor_sets import FactorSet
from calibrate.study.family import Family
from calibrate.study.layout import FamilyLayout, levels_of
from calibrate.study.variables import Variables

_LIVE_LOADS = {"L_apt", "L_50"}  # what [live_load] gives a study
_NEAR_ONE = 0.5, 2.0  # a mean in this range may well be a multiple of the nominal value


def check_values(family: Family, layout: FamilyLayout, variables: Variables) -> Iterator[Phrase]:
    """A member's value that nothing reads is refused. The other slips get a warning."""
    designed = {name for equation in family.design_equations for name in equation.names}
    real = {name for each in family.functions for name in (*each.constants, *each.marginals)}
    if not family.is_built_in:
        in_steps = {name for step in layout.steps.values() for name in step.names}
        Faults(
            Phrase("members: no formula uses {name}. Is it misspelt?", name=repr(name))
            for name in layout.members.each[0].values
            if not _is_read(name, designed | real | in_steps, layout)
        ).raise_if_any()

    constants = family.without_statistics
    if family.is_built_in:
        constants -= layout.member_values.keys()
    if not family.has_load_formulas:
        constants -= {SIZE}
    yield from (
        Phrase(
            "{family}: {name} is a constant here, as its statistics are for other variants.",
            family=family.name,
            name=name,
        )
        for name in sorted(constants & variables.names)
    )
    yield from (
        Phrase("{family}: no formula uses the load value {name}.", family=family.name, name=name)
        for name in (*layout.cases.values, *layout.cases.with_factors)
        if not _is_read(name, designed | real, layout)
    )
    yield from _check_nominal_values(
        designed - {*layout.member_values, *layout.case_values}, family, variables
    )
    if ignored := [
        name
        for name, values in layout.cases.values.items()
        if name in real - designed and np.ptp(values) > 0
    ]:
        yield Phrase(
            "{family}: the design leaves out {names}, which the real load follows, so the "
            "member is not sized for the load that it gets. In the design, a load's name "
            "stands for its nominal value alone: multiply it by its ratio.",
            family=family.name,
            names=ignored,
        )


def _check_nominal_values(
    unstated: set[str], family: Family, variables: Variables
) -> Iterator[Phrase]:
    """A mean does not tell the design the nominal value, which is 1 unless it is stated."""
    low, high = _NEAR_ONE
    means = {
        row.name: row.mean
        for key, row in variables.statistics.rows.items()
        if key in variables.used and row.location == "mean" and not low <= (row.mean or 0) <= high
    }
    yield from (
        Phrase(
            "{family}: the design takes {name} as 1, since no member or load case gives its "
            "nominal value, but its mean is {mean}. Give it a nominal value.",
            family=family.name,
            name=name,
            mean=means[name],
        )
        for name in sorted(unstated & means.keys() & family.with_statistics)
    )


def _is_read(name: str, read: set[str], layout: FamilyLayout) -> bool:
    return name in read or (name in layout.named and layout.named[name].names[0] in read)


def without_effect(
    settings: Settings, families: Sequence[Family], sets: Mapping[str, FactorSet]
) -> list[Phrase]:
    replaced = [
        *_replaced_load_settings(settings, families),
        *_replaced_factors(families, sets),
        *["target_beta"] * _replaced_target(settings, families),
    ]
    return [
        *(
            Phrase("{key} has no effect: every family has its own, or its material's.", key=key)
            for key in replaced
        ),
        *(
            Phrase("{key} has no effect: no family uses it.", key=key)
            for key in _unread(settings, families, sets)
        ),
        *_idle_weights(settings, families),
        *_idle_correlations(settings, families),
    ]


def _levels(settings: Settings, families: Sequence[Family]) -> dict[str, Loading]:
    """Each table that may hold load settings, by the start of its keys."""
    return {
        "": settings,
        **{f"materials.{name}.": own for name, own in settings.materials.items()},
        **{f"families.{family.name}.": family.settings for family in families},
    }


def _replaced_load_settings(settings: Settings, families: Sequence[Family]) -> Iterator[str]:
    read = {
        (id(level), key)
        for family in families
        for level, key in cases.keys_read(
            levels_of(family.settings, settings), family.has_load_formulas
        )
    }
    for prefix, level in _levels(settings, families).items():
        yield from (prefix + key for key in cases.keys_of(level) if (id(level), key) not in read)


def _replaced_factors(families: Sequence[Family], sets: Mapping[str, FactorSet]) -> Iterator[str]:
    for name, each in sets.items():
        for factor in each.shared:
            users = [f.settings.material for f in families if factor in (*f.factor_names, *f.tied)]
            if users and all(factor in each.by_material.get(material, ()) for material in users):
                yield f"factor_sets.{name}.{factor}"


def _replaced_target(settings: Settings, families: Sequence[Family]) -> bool:
    """It is required, and misleads nobody if every family repeats it."""
    targets = [family.settings.target_beta for family in families]
    return None not in targets and set(targets) != {settings.target_beta}


def _unread(
    settings: Settings, families: Sequence[Family], sets: Mapping[str, FactorSet]
) -> Iterator[str]:
    for name, each in sets.items():
        for material, own in each.by_material.items():
            its = [family for family in families if family.settings.material == material]
            used = {factor for family in its for factor in (*family.factor_names, *family.tied)}
            yield from (f"factor_sets.{name}.{material}.{key}" for key in own if key not in used)
    for table, key in ((settings.sections, "sections"), (settings.steels, "steels")):
        listed = {name for family in families for name in getattr(family.settings, key, ())}
        yield from (f"{key}.{name}" for name in table if name not in listed)
    with_statistics = {name for family in families for name in family.with_statistics}
    if settings.live_load and settings.method != "process" and not with_statistics & _LIVE_LOADS:
        yield "live_load"


def _idle_weights(settings: Settings, families: Sequence[Family]) -> Iterator[Phrase]:
    uniform: dict[tuple[int, str], bool] = {}
    for family in families:
        read = cases.keys_read(levels_of(family.settings, settings), with_formulas=False)
        combine = next((t.load_ratios for t, key in read if key == "load_ratios.combine"), None)
        for level, key in read:
            if key.startswith("load_ratios.") and key.endswith("_weights") and combine:
                own = id(level), key
                uniform[own] = uniform.get(own, True) and combine.combine == "uniform"
    for prefix, level in _levels(settings, families).items():
        for key in cases.keys_of(level):
            if uniform.get((id(level), key)):
                yield Phrase('{key} has no effect with combine = "uniform".', key=prefix + key)


def _idle_correlations(settings: Settings, families: Sequence[Family]) -> Iterator[Phrase]:
    acting = set()
    for family in families:
        levels = reversed(levels_of(family.settings, settings))
        own = {frozenset(c.between): c for level in levels for c in level.correlations or ()}
        acting |= {id(each) for pair, each in own.items() if family.correlates(pair)}
    for prefix, level in _levels(settings, families).items():
        for each in level.correlations or ():
            if id(each) not in acting:
                yield Phrase(
                    "{key}: that of {one} and {other} has no effect, as no limit state that it "
                    "applies to has both as random variables.",
                    key=f"{prefix}correlations",
                    one=each.between[0],
                    other=each.between[1],
                )
