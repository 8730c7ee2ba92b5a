"""A study, read and checked as a whole. All the faults that can be found are reported at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs import limits
from calibrate.inputs.goal import CURRENT, lacks_current
from calibrate.inputs.records import validate
from calibrate.inputs.settings import FamilySettings, Settings, all_zero, check_count
from calibrate.inputs.source import Source, read_source
from calibrate.inputs.statistics import Statistics, read_statistics
from calibrate.loads.cases import LoadCases
from calibrate.loads.live import mixes
from calibrate.loads.live.parameters import Library, bundled_library, library_with
from calibrate.members.nbr8800.catalogue import Catalogue
from calibrate.phrases import Phrase, joined
from calibrate.study import corrections, first_release, process_load, unused
from calibrate.study.builder import FamilyBuilder, read_family
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.factor_sets import FactorSet, no_such_material, read_factor_sets
from calibrate.study.family import Family
from calibrate.study.typed_names import names_in_any_formula
from calibrate.study.variables import Variables

Adjustment = Callable[[Statistics], None]


@dataclass(frozen=True, eq=False)
class Study:
    """A validated study, as `load_study` gives it. Of its methods, only `with_changes` is public.

    Attributes
    ----------
    name : str
        That of the bundled study, or of its file or folder.
    points : int
        How many there are: each member counts once for each of its load cases.
    """

    source: Source = field(repr=False)
    settings: Settings = field(repr=False)
    families: tuple[Family, ...] = field(repr=False)
    factor_sets: Mapping[str, FactorSet] = field(repr=False)
    statistics: Statistics = field(repr=False)
    library: Library | None = field(repr=False)
    warnings: tuple[Phrase, ...] = field(repr=False)
    cache: Cache = field(repr=False)
    builder: FamilyBuilder = field(repr=False)
    adjust: Adjustment | None = field(repr=False)

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def points(self) -> int:
        return sum(members * cases for members, cases in (f.shape for f in self.families))

    def with_changes(self, changes: Mapping[str, Any]) -> "Study":
        """Make a changed copy. What the changes do not affect is not computed again.

        Parameters
        ----------
        changes
            Dotted keys and their new values, as for `--set`: {"statistics.L_50.cov": 0.3}.

        Returns
        -------
        Study
            The copy. This study stays as it is.

        Raises
        ------
        InputError
            If a change is faulty, or makes the study so.
        """
        return build_study(self.source.changed(changes), self.cache, self.adjust)

    def place_of(self, point: int) -> dict[str, str]:
        """The family, member and load case of a point, by its row in points.csv."""
        for family in self.families:
            member, case = divmod(point, family.shape[1])
            if member < family.shape[0]:
                name, label = family.members.each[member].name, family.cases.labels[case]
                return {"family": family.name, "member": name, "load_case": label}
            point -= family.shape[0] * family.shape[1]
        raise IndexError(point)

    def family_under(self, family: Family, cases: LoadCases) -> Family:
        """One of its families, under other load cases. The study itself is left as it is."""
        return self.builder.under(family, cases)

    def __repr__(self) -> str:
        return f"<Study {self.name}: {self.points} points>"


def load_study(
    study: str | Path | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> Study:
    """Read and check a study. It solves nothing.

    Parameters
    ----------
    study
        A bundled study's name, a study file, a folder that holds study.toml, or a dict of such a
        file's tables. A dict's files are found from the working folder, and it is of format 1
        unless it says otherwise.
    changes
        Dotted keys and their new values, as for `--set`: {"target_beta": 3.8}.

    Returns
    -------
    Study
        For `run` or `evaluate`.

    Raises
    ------
    InputError
        With every fault that was found.
    """
    return build_study(read_source(study).changed(changes or {}), Cache())


def build_study(source: Source, cache: Cache, adjust: Adjustment | None = None) -> Study:
    """`adjust` may change the statistics, once the files and `--set` have had their say."""
    with_goal, of_goal = first_release.with_a_goal(source)
    document, place, faults = with_goal.document, source.place, Faults()
    settings = statistics = None
    with faults.gather(place):
        settings = validate(Settings, document)
    tables = document["families"] if isinstance(document.get("families"), dict) else {}
    own: dict[str, FamilySettings] = {}
    weighed = any(isinstance(table, dict) and "weight" in table for table in tables.values())
    for name, table in tables.items():
        with faults.gather(place):
            if isinstance(table, dict) and not weighed:
                table = {"weight": 1.0} | table  # with no weight given, all count alike
            own[name] = read_family(name, table)
    with faults.gather():
        statistics = _statistics(source, faults)
    if settings is None or statistics is None:
        raise InputError(*faults)

    library = mix = None
    with faults.gather(joined(": ", [place, "live_load"])):
        library, mix = _live_load(source, settings, statistics, cache)
    statistics.apply(source.statistic_changes, faults)
    if adjust:
        with faults.gather():
            adjust(statistics)

    of_catalogue = Faults()
    catalogue = Catalogue.read(settings.sections, settings.steels, of_catalogue)
    faults.extend(
        joined(": ", [place, fault]) for fault in of_catalogue + _conflicts(settings, own)
    )
    variables = Variables(statistics, cache)
    builder = FamilyBuilder(source, settings, variables, catalogue, mix, cache, warnings=[])
    families = _families(builder, own, place, faults)
    factor_sets: dict[str, FactorSet] = {}
    if len(families) == len(tables):
        with faults.gather(place):
            factor_sets = read_factor_sets(settings, families)
        with faults.gather(place):
            _check_use_of_factors(source, settings, families, builder.warnings)
    faults.raise_if_any()
    statistics = variables.statistics_as_used()
    replaced = process_load.replaced_rows(statistics) if settings.method == "process" else {}
    warnings = (
        *corrections.notices(builder, families),
        *of_goal,
        *settings.goal_warnings(),
        *(library.warnings if library else ()),
        *statistics.warnings,
        *replaced.values(),
        *variables.warnings,
        *builder.warnings,
        *unused.without_effect(settings, families, factor_sets),
        *_psi_warnings(settings, factor_sets),
        *statistics.warnings_of_use(explained=replaced),
    )
    return Study(
        source,
        settings,
        tuple(families),
        factor_sets,
        statistics,
        library,
        warnings,
        cache,
        builder,
        adjust,
    )


def _statistics(source: Source, faults: Faults) -> Statistics:
    """Read even if other settings are faulty, so that its faults are reported with theirs."""

    def names(key: str) -> list[str]:
        value = source.document.get(key, [])
        entries = [value] if isinstance(value, str) else value
        if not (isinstance(entries, list) and all(isinstance(each, str) for each in entries)):
            raise InputError()  # reported with the settings
        return entries

    formula_names = names_in_any_formula(source)
    return read_statistics(source, names("statistics"), names("baseline"), formula_names, faults)


def _live_load(
    source: Source, settings: Settings, statistics: Statistics, cache: Cache
) -> tuple[Library | None, mixes.Mix | None]:
    if (live_load := settings.live_load) is None:
        if settings.method == "process":
            raise InputError(
                Phrase(
                    'this is missing; method = "process" needs an occupancy and an area, or a mix.'
                )
            )
        return None, None
    file = live_load.parameters
    library = library_with(file, source.file(file)) if file else bundled_library()
    statistics.skipped += library.skipped
    mix = mixes.mix_of(live_load, library)
    if settings.method != "process":
        for row in cache.get(("link", fingerprint(mix)), lambda: mixes.statistics_of(mix)):
            statistics.replace(row)
    return library, mix


def _conflicts(settings: Settings, families: Mapping[str, FamilySettings]) -> list[str]:
    faults = settings.goal_faults(settings.factor_sets) + [
        lacks_current(f"families.{name}.target_beta")
        for name, own in families.items()
        if own.target_beta == CURRENT and CURRENT not in settings.factor_sets
    ]
    if settings.reference_period != 50 and settings.method != "process":
        faults.append(
            Phrase(
                'reference_period: only method = "process" can change it. The other methods take '
                "their period from the statistics."
            )
        )
    if len(families) == len(settings.families):
        if not any(own.weight for own in families.values()):
            faults.append(all_zero("families"))
        materials = {own.material for own in families.values()} - {""}
        faults += [
            no_such_material(f"materials.{name}", name, materials)
            for name in settings.materials
            if name not in materials
        ]
    return faults


def _families(
    builder: FamilyBuilder, own: Mapping[str, FamilySettings], place: str, faults: Faults
) -> list[Family]:
    """A fault that several families share, such as a missing load, is reported once."""
    families: list[Family] = []
    affected, points = dict[str, list[str]](), 0
    for name, settings in own.items():
        try:
            families.append(builder.build(name, settings))
        except InputError as error:
            for fault in error.faults:
                affected.setdefault(fault, []).append(name)
            continue
        points += families[-1].shape[0] * families[-1].shape[1]
        if points > limits.POINTS:
            with faults.gather(place):
                check_count(points, limits.POINTS, Phrase("points or more"))
            break
    for fault, names in affected.items():
        whose = f"families.{names[0]}"
        if len(names) > 1:
            whose = Phrase("{first} and {count} more", first=whose, count=len(names) - 1)
        faults.append(joined(": ", [place, whose, fault]))
    return families


def _check_use_of_factors(
    source: Source, settings: Settings, families: list[Family], warnings: list[Phrase]
) -> None:
    """A scenario may leave a searched factor unused, as it cannot change the factors."""
    used = dict.fromkeys(name for family in families for name in family.factor_names)
    faults = Faults()
    for name, (low, high) in settings.factors.items():
        if name not in used and low < high and not source.parent:
            fault = Phrase("factors.{name}: no family uses this factor.", name=name)
            faults.append(joined(" ", [fault, suggest(name, used)]))
        elif name not in used:
            warnings.append(Phrase("No family uses the factor {name}.", name=name))
    faults.raise_if_any()


def _psi_warnings(settings: Settings, sets: Mapping[str, FactorSet]) -> list[Phrase]:
    highest = {name: high for name, (_, high) in settings.factors.items()}
    tables: dict[str, list[Mapping[str, float]]] = {"factors": [highest]}
    tables |= {f"factor_sets.{n}": [s.shared, *s.by_material.values()] for n, s in sets.items()}
    return [
        Phrase("{place}: {name} is above 1, so it adds to a load.", place=place, name=name)
        for place, each in tables.items()
        for factors in each
        for name, value in factors.items()
        if name.startswith("psi_") and value > 1
    ]
