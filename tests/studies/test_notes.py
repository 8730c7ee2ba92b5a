"""What the bundled studies say of themselves."""

import tomllib

import pytest

from calibrate import bundled
from calibrate.phrases import catalogue


@pytest.mark.parametrize("name", bundled.study_names())
def test_bundled_notes_have_portuguese(name):
    study = tomllib.loads((bundled.STUDIES / f"{name}.toml").read_text("utf-8"))
    notes = {*study.get("notes", []), *study.get("set_notes", {}).values()}
    assert (notes | {study.get("caveat", "")}) - {""} <= set(catalogue("pt-BR")["names"])
