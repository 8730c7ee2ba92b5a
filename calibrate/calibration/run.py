"""Evaluate a study's factor sets, or calibrate it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from calibrate.calibration import diagnostics, ladder
from calibrate.calibration.active_constraints import holds
from calibrate.calibration.assessment import Assessment, Assessor
from calibrate.calibration.between_cases import Screen
from calibrate.calibration.confirmation import Confirmation
from calibrate.calibration.factor_intervals import leeway
from calibrate.calibration.goal import Goal, goal_of, with_scenarios
from calibrate.calibration.result import Findings, StudyResult, result_of
from calibrate.calibration.search import Search
from calibrate.calibration.solve_warnings import solve_warnings
from calibrate.errors import AnalysisError, InputError
from calibrate.inputs import limits
from calibrate.inputs.corrections import moved
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.phrases import Name, Phrase, Urgent, urgent
from calibrate.study.call_count import counting_calls
from calibrate.study.factor_sets import FactorSet
from calibrate.study.original import original_of
from calibrate.study.scenarios import in_scenario, scenarios_of
from calibrate.study.study import Study, load_study

# Told what begins now, and the share of the work that is done.
Progress = Callable[[Phrase, float], None]
# A loaded study, or whatever `load_study` takes.
AnyStudy = Study | str | Path | Mapping[str, Any]
Sets = Mapping[str, FactorSet]
_SLOPE_OFF = 0.3


def silent(stage: Phrase, done: float) -> None:
    pass


def evaluate(study: AnyStudy, *, progress: Progress = silent) -> StudyResult:
    """β for the study's own factor sets, with no search."""
    study = study if isinstance(study, Study) else load_study(study)
    if not study.factor_sets:
        raise InputError(
            Phrase("{place}: there are no [factor_sets] to evaluate.", place=study.source.place)
        )
    with counting_calls(study, progress) as progress:
        return _Setting.of(study, progress).result(study.factor_sets, [], Findings())


def evaluate_alone(study: Study, sets: Sets | None = None) -> StudyResult:
    """Only β, for a quick picture: no scenarios, no original, and none of a run's checks."""
    return _judged(_goal(Assessor(study)), study.factor_sets if sets is None else sets)


def run(study: AnyStudy, *, progress: Progress = silent) -> StudyResult:
    """Calibrate. The result has the listed sets, the ladder, `calibrated` and `rounded`."""
    study = study if isinstance(study, Study) else load_study(study)
    with counting_calls(study, progress) as progress:
        return _calibrated(study, progress)


def _calibrated(study: Study, progress: Progress) -> StudyResult:
    settings = study.settings
    ladder.check_size(study)
    setting = _Setting.of(study, progress)
    direct = Confirmation(setting.goal.problem, setting.screen if setting.scenarios else None)

    progress(Phrase("Searching for the factors"), 0.5)
    search = Search(setting.goal, direct, study.factor_sets)
    search.calibrate()
    progress(Phrase("Searching the grid"), 0.65)
    rounded = search.round(settings.grid)
    found = {CALIBRATED: search.best().trial.factors}
    found |= {ROUNDED: rounded.trial.factors} if rounded else {}
    if today := study.factor_sets.get(CURRENT):
        found = {
            name: direct.as_today_where_idle(each, today, settings.grid * (name == ROUNDED))
            for name, each in found.items()
        }
    findings = _findings(search, direct)
    if settings.ladder:
        progress(Phrase("Searching for the fewest changes"), 0.75)
        found = ladder.ladder(study, direct, search.best().position) | found
    warnings = [*_missing(study, found), *_corrections(study, direct)]
    return setting.result({**study.factor_sets, **found}, warnings, findings)


def _corrections(study: Study, direct: Confirmation) -> Iterator[Phrase]:
    """Version 0.1.0 corrected the tables' height alone, which is slow where their slope is off."""
    slopes_off = (np.mean(np.abs(term.scale - 1)) > _SLOPE_OFF for term in direct.problem.terms)
    if study.source.ran_before and any(slopes_off):
        yield moved(
            Phrase(
                "The search went on until it settled. Before, it could stop early, and give a "
                "listed or a half-way set as calibrated."
            )
        )


def _findings(search: Search, direct: Confirmation) -> Findings:
    best = search.best()
    if not direct.problem.free:
        return Findings()
    position = best.position
    problem = direct.problem.sampled(position, only_scenarios=True)
    model = problem.linearise(position[None])[0]
    return Findings(
        tuple(search.history),
        leeway(problem, position, model),
        tuple(holds(problem, position, model)),
        tuple(diagnostics.bound_warnings(problem, position)),
        tuple(diagnostics.undecided(direct, best, model, search.rivals)),
    )


def _missing(study: Study, found: Sets) -> Iterator[Phrase]:
    if ROUNDED not in found:
        yield Phrase(
            "No set on the grid of {grid} was found that keeps the ranges and the constraints, "
            "so there is no rounded set. Try a finer grid.",
            grid=study.settings.grid,
        )
    if missing := [name for name in study.settings.ladder if name not in found]:
        yield Phrase(
            "No set on the grid meets the constraints with {count} change(s) or fewer.",
            count=len(missing),
        )
    if (wanted := study.settings.recommended) in missing:
        yield urgent(
            Phrase(
                "There is no set “{name}”, so the recommendation changes more factors.",
                name=Name(wanted),
            )
        )


def _goal(assessor: Assessor) -> Goal:
    today = assessor.study.factor_sets.get(CURRENT)
    return goal_of(assessor, assessor.assess(CURRENT, today) if today else None)


def _assessed(goal: Goal, sets: Sets) -> dict[str, Assessment]:
    return {name: goal.assessor.assess(name, factors) for name, factors in sets.items()}


def _judged(goal: Goal, sets: Sets) -> StudyResult:
    return result_of(goal, _assessed(goal, sets), [], Findings())


@dataclass(frozen=True)
class _Setting:
    """What a study's factors are judged in: the study itself, and each of its scenarios."""

    goal: Goal
    scenarios: Mapping[str, Goal]
    warnings: list[Phrase]

    @staticmethod
    def of(study: Study, progress: Progress) -> "_Setting":
        doubts, assessor = scenarios_of(study), Assessor(study)
        progress(Phrase("Tabulating β"), 0.0)
        assessor.tabulate()
        progress(Phrase("Solving the listed factor sets"), 0.3)
        goal = _goal(assessor)
        scenarios = {name: _goal(Assessor(each, name)) for name, each in doubts.studies.items()}
        idle = [name for name, each in scenarios.items() if _is_idle(each, goal)]
        warnings = [*doubts.warnings] + [
            Phrase(
                "The scenario “{name}” has the study's own β and weights, so it tests nothing.",
                name=name,
            )
            for name in idle
        ]
        return _Setting(with_scenarios(goal, scenarios.values()), scenarios, warnings)

    @property
    def screen(self) -> Screen:
        study = self.goal.assessor.study
        studies = {name: goal.assessor.study for name, goal in self.scenarios.items()}
        return Screen(studies | {"": study}, study.factor_sets.get(CURRENT))

    def result(self, sets: Sets, warnings: list[Phrase], findings: Findings) -> StudyResult:
        goal, study = self.goal, self.goal.assessor.study
        assessed = _assessed(goal, sets)
        warnings = [*self.warnings, *findings.bounds, *findings.undecided, *warnings]
        # The search has screened its own sets, if the study has scenarios.
        cleared = study.settings.made_sets if self.scenarios else ()
        warnings += self.screen.warnings(goal.problem, sets, cleared)
        warnings += solve_warnings(study, assessed)
        scenarios = {name: _judged(each, sets) for name, each in self.scenarios.items()}
        for name, each in scenarios.items():
            if not self.scenarios[name].fingerprints_today <= goal.fingerprints_today:  # other β
                doubts = solve_warnings(each.study, each.sets, brief=True)
                warnings += [in_scenario(name, w) for w in doubts if isinstance(w, Urgent)]
        result = replace(result_of(goal, assessed, warnings, findings), scenarios=scenarios)
        return _beside_original(result, sets)


def _is_idle(scenario: Goal, study: Goal) -> bool:
    """Whether the design rules, today's β, the weights and the constraints are all the study's."""

    def rules(goal: Goal) -> list[Any]:
        return [family.design_rules for family in goal.assessor.study.families]

    def arrays(goal: Goal) -> list[Any]:
        assert goal.today
        betas = [solution.beta for solution in goal.today.solutions]
        return [*goal.assessor.weights, *(f.weights for f in goal.assessor.study.families), *betas]

    def is_guarded(goal: Goal) -> bool:
        return goal.assessor.study.settings.safeguard != "none"

    if scenario.problem.floor is not None or (is_guarded(scenario) and not is_guarded(study)):
        return False
    same_numbers = all(map(np.array_equal, arrays(scenario), arrays(study)))
    return same_numbers and rules(scenario) == rules(study)


def _beside_original(result: StudyResult, sets: Sets) -> StudyResult:
    """The original only sets the result in context, so its failure does not stop the run."""
    try:
        if not (original := original_of(result.study)):
            return result
        if result.study.points > limits.POINTS / 4:  # two studies' tables would not fit
            result.goal.assessor.forget_tables()
        before = evaluate_alone(original, sets)
    except (InputError, AnalysisError) as error:
        warning = Phrase(
            "β could not be found under the statistics as they were before the edits: {why}",
            why=error.args[0],
        )
        return replace(result, _notes=(*result._notes, warning))
    return replace(result, original=before)
