"""What a committee should know of an optimum: which of its factors the study does not decide."""

from collections.abc import Iterator, Sequence

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.active_constraints import ACTIVE, at_bounds
from calibrate.calibration.confirmation import AGREEMENT, Confirmation
from calibrate.calibration.problem import CLEARANCE, Problem, Scores
from calibrate.calibration.search import Candidate
from calibrate.errors import AnalysisError
from calibrate.inputs.goal import CALIBRATED
from calibrate.phrases import Name, Phrase

# Other factors are "quite different" if one differs by three steps of a code's usual 0.05, and
# "about as good" if their objective is within a fraction of the best. That is narrower along a
# valley than for another basin, because the leeway already shows how flat a valley is.
_DIFFERENT, _AS_GOOD_ELSEWHERE, _AS_GOOD_NEARBY = 0.15, 0.03, 0.005


def undecided(
    direct: Confirmation, best: Candidate, model: Scores, others: Sequence[Array]
) -> Iterator[Phrase]:
    """`model` is the problem linearised at `best`, and `others` are other basins' optima."""
    problem = direct.problem
    curvature = model.curvature / (model.objective + problem.objective.negligible)
    names = np.array(problem.free)
    acts = (curvature.diagonal() > 1e-11) | model.margin_gradients.any(axis=0)
    for name in names[~acts]:
        yield Phrase(
            "{factor} changes no point of positive weight, so its value is arbitrary.",
            factor=Name(name),
        )
    # Along a ridge no point's size changes, so the curvature is singular.
    curved = np.flatnonzero(curvature.diagonal() > 1e-11)
    scale = np.sqrt(curvature.diagonal()[curved])
    values, vectors = np.linalg.eigh(curvature[np.ix_(curved, curved)] / np.outer(scale, scale))
    on_ridge = curved[(vectors[:, values < 1e-5] ** 2).sum(axis=1) > 1e-4]
    if on_ridge.size:
        yield Phrase(
            "The free factors {factors} lie on a ridge: other values design the same members, "
            "so these depend on the seed. Hold one of them fixed.",
            factors=[Name(name) for name in names[on_ridge]],
        )
    decided = np.setdiff1d(curved, on_ridge)
    yield from _rival(direct, best, model, others, decided)


def bound_warnings(problem: Problem, position: Array) -> Iterator[Phrase]:
    factors = zip(problem.free, *problem.bounds, *at_bounds(problem, position), strict=True)
    for name, low, high, at_low, at_high in factors:
        if at_low:
            yield Phrase(
                "{factor} is at its lower bound, {bound:.2f}: that value is an input, not a "
                "finding.",
                factor=Name(name),
                bound=low,
            )
        elif at_high:
            yield Phrase(
                "{factor} is at its upper bound, {bound:.2f}: that value is an input, not a "
                "finding.",
                factor=Name(name),
                bound=high,
            )


def _rival(
    direct: Confirmation, best: Candidate, model: Scores, others: Sequence[Array], decided: Array
) -> Iterator[Phrase]:
    """Of the other basins and the floors of this one's valleys, the furthest that is as good."""
    problem, position = direct.problem, best.position
    tried = np.vstack([*others, _along_valleys(problem, position, model, decided)])
    apart = np.abs(tried - position)[:, decided].max(axis=1, initial=0)
    if not (far := apart > _DIFFERENT - 1e-9).any():
        return
    scores = problem.scores(tried[far])
    worse = (scores.objective - model.objective) / (model.objective + problem.objective.negligible)
    as_good = np.where(np.flatnonzero(far) < len(others), _AS_GOOD_ELSEWHERE, _AS_GOOD_NEARBY)
    if not (good := (worse < as_good) & (scores.shortfall < CLEARANCE)).any():
        return
    index = np.where(good, apart[far], 0).argmax()
    # So far from the optimum, the corrected tables can mislead.
    try:
        solved = direct.solve(CALIBRATED, problem.factor_set(tried[far][index]))
    except AnalysisError:
        return
    own = best.trial.objective
    excess = (solved.objective - own) / (own + problem.objective.negligible)
    if excess < as_good[index] and (not solved.breaches or direct.error(solved) < AGREEMENT):
        yield Phrase(
            "Quite different factors are about as good, with an objective only {worse:.1%} "
            "higher: {factors}. The study does not decide between them.",
            worse=max(excess, 0),
            factors=[
                Phrase("{name} = {value:.2f}", name=Name(name), value=float(value))
                for name, value in zip(problem.free, tried[far][index], strict=True)
            ],
        )


def _along_valleys(problem: Problem, position: Array, model: Scores, decided: Array) -> Array:
    """Each factor moved far either way, with the others where the quadratic model puts them.

    They keep the bounds and the constraints that hold the optimum. Only moves that the model finds
    cheap are given, as [move, factor].
    """
    (low, high), size = problem.bounds, len(position)
    scale, moves = model.objective + problem.objective.negligible, [np.empty((0, size))]
    still = np.logical_or(*at_bounds(problem, position))
    still[np.setdiff1d(np.arange(size), decided)] = True
    held = model.margin_gradients[model.margins < ACTIVE]
    for index in decided:
        unit = np.eye(size)
        fixed = np.vstack([unit[index], unit[still & (np.arange(size) != index)], held])
        system = np.block([[model.curvature / scale, fixed.T], [fixed, np.zeros([len(fixed)] * 2)]])
        direction = np.linalg.lstsq(system, np.eye(len(system))[size])[0][:size]
        if direction[index] > 0.5:
            moves.append(np.outer([-_DIFFERENT, _DIFFERENT], direction / direction[index]))
    offsets = np.clip(position + np.vstack(moves), low, high) - position
    rise = offsets @ model.gradient + 0.5 * ((offsets @ model.curvature) * offsets).sum(axis=1)
    cheap: Array = position + offsets[rise < 2 * _AS_GOOD_NEARBY * scale]
    return cheap
