"""What a run found. It cannot be changed: its frames and summary are made anew when asked for."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from calibrate import __version__
from calibrate.arrays import Array
from calibrate.calibration import safety
from calibrate.calibration.active_constraints import Hold
from calibrate.calibration.assessment import Assessment
from calibrate.calibration.goal import Goal
from calibrate.calibration.growth import growth_to_target
from calibrate.calibration.summary import (
    beta_statistics,
    betas_of,
    flat,
    greatest_fall_in,
    on_bounds,
    set_summary,
)
from calibrate.inputs.goal import CALIBRATED, CURRENT, ROUNDED
from calibrate.inputs.scenarios import NOTE
from calibrate.inputs.settings import FORMAT
from calibrate.phrases import Phrase, Urgent
from calibrate.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


__all__ = ["Findings", "StudyResult", "beta_statistics", "factor_columns", "result_of"]


@dataclass(frozen=True)
class Findings:
    """What a search learnt beside the factors. `history` is as in `Search`."""

    history: tuple[tuple[str, float], ...] = ()
    leeway: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    holds: tuple[Hold, ...] = ()
    # Warnings of the optimum's factors that are on a bound, and of those that are not decided.
    bounds: tuple[Phrase, ...] = ()
    undecided: tuple[Phrase, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """`calibrate.Result` adds the reports to it, which lie above this layer."""

    study: Study
    goal: Goal
    sets: Mapping[str, Assessment]
    findings: Findings
    _notes: tuple[Phrase, ...]
    _set_summaries: dict[str, Any]
    # The same sets in each of the study's scenarios, and under its statistics before any edit.
    scenarios: Mapping[str, "StudyResult"] = field(default_factory=dict)
    original: "StudyResult | None" = None

    def __repr__(self) -> str:
        return f"<Result of {self.study.name}: {', '.join(self.sets)}>"

    @property
    def recommended(self) -> str | None:
        """The set that every front leads with. An evaluation has one only if it is listed."""
        wanted = self.study.settings.recommended
        return next((name for name in (wanted, ROUNDED, CALIBRATED) if name in self.sets), None)

    @property
    def doubts(self) -> tuple[Phrase, ...]:
        """The warnings about the numbers themselves."""
        return tuple(note for note in self._notes if isinstance(note, Urgent))

    @cached_property
    def alarms(self) -> tuple[Phrase, ...]:
        """The doubts, and the families that are made less safe. These lead the warnings."""
        alarms = [*self.doubts, *safety.alarms(self._set_summaries, self.recommended)]
        scenarios = {name: each._set_summaries for name, each in self.scenarios.items()}
        if self.recommended and (alarm := safety.less_safe_in(scenarios, self.recommended)):
            alarms.append(alarm)
        return tuple(alarms)

    @property
    def notes(self) -> tuple[Phrase, ...]:
        """The other warnings."""
        return tuple(note for note in self._notes if not isinstance(note, Urgent))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, (*self.alarms, *self.notes)))

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        settings = self.study.settings
        solutions = [solution for each in self.sets.values() for solution in each.solutions]
        summary = {
            "format": FORMAT,
            "version": __version__,
            "study": self.study.name,
            "title": settings.title,
            "changes": self.study.source.changes,
            "method": settings.method,
            "seed": settings.seed,
            "grid": settings.grid,
            "target_beta": self.goal.target,
            "min_beta": self.goal.problem.floor,
            "objective": settings.objective,
            "safeguard": settings.safeguard,
            "resistance_budget": settings.budget,
            "points": self.study.points,
            "table_error": float(max(each.table_error.max() for each in solutions)),
            "sampling_error": max(each.sampling_error for each in solutions),
            "warnings": list(self.warnings),
            "recommended": self.recommended,
            "factor_sets": self._set_summaries,
            "leeway": {name: list(ends) for name, ends in self.findings.leeway.items()},
            "held_by": [asdict(hold) for hold in self.findings.holds],
            "scenarios": {name: self._scenario(name) for name in self.scenarios},
        }
        if today := self.goal.today:
            summary["greatest_falls"] = {
                name: greatest_fall_in(self.study, today, each) for name, each in self.sets.items()
            }
        if self.original:
            summary["original"] = self.original._in_brief()
        return copy.deepcopy(summary)

    def _in_brief(self) -> dict[str, Any]:
        return {"target_beta": self.goal.target, "factor_sets": self._set_summaries}

    def _scenario(self, name: str) -> dict[str, Any]:
        changes, scenario = dict(self.study.settings.scenarios[name]), self.scenarios[name]
        return {
            "note": changes.pop(NOTE, ""),
            "changes": changes,
            "safeguard": scenario.study.settings.safeguard,
            **scenario._in_brief(),
        }

    def growth_to_targets(self, factor_set: str) -> list[float | None]:
        """How much more resistance would bring each family's mean β to its target."""
        if factor_set not in self._growths:
            self._growths[factor_set] = [
                growth_to_target(self.goal.assessor, index, self.sets[factor_set], target)
                for index, target in enumerate(self.goal.family_targets)
            ]
        return self._growths[factor_set]

    @cached_property
    def _growths(self) -> dict[str, list[float | None]]:
        return {}

    def forget_tables(self) -> None:
        """Free most of the memory, for a caller that has no more use for the study's cache.

        What the report needs of the tables is worked out first.
        """
        for name in {CURRENT, self.recommended or list(self.sets)[-1]} & self.sets.keys():
            self.growth_to_targets(name)
        self.goal.assessor.forget_tables()

    @property
    def factors(self) -> "pd.DataFrame":
        """A row for each factor, and a column for each set or, if they differ, its materials."""
        import pandas as pd

        return pd.DataFrame(factor_columns(self.summary["factor_sets"]))

    @property
    def points(self) -> "pd.DataFrame":
        """A row for each point, as in points.csv."""
        return self.lean_points().infer_objects()

    def lean_points(self) -> "pd.DataFrame":
        """The same, with each text held once, which matters at a million points."""
        import pandas as pd

        families = self.study.families
        axes = dict.fromkeys(["live", "wind", *(a for f in families for a in f.cases.axes)])

        def by_case(values: Sequence[Any]) -> Array:
            return flat(
                [np.broadcast_to(v, f.shape) for v, f in zip(values, families, strict=True)]
            )

        def texts(values: Sequence[Any]) -> "pd.Series[Any]":
            return pd.Series(
                by_case([np.array(v, str).astype(object) for v in values]), dtype=object
            )

        columns = {
            "family": texts([f.name for f in families]),
            "material": texts([f.settings.material for f in families]),
            "member": texts([[[member.name] for member in f.members.each] for f in families]),
            "load_case": texts([f.cases.labels for f in families]),
            **{
                axis: by_case([f.cases.values.get(axis, np.nan) for f in families]) for axis in axes
            },
            "weight": flat(self.goal.assessor.weights),
            **{f"beta_{name}": betas_of(each) for name, each in self.sets.items()},
        }
        return pd.DataFrame(columns, copy=False)

    def sensitivities(self, factor_set: str) -> "pd.DataFrame":
        """Each point's governing combination, and FORM's α² for each variable in it.

        Parameters
        ----------
        factor_set
            The name of a set, such as "current" or "rounded".

        Returns
        -------
        pandas.DataFrame
            The rows are those of `points`. A variable that a family lacks is NaN.
        """
        import pandas as pd

        frames = [
            pd.DataFrame(
                {"combination": np.array(list(family.combinations))[solution.governing.ravel()]}
                | {name: squares.ravel() for name, squares in solution.importance.items()}
            )
            for family, solution in zip(
                self.study.families, self.sets[factor_set].solutions, strict=True
            )
        ]
        return pd.concat(frames, ignore_index=True)


def factor_columns(factor_sets: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """The factors of a summary's sets, with a column for each material where a set has them."""
    columns = {}
    for name, each in factor_sets.items():
        for material, own in (each["material_factors"] or {"": {}}).items():
            columns[f"{name} ({material})" if material else name] = each["factors"] | own
    return columns


def result_of(
    goal: Goal, sets: Mapping[str, Assessment], warnings: Sequence[Phrase], found: Findings
) -> StudyResult:
    study = goal.assessor.study
    summaries = {name: set_summary(goal, name, each) for name, each in sets.items()}
    for name in study.settings.made_sets:
        if name in summaries:
            summaries[name]["on_bounds"] = on_bounds(study, name, sets[name].factors.shared)
    notes = (*study.warnings, *warnings)
    return StudyResult(study, goal, MappingProxyType(dict(sets)), found, notes, summaries)
