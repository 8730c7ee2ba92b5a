"""The notice that a correction has moved a stored study's result. docs/compatibility.md lists them.

Give it where `Source.ran_before` holds, and only to a study that the correction can touch.
"""

from calibrate.phrases import Phrase, joined


class Correction(Phrase):
    """Such a notice, which `verify` repeats for an older run."""


def moved(change: Phrase) -> Correction:
    """`change` says what is done now, and what was done before."""
    notice = joined(
        " ",
        [
            Phrase("A correction may have moved this study's result since version 0.1.0."),
            change,
            Phrase("Once you have taken note, write format = 2 in the study to end this warning."),
        ],
    )
    return Correction(notice.template, **notice.values)
