"""What the direct solves leave in doubt."""

from collections.abc import Iterator, Mapping

import numpy as np

from calibrate.calibration.assessment import Assessment
from calibrate.calibration.self_check import self_check
from calibrate.inputs.corrections import moved
from calibrate.inputs.goal import CURRENT
from calibrate.phrases import Name, Phrase
from calibrate.probability.probes import FURTHEST
from calibrate.study.study import Study

_TABLE_ALARM = 0.01


def solve_warnings(
    study: Study, sets: Mapping[str, Assessment], brief: bool = False
) -> list[Phrase]:
    """`brief` spends less on the check by sampling, as suits one of many scenarios."""
    return [
        *self_check(study, sets, brief),
        *_corrected(study, sets),
        *_beyond_reach(study, sets),
        *_off_the_table(study, sets),
        *_uncosted(study, sets),
    ]


def _corrected(study: Study, sets: Mapping[str, Assessment]) -> Iterator[Phrase]:
    touched = [
        Name(family.name)
        for index, family in enumerate(study.families if study.source.ran_before else ())
        if any(each.solutions[index].irregular for each in sets.values())
    ]
    if touched:
        yield moved(
            Phrase(
                "{families}: a pole, a step, a band or another irregular shape of failure is now "
                "found at every point. Before, it could be missed, and β could be wrong.",
                families=touched,
            )
        )


def _uncosted(study: Study, sets: Mapping[str, Assessment]) -> Iterator[Phrase]:
    """The resistance required is a ratio to today's, which a member of no size today lacks."""
    for index, family in enumerate(study.families if CURRENT in sets else ()):
        sized = {name: each.sizes[index] @ family.cases.weights > 0 for name, each in sets.items()}
        if (new := ~sized[CURRENT] & np.any(list(sized.values()), axis=0)).any():
            yield Phrase(
                "{family}: {count} member(s), such as {member}, need no resistance today but do "
                "with other factors. The resistance required, and any budget or cost, leave them "
                "out, and so are too low.",
                family=Name(family.name),
                count=int(new.sum()),
                member=family.members.each[int(new.argmax())].name,
            )


def _beyond_reach(study: Study, sets: Mapping[str, Assessment]) -> Iterator[Phrase]:
    for index, family in enumerate(study.families):
        betas = np.array([each.solutions[index].beta for each in sets.values()])
        for end in (FURTHEST, -FURTHEST):
            capped = (betas == end).any(axis=0) & (family.cases.weights > 0)
            if family.settings.weight and capped.any():
                yield Phrase(
                    "{family}: β is beyond {end} at {count} point(s), such as {point}, and is "
                    "counted as {end}. Such points pull the mean β and the objective; give them no "
                    "weight, or check the limit state.",
                    family=Name(family.name),
                    end=end,
                    count=int(capped.sum()),
                    point=family.point_at(int(capped.argmax())),
                )


def _off_the_table(study: Study, sets: Mapping[str, Assessment]) -> Iterator[Phrase]:
    error, family, name = max(
        (
            (solution.table_error, family, name)
            for name, assessment in sets.items()
            for family, solution in zip(study.families, assessment.solutions, strict=True)
        ),
        key=lambda each: each[0].max(),
    )
    if error.max() > _TABLE_ALARM:
        yield Phrase(
            "The direct solve and the table differ by {error:.3f} in β at {point}, with the set "
            "{name}. It may have several design points, or a bounded variable: check it with "
            "calibrate verify.",
            error=float(error.max()),
            point=family.point_at(int(error.argmax())),
            name=name,
        )
