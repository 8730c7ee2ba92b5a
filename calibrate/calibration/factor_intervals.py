"""How far each factor can move alone before the objective is 5 % worse or a constraint breaks."""

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.problem import EXACT, Problem, Scores

LEEWAY = 0.05
_PRECISION = 5e-4  # in a factor


def leeway(problem: Problem, position: Array, model: Scores) -> dict[str, tuple[float, float]]:
    """The ranges are not heeded, so that it shows what lies past a bound.

    It stops at zero, and at 1 beyond the range. `model` is the problem linearised at `position`.
    """
    size = len(position)
    directions = np.vstack([-np.eye(size), np.eye(size)])
    distance, open_ = np.zeros(2 * size), ~_blocked(problem, position, model, directions)
    if open_.any():
        distance[open_] = _to_worse_objective(
            problem.without_scenarios, position, model, directions[open_]
        )
    if open_.any() and problem.rows:
        distance[open_] = _within_constraints(
            problem, position, model, directions[open_], distance[open_]
        )
    ends = zip(position - distance[:size], position + distance[size:], strict=True)
    return {name: (float(a), float(b)) for name, (a, b) in zip(problem.free, ends, strict=True)}


def _blocked(problem: Problem, position: Array, model: Scores, directions: Array) -> Array:
    """The directions in which the first small step breaks a constraint."""
    slopes = directions @ model.margin_gradients.T
    blocked: Array = (problem.cleared(model) + _PRECISION * slopes < -EXACT).any(axis=1)
    # At a kink the slope holds on one side only.
    if blocked.any():
        scores = problem.scores(position + _PRECISION * directions[blocked])
        blocked[blocked] = _spare(problem, model, scores).min(axis=1) < -EXACT
    return blocked


def _spare(problem: Problem, model: Scores, scores: Scores) -> Array:
    """The margins beyond the clearance, or beyond the optimum's own if those are smaller."""
    spare: Array = np.maximum(problem.cleared(scores), scores.margins - model.margins.clip(0))
    return spare


def _to_worse_objective(
    problem: Problem, position: Array, model: Scores, directions: Array
) -> Array:
    scale = model.objective + 1e-6 * problem.objective.negligible
    furthest = np.where(
        directions < 0, position, directions * (problem.bounds[1] + 1 - position)
    ).sum(axis=1)
    slope = directions @ model.gradient / scale
    bend = directions**2 @ model.curvature.diagonal() / scale + 1e-12
    near, far = np.zeros(len(directions)), np.full(len(directions), np.inf)
    distance, open_ = near.copy(), np.arange(len(directions))
    for _ in range(12):
        # The root of a parabola with the slope at the optimum, refitted through the last trial.
        root = 2 * LEEWAY / np.maximum(slope + np.sqrt(slope**2 + 2 * bend * LEEWAY), 1e-12)
        inside = (root > near) & (root < far)
        halfway = np.minimum((near + far) / 2, np.where(near > 0, 2 * near, np.inf))
        trial = np.minimum(np.where(inside, root, halfway), furthest)
        settled = np.abs(trial - distance) < _PRECISION
        distance[open_] = trial[open_]
        if not (open_ := open_[~settled[open_]]).size:
            break
        tried = distance[open_]
        found = problem.scores(position + directions[open_] * tried[:, None]).objective
        change = (found - model.objective) / scale
        near[open_] = np.where(change <= LEEWAY, tried, near[open_])
        far[open_] = np.where(change > LEEWAY, tried, far[open_])
        refitted = np.clip(2 * (change - slope[open_] * tried) / tried**2, 1e-12, 1e12)
        # A factor of zero can leave a design with no meaning, which says nothing of the parabola.
        bend[open_] = np.where(np.isfinite(change), refitted, bend[open_])
    return distance


def _within_constraints(
    problem: Problem, position: Array, model: Scores, directions: Array, distance: Array
) -> Array:
    """The furthest that is known to meet them: by false position on each row, then by halving."""
    near, far, trial = np.zeros(len(distance)), distance.copy(), distance.copy()
    at_near = np.tile(np.maximum(problem.cleared(model), 0), (len(distance), 1))
    at_far, open_ = at_near.copy(), np.arange(len(distance))
    for attempt in range(20):
        scores = problem.scores(position + directions[open_] * trial[open_, None])
        margins = _spare(problem, model, scores)
        meets = margins.min(axis=1) > -EXACT
        near[open_[meets]], at_near[open_[meets]] = trial[open_[meets]], margins[meets]
        far[open_[~meets]], at_far[open_[~meets]] = trial[open_[~meets]], margins[~meets]
        if not (open_ := np.flatnonzero(far - near > 2 * _PRECISION)).size:
            break
        broken = at_far <= -EXACT
        shares = np.divide(at_near, at_near - at_far, out=np.ones(at_near.shape), where=broken)
        share = shares.min(axis=1) if attempt < 4 else 0.5
        trial = np.clip(near + share * (far - near), near + _PRECISION, far - _PRECISION)
    return near
