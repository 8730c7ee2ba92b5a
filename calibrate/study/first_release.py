"""What keeps the first release's scripts and run folders working."""

import copy
from dataclasses import replace

from calibrate.inputs.goal import CURRENT
from calibrate.inputs.releases import Release
from calibrate.inputs.settings import Loading
from calibrate.inputs.source import Source
from calibrate.loads import cases
from calibrate.phrases import Phrase

_STUDIES = ("nbr6118", "nbr8681", "nbr8681-process", "nbr8800")
_GOAL = {"target_beta": 3.17, "safeguard": "none", "set_notes": {}}


def with_a_goal(source: Source) -> tuple[Source, list[Phrase]]:
    """The source as it is, unless it is such a study and has lost `current`.

    The NBR studies then aimed at a number, so a script could replace their sets by some without
    `current`. They now take their target and their safeguard from that set.
    """
    sets = source.document.get("factor_sets")
    # A user's own study of that name has no caveat, and keeps the goal that it states.
    bundled = source.name in _STUDIES and "caveat" in source.document
    replaced = bundled and "factor_sets" in source.changes
    if not (replaced and isinstance(sets, dict) and CURRENT not in sets):
        return source, []
    document = source.document | {k: v for k, v in _GOAL.items() if k not in source.changes}
    warning = Phrase(
        "With no [factor_sets.current], nothing is compared with today: there is no safeguard, and "
        "the target is 3.17 unless you set one. That is below today's mean β."
    )
    return replace(source, document=document), [warning]


def as_it_was_designed(source: Source) -> Source:
    """A run of the first release, with its design load written out.

    That release applied `gamma_D_alone` only to a case with no variable load.
    """
    factors = source.document.get("factors", {})
    if source.stored_by is not Release.FIRST or cases.DEAD_ALONE not in factors:
        return source
    study = copy.deepcopy(source.document)
    if "design_load" not in study:
        study.setdefault("design_equation", "eq3")
    for table in (study, *study.get("materials", {}).values(), *study["families"].values()):
        if "design_equation" in table:
            level = Loading(design_equation=table.pop("design_equation"))
            equation = cases.design_load([level], dead_alone=False).text
            table["design_load"] = f"where(live + wind > 0, {equation}, {cases.DEAD_ALONE})"
    return replace(source, document=study)
