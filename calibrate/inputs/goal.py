"""The settings that say what a calibration aims at, and how it searches."""

from collections.abc import Callable, Collection
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from calibrate.errors import suggest
from calibrate.inputs.records import Record, is_number, refusal
from calibrate.inputs.scenarios import Scenario
from calibrate.phrases import Phrase, joined

CURRENT, CALIBRATED, ROUNDED = "current", "calibrated", "rounded"
BASELINE = "baseline"
# What a run's sets are called when they are carried into another study.
CARRIED = {CALIBRATED: "run_calibrated", ROUNDED: "run_rounded"}
CARRIED_RECOMMENDATION = "run_recommended"  # where that is neither of those


def _beta_or(*words: str) -> Callable[[Any], float | str | None]:
    def check(value: Any) -> float | str | None:
        if value in words:
            return None if value == "none" else str(value)
        if is_number(value) and 0 <= value <= 8:
            return float(value)
        expected = Phrase("a number from 0 to 8")
        for word in words:
            expected = Phrase("{one} or {other}", one=expected, other=repr(word))
        raise refusal(value, expected)

    return check


Target = Annotated[float | str, PlainValidator(_beta_or(CURRENT, BASELINE))]


def _budget(value: Any) -> float:
    if is_number(value) and -1 < value <= 100:
        return float(value)
    raise refusal(
        value, Phrase("a fraction above -1 and up to 100, such as 0.02 for 2 % more resistance")
    )


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class GoalSettings(Record):
    target_beta: Target
    min_beta: Annotated[float | str | None, PlainValidator(_beta_or(CURRENT, "none"))] = None
    safeguard: Literal["none", "families"] = "none"
    objective: Literal["least_squares", "asymmetric", "least_risk"] = "least_squares"
    shortfall_cost: Annotated[float, Field(ge=1, le=1000)] = 4.0
    resistance_budget: Annotated[float | None, PlainValidator(_budget)] = None
    grid: Annotated[float, Field(ge=0.001, le=1)] = 0.05
    seed: Annotated[int, Field(ge=0, le=2**32 - 1)] = 1
    fewest_changes: Annotated[int, Field(ge=0, le=10)] = 0
    recommended: str = ROUNDED
    scenarios: Annotated[dict[str, Scenario], Field(max_length=20)] = {}
    # Words for the report. They change no result, so they are not listed among the settings.
    caveat: Annotated[str, Field(exclude=True)] = ""  # a warning beside the answer
    notes: Annotated[list[str], BeforeValidator(_listed), Field(max_length=50, exclude=True)] = []
    set_notes: Annotated[dict[str, str], Field(max_length=50, exclude=True)] = {}

    @property
    def budget(self) -> float | None:
        """The most that the resistance required may rise, if the objective heeds that."""
        return (self.resistance_budget or 0.0) if self.objective == "least_risk" else None

    @property
    def ladder(self) -> list[str]:
        """The names of the best sets with one factor changed, with two, and so on."""
        return [f"changes_{count}" for count in range(1, self.fewest_changes + 1)]

    @property
    def made_sets(self) -> list[str]:
        """The sets that a run adds to the listed ones."""
        return [*self.ladder, CALIBRATED, ROUNDED]

    def goal_faults(self, factor_sets: Collection[str]) -> list[str]:
        needs_today = {
            "target_beta": self.target_beta in (CURRENT, BASELINE),
            "min_beta": self.min_beta == CURRENT,
            "safeguard": self.safeguard == "families",
            "objective": self.objective == "least_risk",
            "fewest_changes": self.fewest_changes > 0,
            "scenarios": bool(self.scenarios),
        }
        found = {"scenarios": ", ".join(self.scenarios)}
        faults = [
            lacks_current(key, found.get(key) or str(getattr(self, key)))
            for key, needs in needs_today.items()
            if needs and CURRENT not in factor_sets
        ]
        if self.recommended not in (sets := [*self.made_sets, *factor_sets]):
            fault = Phrase(
                "recommended: found {found}, but a run of this study has no such set.",
                found=repr(self.recommended),
            )
            faults.append(joined(" ", [fault, suggest(self.recommended, sets)]))
        return faults

    def goal_warnings(self) -> list[Phrase]:
        """The settings that were given, but that cannot move the factors."""
        readers = {"shortfall_cost": "asymmetric", "resistance_budget": "least_risk"}
        warnings = [
            Phrase(
                '{key} has no effect, as only objective = "{objective}" uses it.',
                key=key,
                objective=objective,
            )
            for key, objective in readers.items()
            if key in self.model_fields_set and self.objective != objective
        ]
        if self.objective == "least_risk" and self.target_beta not in (CURRENT, BASELINE):
            warnings.append(
                Phrase(
                    'With objective = "least_risk", a target β has no effect on the factors. It is '
                    "only drawn in the figures."
                )
            )
        if (self.budget or 0) >= 1:
            warnings.append(
                Phrase(
                    "resistance_budget is a fraction, so {budget} allows {budget:.0%} more "
                    "resistance. For 2 %, write 0.02.",
                    budget=self.budget,
                )
            )
        return warnings


def lacks_current(key: str, found: str = CURRENT) -> str:
    return Phrase(
        '{key}: found "{found}", but there is no [factor_sets.current].', key=key, found=found
    )
