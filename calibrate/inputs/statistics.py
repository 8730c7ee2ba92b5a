"""A study's statistics: its sets and files laid over one another, and the changes of `--set`."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from calibrate.bundled import DATA
from calibrate.errors import Faults, InputError, suggest
from calibrate.inputs.source import Source, bundled_sets, with_bases
from calibrate.inputs.statistic import MODIFIERS, Key, Statistic
from calibrate.inputs.statistic_changes import changed, target_of
from calibrate.inputs.statistic_doubts import doubts_alone, doubts_in_place_of
from calibrate.inputs.statistic_sheets import Reading, read_sheet, table_of
from calibrate.inputs.tables import fold
from calibrate.phrases import Phrase, joined

_LIVE_LOAD = "[live_load]"
# Only for a hint. To read G as D would misread a study that has a G of its own.
_NBR_SYMBOLS = {"G": "D", "Q": "L_50", "Q_50": "L_50", "Q_apt": "L_apt"}
_LOST_MARK = 15  # times the bias: Excel set to Portuguese reads 1.075 as a thousand times as much


def key_of(row: Statistic) -> Key:
    return row.name, fold(row.variant)


@dataclass(frozen=True)
class Difference:
    """A statistic that is not as in the baseline. One side is None if it has no such row."""

    baseline: Statistic | None
    study: Statistic | None


@dataclass
class Statistics:
    """Building the families changes nothing here. A study gets a copy that says what they used."""

    rows: dict[Key, Statistic] = field(default_factory=dict)
    baseline: dict[Key, Statistic] = field(default_factory=dict)
    baseline_names: list[str] = field(default_factory=list)
    origins: dict[Key, str] = field(default_factory=dict)  # a set, a file's row, or `--set`
    users_places: dict[Key, str] = field(default_factory=dict)  # of rows from no bundled set
    faulty_names: set[str] = field(default_factory=set)
    derived: set[Key] = field(default_factory=set)
    warnings: list[Phrase] = field(default_factory=list)  # about its sheets and rows
    skipped: list[Phrase] = field(default_factory=list)  # the columns and sheets that were not read
    # How sheets of format 1 were read, with the places of the rows that each notice is about.
    notices: dict[Phrase, list[str]] = field(default_factory=dict)
    places: dict[Key, str] = field(default_factory=dict)  # the origins, before any `--set`
    # The last three are as `Variables` found them.
    used: Set[Key] = frozenset()
    acts: Mapping[Key, bool] = field(default_factory=dict)
    resulting: Mapping[Key, tuple[float, float, float]] = field(default_factory=dict)

    def find(self, name: str, variants: Sequence[str]) -> Statistic | None:
        """The row of the first variant that has one, or else the row with no variant."""
        for variant in (*filter(None, variants), ""):
            if (key := (name, fold(variant))) in self.rows:
                return self.rows[key]
        return None

    def missing(self, name: str, variants: Sequence[str]) -> InputError:
        if name.casefold() in map(str.casefold, self.faulty_names):
            return InputError()  # its row has been reported already
        others = [row.variant for row in self.rows.values() if row.name == name]
        variant = next(filter(None, variants), "")
        if found := _in_a_bundled_set(name, variants):
            return InputError(found)
        if others:
            return InputError(
                Phrase(
                    "the statistic {name} is missing for {variant}; it has rows only for {others}.",
                    name=name,
                    variant=repr(variant),
                    others=", ".join(others),
                )
            )
        places = {key[0]: self.origins[key] for key in self.rows}
        nearest = [
            Phrase("Is it {name}, in {place}?", name=repr(near), place=places[near])
            for near in get_close_matches(name, places, n=1)
        ]
        lack = Phrase("the statistic {name} is missing; expected a row for it.", name=name)
        return InputError(joined(" ", [lack, *nearest]))

    def lay_over(self, row: Statistic, origin: str, users: bool = False) -> None:
        """Put a row in place. An edit of the user's that it hides gets a warning."""
        key = key_of(row)
        if key in self.users_places and (not users or row.differs_from(self.rows[key])):
            self._warn_of_loss(key, origin)
        self.rows[key], self.origins[key], self.places[key] = row, origin, origin
        self.users_places.pop(key, None)
        if users:
            self.users_places[key] = origin

    def _warn_of_loss(self, key: Key, origin: str) -> None:
        if self._is_edited(key):
            self.warnings.append(
                Phrase(
                    "{place}: {name} is not used, because {origin} replaces it.",
                    place=self.origins[key],
                    name=self.rows[key].key,
                    origin=origin,
                )
            )

    def replace(self, row: Statistic) -> None:
        """Put a row of the live-load model in place of the typed ones, whatever their variant."""
        for key in [key for key in self.rows if key[0] == row.name]:
            self._warn_of_loss(key, _LIVE_LOAD)
            self.users_places.pop(key, None)
            if key != key_of(row):
                del self.rows[key]
        self.lay_over(row, _LIVE_LOAD)
        self.derived.add(key_of(row))

    def apply(self, changes: Mapping[str, Any], faults: Faults) -> None:
        """Apply each `--set statistics.NAME[.VARIANT].FIELD=value`."""
        by_row: dict[Key, dict[str, tuple[str, Any]]] = {}
        for path, value in changes.items():
            with faults.gather(f"--set {path}"):
                key, column = target_of(path, self.rows)
                by_row.setdefault(key, {})[path] = column, value
        for key, own in by_row.items():
            place, old = f"--set {', '.join(own)}", self.rows[key]
            with faults.gather(place):
                row = self.rows[key] = changed(old, list(own.values()), place)
                self.warnings += [*doubts_alone(place, row), *doubts_in_place_of(place, row, old)]
                if key in self.derived:
                    self.warnings.append(
                        Phrase(
                            "{place}: this overrides what [live_load] gives for {name}.",
                            place=place,
                            name=row.key,
                        )
                    )
                self.origins[key] = joined(" + ", [self.origins[key], place])
                self.users_places[key] = place
                typed = old.values().keys() & MODIFIERS
                if typed and typed <= {column for column, _ in own.values()}:
                    self.places[key] = place  # no doubt about the sheet's cells is left

    def _is_edited(self, key: Key) -> bool:
        return key not in self.baseline or self.rows[key].differs_from(self.baseline[key])

    def used_rows(self) -> list[Statistic]:
        return [row for key, row in self.rows.items() if key in self.used]

    def typed_rows(self) -> list[Statistic]:
        return [row for key, row in self.rows.items() if key not in self.derived]

    def warnings_of_use(self, explained: Collection[Key] = ()) -> list[Phrase]:
        """Those that depend on which rows the study uses.

        An unedited row need not be used. Nor need those whose idleness is `explained` elsewhere.
        """
        acting = {key for key in self.rows if self.acts.get(key, key in self.used)}
        places = {self.places[key] for key in acting}
        return [notice for notice, rows in self.notices.items() if places.intersection(rows)] + [
            self._unused(key, place)
            for key, place in self.users_places.items()
            if key not in acting and key not in explained and self._is_edited(key)
        ]

    def _unused(self, key: Key, place: str) -> Phrase:
        where = {"place": place, "name": self.rows[key].key}
        if key in self.used:
            return Phrase(
                "{place}: {name} has no effect, as it is multiplied by zero at every point.",
                **where,
            )
        meant = _NBR_SYMBOLS.get(key[0])
        if any(name == meant for name, _ in self.used):
            return Phrase(
                "{place}: nothing in this study uses {name}. If it is NBR 8681's load, name the "
                "row {meant}.",
                **where,
                meant=meant,
            )
        return Phrase(
            "{place}: nothing in this study uses {name}. Is it misspelt, or is there a row of a "
            "more specific variant?",
            **where,
        )

    def differences(self) -> list[Difference]:
        if not self.baseline:
            return []
        return [
            Difference(self.baseline.get(key), self.rows.get(key))
            for key in self.baseline | self.rows
            if key not in self.rows or self._is_edited(key)
        ]


def _in_a_bundled_set(name: str, variants: Sequence[str]) -> Phrase | None:
    """A family such as punching has its rows in a set of their own, which a study must list."""
    for entry in bundled_sets():
        for row in table_of(
            entry, (DATA / "statistics" / f"{entry}.csv").read_bytes()
        ).rows.values():
            if row.name == name and row.variant and row.variant in variants:
                return Phrase(
                    "the statistic {name} is missing for {variant}. The bundled set {entry} has "
                    "it: list that under statistics, or give a row of your own.",
                    name=name,
                    variant=repr(row.variant),
                    entry=entry,
                )
    return None


def read_statistics(
    source: Source,
    entries: list[str],
    baseline: list[str] | None,
    formula_names: Collection[str],
    faults: Faults,
) -> Statistics:
    """Faults of single rows go to `faults`. If a whole file cannot be read, that is raised."""
    known = bundled_sets()
    names = baseline or [entry for entry in entries if entry in known][:1]
    for unknown in set(names) - set(known):
        found = Phrase("found {found}. {hint}", found=repr(unknown), hint=suggest(unknown, known))
        raise InputError(joined(": ", [source.place, "baseline", found]))
    statistics = Statistics(baseline_names=names)
    for entry in with_bases(names):
        rows = table_of(entry, source.file(entry)).rows.values()
        statistics.baseline |= {key_of(row): row for row in rows}

    spoilt = Faults()
    for entry in with_bases(entries):
        with spoilt.gather():
            bundled = entry in known and Reading(table_of(entry, source.file(entry)))
            reading = bundled or read_sheet(source, entry)
            table = reading.table
            statistics.notices |= reading.notices
            faults.extend(table.faults)
            statistics.faulty_names |= table.faulty_names
            if bundled:
                for row in table.rows.values():
                    statistics.lay_over(row, entry)
            else:
                statistics.warnings += table.warnings
                statistics.skipped += table.skipped
                _add_users_rows(statistics, table.rows, formula_names, faults)
    spoilt.raise_if_any()
    return statistics


def _add_users_rows(
    statistics: Statistics,
    rows: Mapping[str, Statistic],
    formula_names: Collection[str],
    faults: Faults,
) -> None:
    earlier = statistics.baseline | statistics.rows
    known_names = {*formula_names, *(name for name, _ in earlier)}
    typed = {key_of(row) for row in rows.values()}
    for place, row in rows.items():
        name = _spelling(row.name, formula_names, known_names)
        if name != row.name and (name, fold(row.variant)) not in typed:
            if len(name) == 1:
                statistics.warnings.append(
                    Phrase(
                        "{place}: {typed} is read as {name}.",
                        place=place,
                        typed=row.name,
                        name=name,
                    )
                )
            row = row.model_copy(update={"name": name})
        statistics.warnings += doubts_alone(place, row)
        row = row.without_remarks()
        if replaced := earlier.get(key_of(row)):
            row = row.model_copy(update={"variant": replaced.variant, "group": replaced.group})
            if row.bias and replaced.bias and row.bias > _LOST_MARK * replaced.bias:
                faults.append(
                    Phrase(
                        "{place} (bias): found {new}; expected a ratio of mean to nominal value, "
                        "like the {old} that it replaces. Was a decimal mark lost? If this is the "
                        "mean itself, put it in the column mean.",
                        place=place,
                        new=row.bias,
                        old=replaced.bias,
                    )
                )
        bundled = statistics.baseline.get(key_of(row))
        if (
            replaced
            and bundled
            and replaced.differs_from(bundled)
            and not row.differs_from(bundled)
        ):
            statistics.warnings.append(
                Phrase(
                    "{place}: {name} is unedited, and undoes a set or file that is listed before "
                    "it.",
                    place=place,
                    name=row.key,
                )
            )
            statistics.users_places.pop(key_of(row), None)  # one warning is enough
        # A new variant takes the place of the general row, where it applies.
        elif before := replaced or earlier.get((row.name, "")):
            statistics.warnings += doubts_in_place_of(place, row, before)
        statistics.lay_over(row, place, users=True)


def _spelling(typed: str, *vocabularies: Iterable[str]) -> str:
    """The name that `typed` is but for its case. An exact match always wins."""
    if any(typed in names for names in vocabularies):
        return typed
    for names in vocabularies:
        if len(alike := [name for name in names if name.casefold() == typed.casefold()]) == 1:
            return alike[0]
    return typed
