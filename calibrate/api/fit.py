"""`calibrate.fit`, and the result that the command, Python and the page share."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.options import TARGET_BETA, Options
from calibrate.analyses.fitting.summary import summary_of
from calibrate.errors import InputError
from calibrate.inputs import limits
from calibrate.inputs.columns import FreeTable, table_of
from calibrate.inputs.files import read_bytes
from calibrate.phrases import ENGLISH, Phrase
from calibrate.reports.document import Document
from calibrate.reports.documents.fit.report import fit_document
from calibrate.reports.folders.report_files import report_files
from calibrate.reports.folders.report_folder import (
    as_json,
    check_writable,
    write_folder,
    write_new,
)
from calibrate.reports.formats import notebook
from calibrate.reports.input_files.fit_statistics import statistics_file

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PathName = str | os.PathLike[str]
SUMMARY_FILE = "fit.json"


class Fit:
    """What `fit` found.

    Attributes
    ----------
    n : int
        How many tests were used.
    bias, cov : float
        The mean and the c.o.v. of the whole sample.
    distribution : str
        The one that was chosen.
    predictive_cov : float or None
        The c.o.v. that allows for the number of tests. It is None if no row can stand for them.
    summary : dict
        What fit.json holds.
    warnings : tuple of str
        What to know before the row is used.

    Its methods `write_statistics`, `figures` and `save` are public too. Nothing else is.
    """

    def __init__(self, file: str, content: bytes | FreeTable, options: Options) -> None:
        self._file = file
        self._analysis = analysis = Analysis(file, content, options)
        whole = analysis.whole
        self.n, self.bias, self.cov = whole.n, whole.bias, whole.cov
        self.distribution = whole.chosen.name
        self.predictive_cov = whole.with_uncertainty.cov if whole.with_uncertainty else None

    def __repr__(self) -> str:
        return (
            f"<Fit of {self._analysis.name}: n = {self.n}, {self.distribution}, "
            f"bias {self.bias:.4g}, cov {self.cov:.3f}>"
        )

    @property
    def summary(self) -> dict[str, Any]:
        """What fit.json holds."""
        return summary_of(self._analysis)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.summary["warnings"])

    def document(self) -> Document:
        return fit_document(self._analysis)

    def statistics_file(self, file: str, lang: str = ENGLISH) -> bytes:
        return statistics_file(self._analysis, file, notebook.known_language(lang))

    def write_statistics(self, file: PathName, lang: str = ENGLISH) -> None:
        """Write the statistics, for a study to list.

        Parameters
        ----------
        file
            A new .csv or .xlsx file. One that exists is never replaced.
        lang
            "en" or "pt".
        """
        write_new({Path(file).expanduser(): self.statistics_file(str(file), lang)})

    def _repr_html_(self) -> str:
        return notebook.summary_html(self.document())

    def figures(self, lang: str = ENGLISH) -> dict[str, "Figure"]:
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
        return notebook.figures_of(self.document(), lang)

    def save(self, folder: PathName, lang: str = ENGLISH, *, figures: bool = True) -> Path:
        """Write the folder that `calibrate fit` would.

        Parameters
        ----------
        folder
            It is made if need be. An earlier report in it is replaced.
        lang
            "en" or "pt".
        figures
            False leaves them out, to save time.

        Returns
        -------
        Path
            That of report.html.
        """
        folder = Path(folder).expanduser()
        check_writable(folder)
        check_spared(Path(self._file), folder)
        files = report_files(self.document(), notebook.known_language(lang), figures)
        write_folder(folder, files | {SUMMARY_FILE: as_json(self.summary).encode()})
        return folder / "report.html"


def check_spared(file: Path, folder: Path) -> None:
    """That a report in `folder` would not replace the user's `file`."""
    if str(file.resolve()).casefold() == str((folder / "report.xlsx").resolve()).casefold():
        raise InputError(
            Phrase("The report would replace {file}. Choose another --out.", file=str(file))
        )


def fit(
    data: "PathName | pd.DataFrame | Mapping[str, Any]",
    *,
    tested: str = "",
    predicted: str = "",
    values: str = "",
    nominal: str | float = "",
    where: str = "",
    by: str = "",
    against: str | Sequence[str] = (),
    sheet: str = "",
    name: str = "",
    variant: str = "",
    source: str = "",
    distribution: str = "",
    tail: str = "",
    maximum_of: int = 1,
    target_beta: float = TARGET_BETA,
    uncertainty: bool = True,
    drop_outliers: bool = False,
    known_cov: float | None = None,
) -> Fit:
    """Turn test results into statistics, as `calibrate fit` does. It writes no file.

    Parameters
    ----------
    data
        A spreadsheet's path, a frame, or a dict of columns, with one test to a row.
    tested, predicted
        The sample is their ratio. Each is a column, or a formula over the columns. A tested value
        such as ">2400" is a test that was stopped before failure.
    values, nominal
        Or the sample is `values`, over `nominal` if that is given. `nominal` may be a number.
    where
        The rows to use, such as "d >= 100 and shape == 'round'".
    by
        A column whose groups are each fitted, as variants.
    against
        Columns or formulas in which to look for a trend.
    sheet
        The workbook's sheet, if several have the columns.
    name, variant, source
        For the row of statistics.
    distribution
        "lognormal", "normal", "gamma", "weibull", "gumbel", "frechet" or "gev". Unset, the
        customary one is kept unless the data reject it.
    tail
        Which values cause failure: "low", "high" or "both".
    maximum_of
        The study needs the greatest of this many values, of one site.
    target_beta
        The β up to which the row must be safe.
    uncertainty
        Whether the row allows for the number of tests.
    drop_outliers
        Whether the rows that are flagged are left out.
    known_cov
        The c.o.v., if earlier tests have established it. One test is then enough.

    Returns
    -------
    Fit
        With `n`, `bias`, `cov`, `distribution`, `warnings` and `summary`. docs/fit.md has the rest.

    Raises
    ------
    InputError
        If the data cannot be read, or are too few or too scattered.
    """
    options = Options(
        tested=tested,
        predicted=predicted,
        values=values,
        nominal="" if nominal is None else str(nominal),
        where=where or "",
        by=by,
        against=(against,) if isinstance(against, str) else tuple(against or ()),
        sheet=sheet,
        name=name,
        variant=variant or "",
        source=source,
        distribution=distribution,
        tail=tail,
        maximum_of=maximum_of,
        target_beta=target_beta,
        uncertainty=uncertainty,
        drop_outliers=drop_outliers,
        known_cov=known_cov,
    )
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser()
        return Fit(str(path), read_bytes(path), options)
    return Fit("data", _as_table(data), options)


def _as_table(data: "pd.DataFrame | Mapping[str, Any]") -> FreeTable:
    import pandas as pd

    try:
        frame = pd.DataFrame(data if isinstance(data, pd.DataFrame) else dict(data))
    except (TypeError, ValueError):
        raise InputError(
            Phrase("Expected a file's path, a frame, or a dict of columns of equal length.")
        ) from None
    if len(frame) > limits.FREE_ROWS:
        raise InputError(
            Phrase("The frame has more than the limit of {limit} rows.", limit=limits.FREE_ROWS)
        )
    # A header of several levels is one name, as a header of two rows is in a sheet.
    levels = (each if isinstance(each, tuple) else (each,) for each in frame.columns)
    headers = [" ".join(" ".join(map(str, each)).split()) for each in levels]
    columns = [
        [None if gap else value for value, gap in zip(own.array, own.isna(), strict=True)]
        for _, own in frame.items()
    ]
    return table_of("data", headers, zip(*columns, strict=True))
