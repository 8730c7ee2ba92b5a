"""`calibrate.run`, `calibrate.evaluate`, and the `Result` that they give."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from calibrate.calibration import run as calibration
from calibrate.calibration.result import StudyResult
from calibrate.calibration.run import AnyStudy, Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(StudyResult):
    """What a run or an evaluation found. It cannot be changed.

    Attributes
    ----------
    summary : dict
        What summary.json holds.
    factors : pandas.DataFrame
        A row for each factor, and a column for each set.
    points : pandas.DataFrame
        A row for each point, with its β under each set, as in points.csv.
    warnings : tuple of str
        The most serious first.

    Its methods `sensitivities`, `figures` and `save` are public too. Nothing else is.
    """

    # The reports take long to import, and a script may never ask for one.

    def _repr_html_(self) -> str:
        from calibrate.reports.run_report import summary_html

        return summary_html(self)

    def figures(self, lang: str = "en") -> dict[str, "Figure"]:
        """Draw the report's figures, for you to change or to save.

        Parameters
        ----------
        lang
            "en" or "pt".

        Returns
        -------
        dict
            Each of matplotlib's figures, by the name of its file.
        """
        from calibrate.reports.run_report import figures_of

        return figures_of(self, lang)

    def save(self, folder: str | Path, lang: str = "en", *, figures: bool = True) -> Path:
        """Write the folder that the command would.

        Parameters
        ----------
        folder
            It is made if need be. An earlier report in it is replaced, but an evaluation keeps a
            calibration that it finds there, in a folder beside it.
        lang
            "en" or "pt".
        figures
            False leaves them out, to save time.

        Returns
        -------
        Path
            That of report.html.
        """
        from calibrate.reports.run_report import save_report

        return save_report(self, folder, lang, figures)


def _public(found: StudyResult) -> Result:
    return Result(*(getattr(found, field.name) for field in fields(found)))


def evaluate(study: AnyStudy, *, progress: Progress = silent) -> Result:
    """Find β for a study's own factor sets, with no search.

    Parameters
    ----------
    study
        What `load_study` gave, or anything that it takes.
    progress
        Called with the name of each stage as it begins, and the share of the work that is done.

    Returns
    -------
    Result
        With the listed sets, in the study and in each of its scenarios.

    Raises
    ------
    InputError
        If the study is faulty, or lists no set.
    AnalysisError
        If β cannot be found at some point.
    """
    return _public(calibration.evaluate(study, progress=progress))


def run(study: AnyStudy, *, progress: Progress = silent) -> Result:
    """Calibrate a study: search for the factors that best meet its objective.

    Parameters
    ----------
    study
        What `load_study` gave, or anything that it takes.
    progress
        Called with the name of each stage as it begins, and the share of the work that is done.

    Returns
    -------
    Result
        With the listed sets; the optimum, `calibrated`; the best set on the grid, `rounded`; and
        `changes_1`, `changes_2` and so on, if the study asks for `fewest_changes`.

    Raises
    ------
    InputError
        If the study is faulty.
    AnalysisError
        If β cannot be found at some point, or no factors meet the constraints.
    """
    return _public(calibration.run(study, progress=progress))
