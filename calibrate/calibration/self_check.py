"""A second opinion on a few points of each family that is given by formulas.

It is by adaptive sampling, which shares no search with FORM: no gradient, no design point and no
table. The work is counted in samplings and not in seconds, so that a run always says the same.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from calibrate.calibration.assessment import Assessment
from calibrate.calibration.reliability import reliability_of
from calibrate.calibration.solution import HIGHEST_TARGET, Reliability
from calibrate.phrases import Name, Phrase, joined, urgent
from calibrate.probability.adaptive_sampling import ROUGH, Effort
from calibrate.study.family import Family
from calibrate.study.study import Study

# FORM's error on the bundled studies reaches 0.29. It grows with β, so above 3.75 this share rules.
_USUAL_ERROR, _USUAL_SHARE = 0.3, 0.08
_INTEGRATION_ERROR = 0.06
_CLOSER = Effort(0.01, 1024, (8, 16), 1024, seed=1)  # for a point that the rough look puts in doubt
# In the units of `_work`: a tenth of a second, and under a tenth of FORM's work on a point.
_WORK, _WORK_PER_POINT = 110, 0.002
_MOST_POINTS = 8  # of a family


class _Point(NamedTuple):
    factor_set: str
    place: int  # in its family
    size: float
    beta: float
    governing: int


def self_check(study: Study, sets: Mapping[str, Assessment], brief: bool) -> Iterator[Phrase]:
    """A warning for each family where sampling differs. `brief` tries one point of each."""
    checked = [index for index, family in enumerate(study.families) if _has_formulas(family)]
    work = (_WORK + _WORK_PER_POINT * study.points) / max(len(checked), 1) * (not brief)
    for index in checked:
        family = study.families[index]
        reliability = reliability_of(family, study.settings.method, study.cache)
        samplings = max(1, int(work / _work(family)))
        points = _telling_points(family, index, sets)
        if doubted := _most_doubted(reliability, points, samplings, study.settings.method):
            yield _warning(family, *doubted, study.settings.method)


def _has_formulas(family: Family) -> bool:
    """A Python function may take seconds for one value, so it is left to its author."""
    return not (family.is_built_in or family.calls_python)


def _work(family: Family) -> float:
    """Of one sampling. It grows with the variables, and with the length of the formulas."""
    variables = max(len(function.marginals) for function in family.functions)
    texts = [max(family.combinations.values(), key=len), *(s.text for s in family.steps.values())]
    return 6 + variables + sum(map(len, texts)) / 60


def _telling_points(family: Family, index: int, sets: Mapping[str, Assessment]) -> list[_Point]:
    """The most telling first: the weakest decide a floor, and a missed failure looks strongest."""
    counted, points = np.flatnonzero(family.weights > 0), []

    def add(name: str, point: np.intp) -> None:
        solution, size = sets[name].solutions[index], sets[name].sizes[index].flat[point]
        beta, governing = solution.beta.flat[point], solution.governing.flat[point]
        points.append(_Point(name, int(point), float(size), float(beta), int(governing)))

    first, last = next(iter(sets)), list(sets)[-1]
    ranked = {
        name: counted[np.argsort(sets[name].solutions[index].beta.flat[counted], kind="stable")]
        for name in (first, last)
    }
    add(last, ranked[last][0])
    add(first, ranked[first][-1])
    add(first, ranked[first][0])
    add(last, counted[sets[last].solutions[index].table_error.flat[counted].argmax()])
    for name, share in ((last, 0.5), (last, 1.0), (first, 0.25), (first, 0.75)):
        add(name, ranked[name][round(share * (len(counted) - 1))])
    return list({(point.place, point.size): point for point in points}.values())[:_MOST_POINTS]


def _most_doubted(
    reliability: Reliability, points: list[_Point], samplings: int, method: str
) -> tuple[_Point, float] | None:
    """The point where sampling differs most, and sampling's β, if that is by too much."""

    def excess(point: _Point, beta: float) -> float:
        ours, theirs = np.clip([point.beta, beta], -HIGHEST_TARGET / 2, HIGHEST_TARGET)
        usual = max(_USUAL_ERROR, _USUAL_SHARE * ours)
        return float(
            abs(ours - theirs) - (usual if method in ("form", "sorm") else _INTEGRATION_ERROR)
        )

    count, looks = reliability.count_to_sample, []
    for point in points[: max(1, samplings // count)]:
        # The governing combination comes first, in case there is no time for all.
        tried = [(point.governing + step) % count for step in range(min(count, samplings))]
        beta, error, combination = min(
            (*reliability.sampled(each, point.place, point.size, ROUGH), each) for each in tried
        )
        looks.append((np.nan_to_num(excess(point, beta) + 3 * error, nan=0), combination, point))
    doubt, combination, point = max(looks)
    if doubt <= 0:
        return None
    beta, error = reliability.sampled(combination, point.place, point.size, _CLOSER)
    return (point, min(beta, HIGHEST_TARGET)) if excess(point, beta) > 2 * error else None


def _warning(family: Family, point: _Point, sampled: float, method: str) -> Phrase:
    finding = Phrase(
        "Sampling does not confirm β at {point}, with the factors “{name}”: this run has "
        "{beta:.2f}, and sampling {sampled:.2f}.",
        point=family.point_at(point.place),
        name=Name(point.factor_set),
        beta=point.beta,
        sampled=sampled,
    )
    advice = (
        Phrase('That is beyond the usual error of FORM. Set method = "exact" before you use it.')
        if method in ("form", "sorm")
        else Phrase("Check it with calibrate verify before you use it.")
    )
    return urgent(joined(" ", [finding, advice]))
