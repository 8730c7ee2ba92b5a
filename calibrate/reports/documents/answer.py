"""What a run was asked, the rules that it kept, and the optimum that it found."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from calibrate.calibration.result import StudyResult
from calibrate.calibration.safety import Sets, less_safe
from calibrate.inputs.goal import CALIBRATED, ROUNDED
from calibrate.phrases import Name, Phrase, joined
from calibrate.reports.documents.recommendation import number


def question(summary: Mapping[str, Any], targets: Mapping[str, float]) -> Iterator[Phrase]:
    if error := summary["sampling_error"]:
        yield Phrase(
            "β is integrated numerically, with a standard error of at most {error:.3f}.",
            error=max(error, 0.001),
        )
    points, method = summary["points"], Name(f"method.{summary['method']}")
    if summary["objective"] == "least_risk":
        yield Phrase(
            "{points} points, by {method}, for the least risk with a change of at most "
            "{budget:+.1%} in the resistance required.",
            points=points,
            method=method,
            budget=summary["resistance_budget"],
        )
        return
    target = summary["target_beta"]
    yield Phrase(
        "{points} points, by {method}, for a target β of {target:.2f}.",
        points=points,
        method=method,
        target=target,
    )
    for name, own in targets.items():
        if own != target:
            yield Phrase(
                "{family} has its own target, {target:.2f}.", family=Name(name), target=own
            )


def optimum(result: StudyResult, sets: Sets) -> Iterator[Phrase]:
    """The searched factors before the grid, and on it if that is not the recommendation."""

    def listed(name: str, said: Callable[[float], Phrase]) -> list[Phrase]:
        factors = sets[name]["factors"]
        return [joined(" = ", [Name(key), said(factors[key])]) for key in free]

    if CALIBRATED in sets and (free := result.goal.problem.free):
        yield Phrase(
            "The calibrated factors are {factors}. They are rounded here for reading, and so "
            "rounded they may break a constraint: adopt a set that was searched on the grid.",
            factors=listed(CALIBRATED, lambda value: Phrase("{value:.2f}", value=value)),
        )
        if ROUNDED in sets and result.recommended != ROUNDED:
            yield Phrase(
                "On a grid of {grid}, the best are {factors}.",
                grid=result.study.settings.grid,
                factors=listed(ROUNDED, number),
            )


def constraints(summary: Mapping[str, Any]) -> Iterator[Phrase]:
    """Each rule of the study, and the listed sets that do not meet it."""
    sets = summary["factor_sets"]

    def with_offenders(rule: Phrase, names: list[str]) -> Phrase:
        if not names:
            return rule
        return Phrase("{rule} Not met by: {sets}.", rule=rule, sets=[*map(Name, names)])

    if (floor := summary["min_beta"]) is not None:
        yield with_offenders(
            Phrase("No point may fall below β = {floor:.2f}.", floor=floor),
            [name for name, each in sets.items() if not each["meets_floor"]],
        )
    if summary["safeguard"] == "families":
        yield with_offenders(
            Phrase("The safeguard is on: no family may be less safe than today."),
            [name for name in sets if less_safe(sets, name)],
        )
