"""The made-up statistics of the starters, which a user is meant to replace."""

import re

from calibrate.phrases import Phrase, Text, joined
from calibrate.reports.document import Caution
from calibrate.reports.documents.statistics import bundled_text
from calibrate.study.study import Study

TYPED = Phrase("Typed on the page")  # the source of a placeholder that was given other numbers


def is_placeholder(source: str) -> bool:
    """By a row's source, in either language."""
    return bool(re.search("^illustrative|made[- ]up", bundled_text(source), re.IGNORECASE))


def cautions(study: Study) -> list[Caution]:
    rows: list[Text] = [
        Phrase("{what} ({whose})", what=row.key, whose=bundled_text(row.description))
        if row.description
        else row.key
        for row in study.statistics.used_rows()
        if is_placeholder(row.source)
    ]
    warning = Phrase(
        "These statistics are placeholders, not measurements: {rows}. Replace them before you "
        "use any factor.",
        rows=joined("; ", rows),
    )
    return [Caution(warning)] if rows else []
