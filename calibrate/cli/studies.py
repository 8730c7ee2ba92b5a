"""The commands that write a study to edit, and check one."""

from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import Changes, Lang, Language, StudyName, open_study
from calibrate.phrases import Phrase, joined

# Scripts that give `init` no study must go on getting this one's numbers.
_FIRST_DEFAULT = "nbr8681"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    source: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="STUDY",
            help="The study to copy: nbr8681-2025, nbr6118-2023 or nbr8800-2024 for the codes in "
            "force; any other; or a starter, joist, resistance-factor or retaining-wall. "
            "Without it, the earlier editions of nbr8681.",
        ),
    ] = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Write a study.toml and a statistics.xlsx to edit."""
    from calibrate.reports.folders.report_folder import write_new
    from calibrate.reports.formats.terminal import show
    from calibrate.reports.input_files.starters import files_to_edit

    files = files_to_edit(source or _FIRST_DEFAULT, lang.value)
    write_new({folder / name: content for name, content in files.items()})
    wrote = Phrase(
        "Wrote {files} in {folder}. Edit them, and then:",
        files=", ".join(files),
        folder=str(folder),
    )
    commands = [f'  calibrate {work} "{folder / "study.toml"}"' for work in ("check", "run")]
    superseded = Phrase(
        "For the codes in force, use --from nbr8681-2025, or for one material nbr6118-2023 or "
        "nbr8800-2024. With no --from this is a copy of nbr8681, whose editions are superseded."
    )
    show([joined("\n", ["" if source else superseded, wrote, *commands])], lang.value)


def check(
    study: StudyName,
    everything: Annotated[
        bool, typer.Option("--all", help="Show all that was read: families, formulas and settings.")
    ] = False,
    changes: Changes = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Validate a study, and show what was changed in it."""
    from calibrate.reports.documents.inputs import what_changed, what_was_read
    from calibrate.reports.formats.terminal import show

    loaded = open_study(study, changes)
    more = Phrase("To see all that was read, add --all.")
    show([*what_changed(loaded), *(what_was_read(loaded) if everything else [more])], lang.value)
