"""Calibrations that a visitor has made, kept so that one can be set beside another."""

import tempfile
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from calibrate.calibration.result import StudyResult
from calibrate.errors import InputError
from calibrate.phrases import LANGUAGES, Phrase, Text, say
from calibrate.reports.document import Document
from calibrate.reports.documents.comparison import comparison
from calibrate.reports.folders.run_folder import StoredRun, data_files, read_run

UNNAMED = 3  # calibrations


class Kept:
    """The data files of a run, which are a small part of the memory that its tables take."""

    def __init__(self, result: StudyResult, number: int) -> None:
        self._files, self.number, self.name = data_files(result), number, ""

    @property
    def title(self) -> Text:
        return self.name or Phrase("calibration {number}", number=self.number)

    @cached_property
    def _run(self) -> StoredRun:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in self._files.items():
                Path(folder, name).write_bytes(content)
            return read_run(Path(folder))

    def run(self, language: str) -> StoredRun:
        """A comparison labels a run by its folder."""
        return replace(self._run, folder=Path(say(self.title, language)))


@dataclass
class Shelf:
    """The newest is first. Only the last few stay, unless they were given a name."""

    each: list[Kept] = field(default_factory=list)

    def add(self, result: StudyResult) -> None:
        every = [Kept(result, 1 + max((k.number for k in self.each), default=0)), *self.each]
        self.each = [kept for age, kept in enumerate(every) if kept.name or age < UNNAMED]

    def name_the_last(self, name: str) -> None:
        if not (name := name.strip()).strip(".") or set(name) & set("/\\:"):
            raise InputError(Phrase("Give the calibration a name, with no slash or colon."))
        if name in (say(kept.title, language) for kept in self.each[1:] for language in LANGUAGES):
            fault = Phrase("There is a calibration named {name} already.", name=repr(name))
            raise InputError(fault)
        self.each[0].name = name

    def beside(self, other: Kept, language: str) -> Document:
        return comparison([other.run(language), self.each[0].run(language)], ())
