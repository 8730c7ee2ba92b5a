"""The command that writes a technical note."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from calibrate.cli.common import Lang, Language
from calibrate.errors import InputError
from calibrate.phrases import Phrase, say


def note(
    folder: Annotated[Path, typer.Argument(metavar="RUN_DIR")],
    factor_set: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The set to propose. By default, the recommendation."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.docx", help="By default, note.docx in the run's folder."),
    ] = None,
    lang: Lang = Language.ENGLISH,
) -> None:
    """Write a run up as a technical note, in Word."""
    path = out or folder / "note.docx"
    if path.suffix.lower() != ".docx":
        raise InputError(
            Phrase("--out: found {found}; expected a name that ends in .docx.", found=str(path))
        )
    from calibrate.reports.folders.run_folder import read_run
    from calibrate.reports.technical_note import save_note, stored_note_bytes

    save_note(path, stored_note_bytes(read_run(folder), factor_set, lang.value))
    print(say(Phrase("The note is in {file}", file=str(path)), lang.value), file=sys.stderr)
