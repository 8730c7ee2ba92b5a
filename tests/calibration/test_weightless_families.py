"""A family of no weight is in no total, but it is judged, and it limits only what it must."""

import pytest

import calibrate
from calibrate.reports.document import Caution
from calibrate.reports.documents.comparison import comparison
from calibrate.reports.documents.original import what_the_edit_did
from calibrate.reports.folders.run_folder import data_files, read_run
from tests.helpers.small_studies import beta_of_product, document_of

pytestmark = pytest.mark.usefixtures("in_a_folder")
COUNTED = {"weight": 1, "design": "k", "limit_state": "z * R - Q"}
WEIGHTLESS = {"weight": 0, "design": "2 / phi", "limit_state": "z * R - Q"}
SETS = {"current": {"k": 2, "phi": 0.9}, "mine": {"k": 2.1, "phi": 1.0}}


def document(spare=WEIGHTLESS, **settings):
    families, factors = {"f": COUNTED, "spare": spare}, {"k": [1, 4], "phi": [0.5, 1.0]}
    return document_of(COUNTED, families=families, factors=factors, factor_sets=SETS, **settings)


def test_its_own_factor_may_move_as_far_as_it_stays_safe():
    low, high = calibrate.run(document(safeguard="families")).summary["leeway"]["phi"]
    assert low < 0.05
    assert high == pytest.approx(0.9, abs=0.002)


def test_compare_says_that_it_is_less_safe(tmp_path):
    files = data_files(calibrate.evaluate(document()))
    for folder in "ab":
        (tmp_path / folder).mkdir()
        for name, content in files.items():
            (tmp_path / folder / name).write_bytes(content)
    blocks = comparison([read_run(tmp_path / folder) for folder in "ab"], []).sections[0].blocks
    said = " ".join(getattr(b, "text", b) for b in blocks if isinstance(b, str | Caution))
    assert "The failure probability rises in: spare" in said
    assert "and the families of no weight: spare." in said
    assert "no family is less safe" not in said


def test_an_edit_that_reaches_it_alone_does_not_seem_to_do_nothing():
    spare = WEIGHTLESS | {"limit_state": "z * M - Q"}
    study = calibrate.load_study(document(spare), {"statistics.M.cov": 0.3})
    before, after = (beta_of_product(2 / 0.9, (m, 1), ("Q", -1)) for m in ("M", (1.0, 0.3)))
    (said,) = what_the_edit_did(calibrate.evaluate(study).summary)
    assert f"spare (least β {before:.2f} → {after:.2f})" in said
