"""The works that the bundled statistics and studies cite. A note lists those that it mentions."""

import re

from calibrate.phrases import Phrase, Text
from calibrate.reports.documents.note.inputs import code_of
from calibrate.reports.documents.note.subject import Subject
from calibrate.reports.documents.statistics import bundled_text

_STANDARDS = {
    "NBR 6118": "Projeto de estruturas de concreto",
    "NBR 8681": "Ações e segurança nas estruturas",
    "NBR 8800": "Projeto de estruturas de aço e de estruturas mistas de aço e concreto",
}
# Each by the words that cite it.
_WORKS: dict[str, Text] = {
    "AISC 360-16": "AISC (2016). ANSI/AISC 360-16: Specification for Structural Steel Buildings.",
    "Costa et al. (2023)": (
        "Costa, L. G. L.; Santiago, W. C.; Beck, A. T. (2023). Probabilistic models for live loads "
        "in buildings: critical review, comparison to Brazilian design standards and calibration "
        "of partial safety factors. Revista IBRACON de Estruturas e Materiais 16(2), e16204. "
        "doi:10.1590/S1983-41952023000200004"
    ),
    "Ellingwood et al. (1980)": (
        "Ellingwood, B.; Galambos, T. V.; MacGregor, J. G.; Cornell, C. A. (1980). Development of "
        "a probability based load criterion for American National Standard A58. NBS Special "
        "Publication 577. Apud Santiago et al. (2020)."
    ),
    "INMET": Phrase(
        "INMET, Instituto Nacional de Meteorologia. Gusts at automatic stations, 2001 to 2024."
    ),
    "JCSS (2001)": "JCSS (2001). Probabilistic Model Code. Joint Committee on Structural Safety.",
    "JRC (2024)": "JRC (2024). Reliability background of the Eurocodes. Joint Research Centre.",
    "Santiago et al. (2020)": (
        "Santiago, W. C.; Kroetz, H. M.; Santos, S. H. C.; Stucchi, F. R.; Beck, A. T. (2020). "
        "Reliability-based calibration of main Brazilian structural design codes. Latin American "
        "Journal of Solids and Structures. doi:10.1590/1679-78255754"
    ),
    "Sarkhosh (2014)": Phrase(
        "Sarkhosh (2014), TU Delft, and Reineck et al. (2013). Tests of beams with no stirrups, as "
        "published in github.com/1618Andela/FracHinge."
    ),
    "Siburg (2014)": Phrase(
        "Siburg, K. F. (2014). Doctoral thesis, RWTH Aachen. Punching tests, as published in "
        "github.com/Parhamzn/EuroCode2-Enhanced-Punching-Shear-Formula."
    ),
}


def references(subject: Subject) -> list[Text]:
    study, settings = subject.study, subject.study.settings
    rows = study.statistics.used_rows()
    scenarios = subject.summary["scenarios"].values()
    texts = [
        *(bundled_text(row.source) for row in rows),
        *(settings.title, settings.caveat, *settings.notes),
        *(each["note"] or "" for each in scenarios),
    ]
    codes = {code_of(family) for family in study.families if family.is_built_in}
    if codes:  # no family has an edition of the code on actions
        edition = re.search(r"NBR 8681:\d{4}", " ".join(texts))
        codes = codes - {"NBR 8681"} | {edition[0] if edition else "NBR 8681"}
    program = Phrase(
        "calibrate {version}: a program for the reliability-based calibration of design codes.",
        version=subject.summary["version"],
    )
    return [
        *(f"ABNT. {code}: {_STANDARDS[code.partition(':')[0]]}." for code in sorted(codes)),
        *(work for words, work in _WORKS.items() if any(words in text for text in texts)),
        program,
    ]
