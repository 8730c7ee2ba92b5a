"""The options and the way of delivering a report that the commands share."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from calibrate.errors import InputError
from calibrate.language import language_of, system_language
from calibrate.phrases import Phrase, say

if TYPE_CHECKING:
    from calibrate.reports.document import Document, Section
    from calibrate.reports.formats.figure_processes import FigureProcesses
    from calibrate.study.study import Study


class Language(StrEnum):
    ENGLISH = "en"
    PORTUGUESE = "pt-BR"


def _parse_language(spelling: str) -> Language:
    if (language := language_of(spelling)) is None:
        raise typer.BadParameter(f"{spelling!r} is not one of 'en', 'pt-BR'.")
    return Language(language)


def lang_is_given(context: typer.Context) -> bool:
    source = context.get_parameter_source("lang")
    return not (source and source.name == "DEFAULT")


def _system_unless_given(context: typer.Context, value: Language) -> Language:
    """So a command's own default is never used."""
    return value if lang_is_given(context) else Language(system_language())


StudyName = Annotated[str, typer.Argument(metavar="STUDY", help="A bundled name, or a path.")]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a setting or a statistic for this run."
    ),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The report's folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Lang = Annotated[
    Language,
    typer.Option(
        parser=_parse_language,
        callback=_system_unless_given,
        metavar="en|pt",
        show_default=False,
        help="The language to write in. By default, the system's.",
    ),
]
NoFigures = Annotated[bool, typer.Option("--no-figures", help="Skip the figures, to save time.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same numbers.")]


def parse_changes(assignments: list[str] | None) -> dict[str, Any]:
    from calibrate.inputs.source import parse_assignments, parse_value

    return {k: parse_value(v) for k, v in parse_assignments(assignments or [], "--set").items()}


def open_study(
    name: str, assignments: list[str] | None, statistics: list[Path] | None = None
) -> "Study":
    from calibrate.inputs.files import read_bytes
    from calibrate.inputs.source import read_source
    from calibrate.study.cache import Cache
    from calibrate.study.study import build_study

    # The sheets go on last, so that a list of statistics after --set does not drop them.
    source = read_source(name).changed(parse_changes(assignments))
    for path in statistics or ():
        source = source.with_statistics(path.name, read_bytes(path))
    return build_study(source, Cache())


def start_drawing(no_figures: bool) -> "FigureProcesses":
    """First of all, in a command that has much to import, to compute and then to draw."""
    from calibrate.reports.formats.figure_processes import FigureProcesses

    processes = FigureProcesses() if no_figures else FigureProcesses.start()
    from calibrate.arrays import keep_freed_memory

    keep_freed_memory()
    return processes


@contextmanager
def as_options() -> Iterator[None]:
    """Name a record's faulty fields as the options that set them."""
    try:
        yield
    except InputError as error:
        raise InputError(*map(_as_option, error.faults)) from None


def _as_option(fault: str) -> str:
    """The field that opens a fault is the first value of its phrase, or of one inside it."""
    if not re.match(r"\w+(:|$)", fault):
        return fault
    if isinstance(fault, Phrase) and (first := re.match(r"\{(\w+)\}", fault.template)):
        option = _as_option(fault.values[first[1]])
        return Phrase(fault.template, **fault.values | {first[1]: option})
    return re.sub(r"^\w+", lambda field: "--" + field[0].replace("_", "-"), fault)


@dataclass(frozen=True)
class Output:
    folder: Path
    as_json: bool
    language: str
    with_figures: bool
    processes: "FigureProcesses"

    @staticmethod
    def of(
        out: Path | None,
        name: str,
        as_json: bool,
        lang: Language,
        no_figures: bool = False,
        *,
        of_a_run: bool = False,
        processes: "FigureProcesses | None" = None,
    ) -> "Output":
        from calibrate.reports.folders.report_folder import check_writable
        from calibrate.reports.formats.figure_processes import FigureProcesses

        folder = out or Path("reports") / re.sub(r'[\\/:*?"<>|]', "-", name)
        check_writable(folder)
        # Another kind of report would replace a run's report.xlsx and leave its data behind.
        if not of_a_run and (folder / "points.csv").exists():
            raise InputError(
                Phrase(
                    "{folder} holds a run. Choose another folder with --out.", folder=str(folder)
                )
            )
        return Output(folder, as_json, lang.value, not no_figures, processes or FigureProcesses())

    @contextmanager
    def progress(self) -> Iterator[Callable[[Phrase, float], None]]:
        """A bar on standard error, if that is a terminal."""
        from calibrate.reports.formats.terminal import plain_console

        if not (console := plain_console(stderr=True)).is_terminal:
            yield lambda stage, done: None
            return
        from rich.progress import Progress

        with Progress(console=console, transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda stage, done: bar.update(
                task, description=say(stage, self.language), completed=done
            )

    def deliver(
        self,
        document: "Document",
        data: Any,
        files: Mapping[str, bytes] | None = None,
        name: str = "",
    ) -> None:
        """Print the first section or `data`. Write the report, `files`, and `data` as `name`.

        It prints first, so that the answer is not lost if the files cannot be written.
        """
        from calibrate.reports.folders.report_folder import as_json

        self.show(document, data)
        own = {name: as_json(data).encode()} if name else {}
        self.write(document, {**own, **(files or {})})

    def start_on_figures(self, section: "Section") -> None:
        from calibrate.reports.document import figures_among

        self.processes.order(figures_among(section.drawn), self.language)

    def show(self, document: "Document", data: Any) -> None:
        from calibrate.reports.document import Caution
        from calibrate.reports.formats.terminal import show

        blocks = [document.title, *document.sections[0].blocks]
        if self.as_json:
            from calibrate.reports.folders.report_folder import as_json

            print(as_json(data), end="", flush=True)
            blocks = [block for block in blocks if isinstance(block, Caution)]
        show(blocks, self.language)

    def write(self, document: "Document", files: Mapping[str, bytes]) -> None:
        """The report, with `files` beside it."""
        from calibrate.reports.folders.report_files import report_files
        from calibrate.reports.folders.report_folder import write_folder

        with self.progress() as progress:
            progress(Phrase("Writing the report"), 0.9)
            report = report_files(document, self.language, self.with_figures, self.processes)
            write_folder(self.folder, {**report, **files})
        print(
            say(Phrase("The report is in {folder}", folder=str(self.folder)), self.language),
            file=sys.stderr,
        )
