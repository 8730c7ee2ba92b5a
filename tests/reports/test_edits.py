"""An edit of a statistic is named in words."""

import pytest

import calibrate
from calibrate.phrases import say
from calibrate.reports.documents.statistics import edit_in_words, edits


def test_an_edit_has_the_plain_name_and_only_what_changed():
    study = calibrate.load_study("nbr6118")
    assert edits(study) == []
    (edit,) = edits(study.with_changes({"statistics.W_50.cov": 0.4}))
    assert edit == "Greatest wind load in 50 years (W_50): c.o.v. 0.34 → 0.40"
    assert say(edit, "pt-BR") == "Ação do vento (W) máxima em 50 anos (W_50): CV 0,34 → 0,40"


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        ({"cov": 0.1}, {"cov": 0.1004}, "R, oak: c.o.v. 0.10 → 0.1004"),
        ({"cov": 0.1}, {"std": 4}, "R, oak: standard deviation — → 4, c.o.v. 0.10 → —"),
        ({"distribution": "normal"}, {"distribution": "gev"}, "R, oak: distribution normal → gev"),
        ({}, {"bias": 1.1, "cov": 0.2}, "R, oak: added, with bias 1.10, c.o.v. 0.20"),
        ({"bias": 1.1}, {}, "R, oak: removed"),
    ],
)
def test_each_kind_of_edit(before, after, said):
    assert edit_in_words("R.oak", "", before, after) == said
