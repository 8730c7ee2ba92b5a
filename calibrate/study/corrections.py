"""Corrections that a study's settings, or an older run's points, show to have touched it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from calibrate.inputs.corrections import Correction, moved
from calibrate.inputs.settings import Settings
from calibrate.inputs.source import Source
from calibrate.loads import cases
from calibrate.phrases import Name, Phrase
from calibrate.study.family import Family
from calibrate.study.layout import levels_of

_MOVED = 0.01  # in β: two solves by one method agree far better


def notices(source: Source, settings: Settings, families: Sequence[Family]) -> list[Phrase]:
    if not (source.ran_before and source.suits_first_release):
        return []
    touched = [Name(each.name) for each in families if _dead_alone_can_govern(each, settings)]
    change = Phrase(
        "{families}: gamma_D_alone is the least design load of every load case. The first release "
        "applied it only where there is no live load or wind, so that a little of either lowered "
        "the design load.",
        families=touched,
    )
    return [moved(change)] if touched else []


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
