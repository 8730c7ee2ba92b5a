"""A doubt about the numbers comes before all else that a run says."""

from dataclasses import replace

import calibrate
from calibrate.phrases import Phrase, urgent
from calibrate.reports.documents.run import RunReport


def test_an_urgent_warning_leads_the_warnings_and_the_report(joist):
    warnings = (Phrase("By the way."), urgent(Phrase("β may be {word}.", word="wrong")))
    result = calibrate.evaluate(replace(calibrate.load_study(joist), warnings=warnings))
    assert result.warnings[:2] == ("β may be wrong.", "By the way.")
    assert next(RunReport(result).answer()).text == "Warning: β may be wrong."
