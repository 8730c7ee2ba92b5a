"""The study that one visitor is working on.

`draft` and `table` are what the page shows, faults and all. `study` is built from them, and stays
at its last valid form while there are `faults`. Nothing is calibrated or delivered until then.
"""

import copy
import re
import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from calibrate.app import statistics_table
from calibrate.app.typed import unread_in
from calibrate.app.uploads import is_copy
from calibrate.calibration.reliability import reliability_of
from calibrate.calibration.result import StudyResult, beta_statistics
from calibrate.calibration.run import Progress, evaluate, run
from calibrate.errors import AnalysisError, InputError
from calibrate.inputs.goal import BASELINE, CURRENT
from calibrate.inputs.source import Source
from calibrate.phrases import PORTUGUESE, Name, Phrase, Text, joined, say
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.factor_sets import FactorSet
from calibrate.study.family import Family
from calibrate.study.original import original_of
from calibrate.study.study import Study, build_study

Path = tuple[str | int, ...]  # the keys that lead to a setting
_START = "_from"  # in the panel's address
_NUMBERS = re.compile(r"\[?-?\d+(\.\d+)?(, -?\d+(\.\d+)?)*\]?")


@dataclass(frozen=True)
class Proposal:
    """Where the sliders stand, in the panel's two spellings: see docs/explorer.md."""

    address: str = ""
    table: str = ""
    changed: bool = False

    @property
    def sets(self) -> dict[str, Any]:
        return dict(tomllib.loads(self.table).get("factor_sets", {}))

    @property
    def factors(self) -> dict[str, Any]:
        return next(iter(self.sets.values()), {})

    def address_among(self, sets: Collection[str]) -> str:
        """The set that it started from may be gone. The factors then stay, if they were moved."""
        entries = dict(parse_qsl(self.address.lstrip("#")))
        if entries.get(_START, "") not in sets:
            entries.pop(_START, None)
        kept = {key: value for key, value in entries.items() if self.changed or key == _START}
        return f"#{urlencode(kept)}" if kept else ""


class Workspace:
    def __init__(self, source: Source) -> None:
        """A faulty study is refused. Its folder is read now, and never again."""
        self.study = build_study(source, Cache())
        self.draft: dict[str, Any] = copy.deepcopy(source.document)
        for family in self.draft["families"].values():
            family.setdefault("weight", 1.0)  # with none given, all count alike
        self.opened = copy.deepcopy(self.draft)
        self.table = statistics_table.table_of(self.study.statistics)
        self.opened_table = list(self.table)
        self.faults: tuple[str, ...] = ()
        self.labels: dict[str, Text] = {}  # the page's name for each dotted key that it edits
        self.left_out: dict[str, Any] = {}  # the scenarios that were switched off
        self.proposal = Proposal()
        self.result: StudyResult | None = None  # the last calibration, until a setting changes
        self._source = replace(source, folder=None)
        self._laid = 0  # a sheet of members may change while the settings do not
        self._table_of_files = self._table_saved = list(self.table)
        self._built, self._saved = self._state(), self.state()
        self._evaluated: StudyResult | None = None
        self._found: dict[str, FactorSet] = {}
        self._before: tuple[str, Study] | None = None
        self._whole: tuple[str, Study] | None = None

    def get(self, path: Path) -> Any:
        value: Any = self.draft
        for key in path:
            value = value[int(key)] if isinstance(value, list) else (value or {}).get(key)
        return value

    def set(self, path: Path, value: Any) -> None:
        """None takes the setting out. `refresh` then brings the study up to date."""
        if value is not None:
            self.get(path[:-1])[path[-1]] = value
        else:
            self.get(path[:-1]).pop(path[-1], None)

    @property
    def scenarios(self) -> dict[str, dict[str, Any]]:
        """Both those in use and those left out."""
        every = self.draft.get("scenarios", {}) | self.left_out
        return {name: every[name] for name in self.opened.get("scenarios", ())}

    def use_scenarios(self, names: Collection[str]) -> None:
        every = self.scenarios
        self.left_out = {name: each for name, each in every.items() if name not in names}
        self.set(("scenarios",), {name: every[name] for name in every if name in names} or None)

    def was_opened_with(self, row: statistics_table.Row) -> bool:
        return statistics_table.key_of(row) in map(statistics_table.key_of, self.opened_table)

    def _state(self) -> str:
        return fingerprint(_plainly(self.draft), self.table, self._laid)

    def state(self) -> str:
        """It changes with anything that a download would hold."""
        return fingerprint(self._state(), self.proposal.changed and self.proposal.table)

    @property
    def unsaved(self) -> bool:
        return self.state() != self._saved

    def mark_saved(self) -> None:
        self._saved, self._table_saved = self.state(), list(self.table)

    def refresh(self) -> None:
        if (state := self._state()) == self._built:
            return
        self.faults, self.result = tuple(u.fault for u in unread_in([self.draft, self.table])), None
        if not self.faults:
            try:
                self.study = build_study(self._drafted(), self.study.cache)
            except InputError as error:
                self.faults = error.faults
            except AnalysisError as error:
                self.faults = error.args
        self._built = state

    def check(self) -> None:
        self.refresh()
        if self.faults:
            raise InputError(Phrase("Mend the entries that are at fault first."))

    def _drafted(self, table: list[statistics_table.Row] | None = None) -> Source:
        table = self.table if table is None else table
        document, files = copy.deepcopy(self.draft), dict(self._source.files)
        if table != self._table_of_files:
            files[statistics_table.FILE] = statistics_table.as_csv(table)
            document["statistics"] = [statistics_table.FILE]
            if baseline := self.study.statistics.baseline_names:
                document["baseline"] = baseline
        return replace(self._source, document=document, files=files)

    def with_files(self, files: Mapping[str, bytes]) -> Study:
        """Each is laid on the statistics, unless it is the study's sheet of members or loads."""
        self.check()
        source = self._drafted()
        of_statistics = replace(source, document={"statistics": source.document["statistics"]})
        others = [each for each in source.named_files() if each not in of_statistics.named_files()]
        for name, content in files.items():
            if entries := [each for each in others if "." in each and is_copy(name, each)]:
                source.files[entries[0]] = content
            else:
                source = source.with_statistics(name, content)
        return build_study(source, self.study.cache)

    def rows_changed_by(self, study: Study, unsaved_only: bool = False) -> list[str]:
        """With `unsaved_only`, those whose edits it would undo."""
        now = {statistics_table.key_of(row): row for row in self.table}
        before = {row.key: row for row in self.study.statistics.typed_rows()}
        return [
            row.key
            for row in study.statistics.typed_rows()
            if row.key not in before or row.differs_from(before[row.key])
            if not unsaved_only or (row.key in now and now[row.key] not in self._table_saved)
        ]

    def lay(self, files: Mapping[str, bytes]) -> None:
        self.study = study = self.with_files(files)
        self.draft = copy.deepcopy(study.source.document)
        self.table = statistics_table.table_of(study.statistics)
        self._source, self._table_of_files, self.result = study.source, list(self.table), None
        self._laid += 1
        self._built = self._state()

    def change(self, key: str, value: Any) -> None:
        """A change of one setting that is made whole, or else refused."""
        self.check()
        source = self._drafted()
        source.document.pop(key, None)
        source.document.update({} if value is None else {key: value})
        self.study, self.result = build_study(source, self.study.cache), None
        self.set((key,), value)
        self._built = self._state()

    def keep(self, name: str) -> None:
        """The sliders' set joins the study, so it is in the reports and the downloads."""
        if not (name := name.strip()):
            raise InputError(Phrase("Give the set a name."))
        sets, result = self.draft.get("factor_sets", {}), self.result
        taken = [*sets, *self.study.settings.made_sets]
        if name in taken or name in (say(Name(each), PORTUGUESE) for each in taken):
            raise InputError(Phrase("There is a set named {name} already.", name=repr(name)))
        if not self.proposal.sets:
            raise InputError(Phrase("There are no sliders to take the factors from."))
        self.change("factor_sets", sets | {name: self.proposal.factors})
        self.result = result
        self.proposal = Proposal(f"#{urlencode({_START: name})}", self.proposal.table)

    def calibrate(self, progress: Progress) -> StudyResult:
        self.check()
        self.result = run(self.study, progress=progress)
        if not self.proposal.changed:
            self.proposal = Proposal()  # so that the sliders open on the answer
        self._found = (
            {name: self.result.sets[name].factors} if (name := self.result.recommended) else {}
        )
        return self.result

    def reference_set(self) -> dict[str, FactorSet]:
        """The factors under which an edit is shown: today's, or else the last recommended."""
        listed = self.study.factor_sets
        return {CURRENT: listed[CURRENT]} if CURRENT in listed else self._found

    def before_edits(self) -> Study | None:
        """The study under its baseline, and with the user's own rows as they were opened."""
        opened = {statistics_table.key_of(row): row for row in self.opened_table}
        table = list(({statistics_table.key_of(row): row for row in self.table} | opened).values())
        state = fingerprint(_plainly(self.draft), table, self._laid)
        if not self._before or self._before[0] != state:
            same = table == self.table
            study = self.study if same else build_study(self._drafted(table), self.study.cache)
            self._before = state, original_of(study) or study
        return None if self._before[1] is self.study else self._before[1]

    def hold_target(self, before: float) -> None:
        """The baseline knows nothing of the user's own rows, so an edit of those needs a number."""
        baseline = {row.key for row in self.study.statistics.baseline.values()}
        own = [row for row in self.opened_table if statistics_table.key_of(row) not in baseline]
        is_enough = all(row in self.table for row in own)
        self.change("target_beta", BASELINE if is_enough else round(before, 4))

    @property
    def sets(self) -> dict[str, FactorSet]:
        found = self.result.sets if self.result else {}
        return {**self.study.factor_sets} | {name: each.factors for name, each in found.items()}

    def evaluated(self) -> StudyResult:
        """The study's sets and the calibrated ones, by direct solves."""
        if self.result and self.result.study is self.study:
            return self.result
        last = self._evaluated
        if not last or last.study.source is not self.study.source or [*last.sets] != [*self.sets]:
            last = self._evaluated = evaluate(replace(self.study, factor_sets=self.sets))
        return last

    def todays_beta(self, family: Family) -> dict[str, float] | None:
        """Its statistics, with no other family solved."""
        if not (today := self.study.factor_sets.get(CURRENT)):
            return None
        reliability = reliability_of(family, self.study.settings.method, self.study.cache)
        beta = reliability.solve(family.checked_sizes(today.of(family))).beta
        return beta_statistics(beta, family.weights)

    def whole(self) -> Study:
        """With all that is on the page: sliders that were moved are a set of it."""
        self.check()
        if not self.proposal.changed:
            return self.study
        if not self._whole or self._whole[0] != self.state():
            source = self._drafted()
            source.document["factor_sets"] = self.draft.get("factor_sets", {}) | self.proposal.sets
            try:
                self._whole = self.state(), build_study(source, self.study.cache)
            except InputError as error:  # as when a family has brought a new factor
                unfit = Phrase("The sliders' factors do not fit the study. See “Try a proposal”.")
                raise InputError(unfit, *error.faults) from None
        return self._whole[1]

    def compared(self, names: Sequence[str]) -> StudyResult:
        """These sets, beside today's."""
        study = self.whole()
        sets = self.sets | dict(study.factor_sets)
        chosen = {name: sets[name] for name in (CURRENT, *names) if name in sets}
        return evaluate(replace(study, factor_sets=chosen))

    def in_own_words(self, message: Any) -> Any:
        """With the page's labels in place of a file's keys and cells."""
        names = statistics_table.wording(self.table) | self.labels
        return _reworded(message, names, self._source.place)


def _plainly(value: Any) -> Any:
    """So that 3 and 3.0 are one state, and the order of keys is none."""
    if isinstance(value, dict):
        return {key: _plainly(value[key]) for key in sorted(value)}
    if isinstance(value, list):
        return [_plainly(each) for each in value]
    return float(value) if isinstance(value, int) else value


def _reworded(message: Any, names: Mapping[str, Text], file: str) -> Any:
    if isinstance(message, str) and message in names:
        return names[message]
    if not isinstance(message, Phrase):
        return message
    values = {key: _reworded(each, names, file) for key, each in message.values.items()}
    if 'set target_beta = "baseline"' in message.template:  # the page has a button for that
        return Phrase(
            "The target is today's mean β, so it moved from {before:.2f} to {after:.2f}: a worse "
            "statistic lowers it.",
            **values,
        )
    if message.template.startswith("{part0}: ") and values["part0"] == file:
        return joined(": ", list(values.values())[1:])
    # A file's numbers are quoted with a point, and the page's have the reader's own mark.
    for key in ("found", "limit"):
        if isinstance(text := values.get(key), str) and _NUMBERS.fullmatch(text):
            values[key] = [float(each) for each in text.strip("[]").split(",")]
    return Phrase(message.template, **values)
