"""What `init` writes: a copy of any study, or a starter with its own comments."""

import re
import textwrap
from pathlib import Path

from calibrate import bundled
from calibrate.errors import InputError
from calibrate.inputs.statistic import Statistic
from calibrate.inputs.tables import read_records
from calibrate.phrases import Name, Phrase, joined, say
from calibrate.reports.input_files.study_files import STATISTICS_FILE, study_files
from calibrate.reports.input_files.workbooks import statistics_workbook
from calibrate.study.study import load_study

_JOIST, *_COMMENTED = STARTERS = ("joist", "resistance-factor", "retaining-wall")
_OWN_ROWS = "statistics.csv"


def files_to_edit(source: str, language: str) -> dict[str, bytes]:
    """A study of the user's own that has a starter's name comes first."""
    own = (Path(source) / "study.toml").is_file() or Path(source).is_file()
    if source in _COMMENTED and not own:
        return _commented(bundled.EXAMPLES / source, language)
    try:
        study = load_study(
            bundled.EXAMPLES / "joist.toml" if source == _JOIST and not own else source
        )
    except InputError as error:
        if Path(source).exists() or Path(source).suffix:
            raise
        starters = Phrase("The starters are: {names}.", names=", ".join(STARTERS))
        raise InputError(joined(" ", [*error.faults, starters])) from None
    return study_files(study, language)


def _commented(folder: Path, language: str) -> dict[str, bytes]:
    """Its studies as they are, with their comments translated, and its own rows as a workbook."""

    def translated(comment: re.Match[str]) -> str:
        words = say(Name(" ".join(comment[0].replace("#", "").split())), language)
        return "".join(f"# {line}\n" for line in textwrap.wrap(words, 96))

    files = {}
    for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem != "study"):
        text = path.read_text(encoding="utf-8").replace(_OWN_ROWS, STATISTICS_FILE)
        files[path.name] = re.sub(r"(?m)(^#.*\n)+", translated, text).encode()
    rows = read_records(Statistic, _OWN_ROWS, (folder / _OWN_ROWS).read_bytes())
    return files | {STATISTICS_FILE: statistics_workbook(rows, language)}
