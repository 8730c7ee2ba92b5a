"""Named sets of factors. A set may differ by material, as today's load factors do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from calibrate.errors import Faults, suggest
from calibrate.inputs.settings import Settings
from calibrate.loads.cases import DEAD_ALONE
from calibrate.phrases import Phrase, joined
from calibrate.study.family import Factors, Family


@dataclass(frozen=True)
class FactorSet:
    shared: Mapping[str, float]
    by_material: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def of(self, family: Family) -> dict[str, float]:
        """A set with no separate factor for dead load alone, or for responsibility, has none."""
        factors = self._stated(family)
        if "gamma_D" in factors:
            factors.setdefault(DEAD_ALONE, factors["gamma_D"])
        if family.settings.responsibility:
            factors.setdefault(family.settings.responsibility, 1.0)
        return factors

    def _stated(self, family: Family) -> dict[str, float]:
        return {**self.shared, **self.by_material.get(family.settings.material, {})}

    def changed(self, changes: Mapping[str, float]) -> "FactorSet":
        """With these values for every material. A factor whose value is NaN stays as it is."""
        new = {name: value for name, value in changes.items() if not np.isnan(value)}
        by_material = {
            material: {name: value for name, value in own.items() if name not in new}
            for material, own in self.by_material.items()
        }
        return FactorSet({**self.shared, **new}, {m: own for m, own in by_material.items() if own})

    def changed_for(self, family: Family, changes: Factors) -> Factors:
        """As `changed(changes).of(family)`, for columns of values too."""

        def over(factors: Factors) -> dict[str, Any]:
            return {
                name: np.where(np.isnan(changes[name]), old, changes[name])
                if name in changes
                else old
                for name, old in factors.items()
            }

        stated = over(self._stated(family))
        implied = {n: v for n, v in FactorSet(stated).of(family).items() if n not in stated}
        return stated | over(implied)


def no_such_material(place: str, name: str, materials: Iterable[str]) -> Phrase:
    fault = Phrase("{place}: no family is of this material.", place=place)
    return joined(" ", [fault, suggest(name, sorted(materials))])


def _lack(place: str, factor: str, factor_set: FactorSet, family: Family) -> Phrase:
    """A factor that a family needs. The set may have it, but only for other materials."""
    materials = [name for name, own in factor_set.by_material.items() if factor in own]
    if not materials:
        return joined(": ", [f"{place}.{factor}", Phrase("this is missing.")])
    facts = {"place": place, "factors": factor, "materials": materials, "family": family.name}
    if family.settings.material:
        return Phrase(
            "{place}: {factors} is given only for {materials}, and the family {family} is of "
            "{material}. Add the table [{place}.{material}] with its values.",
            **facts,
            material=family.settings.material,
        )
    return Phrase(
        "{place}: {factors} is given only for {materials}, and the family {family} has no "
        'material. Give the family one, as in material = "{first}".',
        **facts,
        first=materials[0],
    )


def read_factor_sets(settings: Settings, families: Sequence[Family]) -> dict[str, FactorSet]:
    faults, sets = Faults(), {}
    materials = sorted({family.settings.material for family in families} - {""})
    for name, table in settings.factor_sets.items():
        place = f"factor_sets.{name}"
        if name in settings.made_sets:
            faults.append(
                Phrase("{place}: a run makes a set of this name; choose another.", place=place)
            )
        by_material = {key: value for key, value in table.items() if isinstance(value, dict)}
        shared = {key: value for key, value in table.items() if not isinstance(value, dict)}
        sets[name] = FactorSet(shared, by_material)
        faults.extend(
            no_such_material(f"{place}.{key}", key, materials)
            for key in by_material
            if key not in materials
        )
        faults.extend(
            joined(
                " ",
                [
                    Phrase("{place}: {key} is not in [factors].", place=place, key=key),
                    suggest(key, settings.factors),
                ],
            )
            for values in (shared, *by_material.values())
            for key in values
            if key not in settings.factors and not any(key in family.tied for family in families)
        )
        for family in families:
            factors = sets[name].of(family)
            missing = [key for key in family.factor_names if key not in factors]
            faults.extend(_lack(place, key, sets[name], family) for key in missing)
            if not missing:
                with faults.gather(Phrase("{place}, in {family}", place=place, family=family.name)):
                    family.checked_sizes(factors)
    faults.raise_if_any()
    return sets
