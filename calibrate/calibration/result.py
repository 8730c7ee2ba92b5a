"""What a run found. It cannot be changed: its frames and summary are made anew when asked for."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from calibrate import __version__
from calibrate.arrays import Array
from calibrate.calibration import risk, safety
from calibrate.calibration.assessment import Assessment, Goal
from calibrate.calibration.holds import Hold
from calibrate.inputs.goal import CURRENT
from calibrate.inputs.settings import FORMAT
from calibrate.phrases import Phrase, Urgent
from calibrate.study.family import SeparableFamily
from calibrate.study.study import Study

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def beta_statistics(beta: Array, weights: Array) -> dict[str, float]:
    """The mean and deviation are weighted; the extremes are over the points of positive weight."""
    mean, counted = np.average(beta, weights=weights), beta[weights > 0]
    std = np.sqrt(np.average((beta - mean) ** 2, weights=weights))
    values = {"mean": mean, "std": std, "min": counted.min(), "max": counted.max()}
    return {key: float(value) for key, value in values.items()}


@dataclass(frozen=True)
class Findings:
    """What a search learnt beside the factors. `history` is the swarm's best objective."""

    history: tuple[float, ...] = ()
    leeway: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    holds: tuple[Hold, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Public: `summary`, `factors`, `points`, `sensitivities`, `warnings`, `figures` and `save`."""

    study: Study
    goal: Goal
    sets: Mapping[str, Assessment]
    _notes: tuple[Phrase, ...]
    history: tuple[float, ...]
    leeway: Mapping[str, tuple[float, float]]
    holds: tuple[Hold, ...]

    def __repr__(self) -> str:
        return f"<Result of {self.study.name}: {', '.join(self.sets)}>"

    @cached_property
    def _set_summaries(self) -> dict[str, Any]:
        return {name: self._set_summary(each) for name, each in self.sets.items()}

    @cached_property
    def alarms(self) -> tuple[Phrase, ...]:
        """Doubts about the numbers, and families made less safe. These lead the warnings."""
        doubts = [note for note in self._notes if isinstance(note, Urgent)]
        return (*doubts, *safety.alarms(self._set_summaries))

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
        errors = [s.table_error.max() for each in self.sets.values() for s in each.solutions]
        return {
            "format": FORMAT,
            "version": __version__,
            "study": self.study.name,
            "title": settings.title,
            "changes": copy.deepcopy(self.study.source.changes),
            "method": settings.method,
            "seed": settings.seed,
            "target_beta": self.goal.target,
            "min_beta": self.goal.problem.floor,
            "objective": settings.objective,
            "safeguard": settings.safeguard,
            "resistance_budget": settings.budget,
            "points": self.study.points,
            "table_error": float(max(errors)),
            "warnings": list(self.warnings),
            "factor_sets": copy.deepcopy(self._set_summaries),
            "leeway": {name: list(ends) for name, ends in self.leeway.items()},
            "held_by": [asdict(hold) for hold in self.holds],
        }

    def _set_summary(self, assessment: Assessment) -> dict[str, Any]:
        families: dict[str, dict[str, Any]] = {}
        for family, solution, target in zip(
            self.study.families, assessment.solutions, self.goal.family_targets, strict=True
        ):
            weights = np.broadcast_to(family.cases.weights, family.shape)
            usual = solution.beta[:, family.cases.usual]
            families[family.name] = {
                **beta_statistics(solution.beta, weights),
                "usual_min": float(usual.min()) if usual.size else None,
                "target": target,
                "material": family.settings.material,
                "risk": risk.risk_of(solution.beta, weights),
            }
        betas, weights = self._betas(assessment), _flat(self.goal.assessor.weights)
        summary = {
            "factors": dict(assessment.factors.shared),
            "material_factors": {m: dict(f) for m, f in assessment.factors.by_material.items()},
            "objective": self.goal.objective(assessment),
            "meets_floor": self.goal.meets_floor(assessment),
            "meets_constraints": not self.goal.breaches(assessment),
            "beta": beta_statistics(betas, weights),
            "risk": risk.risk_of(betas, weights),
            "families": families,
        }
        if CURRENT in self.sets:
            for index, each in enumerate(families.values()):
                each |= self._family_changes(assessment, index)
            today = self._betas(self.sets[CURRENT])
            summary["risk_change"] = risk.risk_change(betas, today, weights)
            summary["weaker_share"] = risk.weaker_share(betas, today, weights)
            shares = np.array([each.sum() for each in self.goal.assessor.weights])
            for key in ("design_load_change", "resistance_change"):
                changes = [each[key] for each in families.values()]
                summary[key] = None if None in changes else float(shares @ changes)
        return summary

    def _family_changes(self, assessment: Assessment, index: int) -> dict[str, float | None]:
        """From today. The weighted design load is that of Santiago et al. (2020), Section 5.3."""
        family, both = self.study.families[index], (assessment, self.sets[CURRENT])
        beta, today = (each.solutions[index].beta for each in both)
        sizes, sizes_today = (each.sizes[index] for each in both)
        cases, load_change = family.cases.weights, None
        weights = np.broadcast_to(cases, family.shape)
        if isinstance(family, SeparableFamily):
            after, before = (family.design_loads(each.factors.of(family)) @ cases for each in both)
            load_change = float(after / before - 1)
        return {
            "risk_change": risk.risk_change(beta, today, weights),
            "weaker_share": risk.weaker_share(beta, today, weights),
            "design_load_change": load_change,
            "resistance_change": risk.resistance_change(sizes, sizes_today, cases),
        }

    @staticmethod
    def _betas(assessment: Assessment) -> Array:
        return _flat([solution.beta for solution in assessment.solutions])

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
            return _flat(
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
            "weight": _flat(self.goal.assessor.weights),
            **{f"beta_{name}": self._betas(each) for name, each in self.sets.items()},
        }
        return pd.DataFrame(columns, copy=False)

    def sensitivities(self, factor_set: str) -> "pd.DataFrame":
        """Each point's governing combination, and FORM's α² for each variable in it.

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

    # The reports lie above this layer, so they are imported only when they are asked for.

    def _repr_html_(self) -> str:
        from calibrate.reports.of_result import summary_html

        return summary_html(self)

    def figures(self, lang: str = "en") -> dict[str, "Figure"]:
        """The report's figures as matplotlib's, by the names of their files."""
        from calibrate.reports.of_result import figures_of

        return figures_of(self, lang)

    def save(self, folder: str | Path, lang: str = "en", *, figures: bool = True) -> Path:
        """Write the folder that `calibrate run` would. It gives the path of report.html."""
        from calibrate.reports.of_result import save_report

        return save_report(self, folder, lang, figures)


def factor_columns(factor_sets: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """The factors of a summary's sets, with a column for each material where a set has them."""
    columns = {}
    for name, each in factor_sets.items():
        for material, own in (each["material_factors"] or {"": {}}).items():
            columns[f"{name} ({material})" if material else name] = each["factors"] | own
    return columns


def _flat(parts: Sequence[Array]) -> Array:
    return np.concatenate([part.ravel() for part in parts])


def result_of(
    goal: Goal, sets: Mapping[str, Assessment], warnings: Sequence[Phrase], found: Findings
) -> Result:
    study = goal.assessor.study
    notes = (*study.warnings, *warnings)
    return Result(
        study, goal, MappingProxyType(dict(sets)), notes, found.history, found.leeway, found.holds
    )
