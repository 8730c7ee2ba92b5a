"""All that one browser tab has on the page. The server holds it, so a reload loses nothing."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from calibrate.app.kept import Shelf
from calibrate.app.laboratory import Laboratory
from calibrate.app.uploads import is_study, unzipped, uploaded_source
from calibrate.app.workspace import Workspace
from calibrate.calibration.result import StudyResult
from calibrate.calibration.run import Progress
from calibrate.errors import AnalysisError, InputError
from calibrate.inputs.source import Source
from calibrate.phrases import Phrase, Text
from calibrate.reports.document import Block, Caution

T = TypeVar("T")
_KEPT = 6  # visits with nothing unsaved; each holds the tables of a study
_NAMED = 12  # rows in a message


@dataclass(frozen=True)
class Prompt:
    """Asked before edits are lost. `go_on` runs if the user agrees."""

    text: Text
    go_on: Callable[[], None]


@dataclass
class Visit:
    space: Workspace
    language: str
    view: str = "recommendation"
    shelf: Shelf = field(default_factory=Shelf)
    laboratory: Laboratory = field(default_factory=Laboratory)
    question: Prompt | None = None
    news: list[Block] = field(default_factory=list)  # shown until the view changes
    choices: dict[str, Any] = field(default_factory=dict)  # in the views, and no part of the study
    # Part of every widget's key. A new one starts them afresh from what the visit holds.
    edition: int = 0
    _made: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    def made(self, name: str, inputs: Any, make: Callable[[], T]) -> T:
        """What is slow to make is made again only when its inputs change."""
        if name not in self._made or self._made[name][0] != inputs:
            self._made[name] = inputs, make()
        thing: T = self._made[name][1]
        return thing

    def calibrated(self, progress: Progress) -> StudyResult:
        """A failure is remembered too, so that the page does not try again at each click."""

        def calibrate() -> InputError | AnalysisError | None:
            try:
                self.shelf.add(self.space.calibrate(progress))
                self.choices.pop("beside", None)  # so that it is set beside the one before it
            except (InputError, AnalysisError) as error:
                return error
            return None

        self.space.check()
        if not self.space.result and (error := self.made("failure", self.space.study, calibrate)):
            raise error
        assert self.space.result
        return self.space.result

    def go_to(self, view: str) -> None:
        self.view, self.news, self.question = view, [], None

    def open(self, source: Source, news: tuple[Block, ...] = (), view: str = "") -> None:
        """If the study is refused, the one before it stays, with its edits."""
        space = Workspace(source)

        def go_on() -> None:
            self.space, self.news, self.choices, self._made = space, list(news), {}, {}
            self.view = view or self.view
            self.edition += 1

        loss = Phrase(
            "This study has edits that you have not downloaded. Opening {name} discards them.",
            name=source.place,
        )
        self._ask(loss if self.space.unsaved else "", go_on)

    def upload(self, files: Mapping[str, bytes]) -> None:
        """A study with its files, or spreadsheets alone for the study that is open."""
        if not any(map(is_study, files := unzipped(files))):
            self.lay(files)
            return
        source, unused = uploaded_source(files)
        warning = Phrase(
            "The study does not name {files}, so it is not in use. To lay it on the statistics, "
            "upload it alone.",
            files=", ".join(unused),
        )
        self.open(source, (Caution(warning),) if unused else ())

    def lay(self, files: Mapping[str, bytes]) -> None:
        space = self.space
        study, names = space.with_files(files), ", ".join(files)
        changed = space.rows_changed_by(study)

        def go_on() -> None:
            before = space.study.warnings
            space.lay(files)
            done = Phrase(
                "{files} is now part of the study. Statistics changed: {rows}.",
                files=names,
                rows=_some(changed) or Phrase("none"),
            )
            warnings = [each for each in space.study.warnings if each not in before]
            self.news = [done, *(Caution(space.in_own_words(each)) for each in warnings)]
            self.edition += 1

        undone = space.rows_changed_by(study, unsaved_only=True)
        loss = Phrase("{files} replaces your edits of {rows}.", files=names, rows=_some(undone))
        self._ask(loss if undone else "", go_on)

    def _ask(self, loss: Text, go_on: Callable[[], None]) -> None:
        self.question = Prompt(loss, go_on) if loss else None
        if not loss:
            go_on()


def _some(names: list[str]) -> Text:
    first = ", ".join(names[:_NAMED])
    more = Phrase("{first} and {count} more", first=first, count=len(names) - _NAMED)
    return more if len(names) > _NAMED else first


_VISITS: dict[str, Visit] = {}


def resumed(token: str) -> Visit | None:
    return _VISITS.get(token)


def remember(visit: Visit) -> str:
    """Gives the token for the page's address."""
    for old in [token for token, each in _VISITS.items() if not each.space.unsaved][:-_KEPT]:
        del _VISITS[old]
    _VISITS[token := secrets.token_urlsafe(9)] = visit
    return token
