"""Where β's scatter lies, and so which code could reduce it."""

from collections.abc import Sequence

import numpy as np

from calibrate.arrays import Array
from calibrate.calibration.result import StudyResult
from calibrate.phrases import Name, Phrase
from calibrate.reports.document import Block, Column, Table


def variance_shares(betas: Sequence[Array], weights: Sequence[Array]) -> list[float]:
    """Between families, between a family's members, and between a member's load cases.

    By the law of total variance. Each array is a family's [member, case]; all weights sum to 1.
    """
    pairs = [(beta, w) for beta, w in zip(betas, weights, strict=True) if w.any()]
    mean, parts = sum((w * beta).sum() for beta, w in pairs), np.zeros(3)
    for beta, w in pairs:
        of_family, of_members = np.average(beta, weights=w), w.sum(axis=1, keepdims=True)
        each = (w * beta).sum(axis=1, keepdims=True) / np.where(of_members > 0, of_members, 1)
        parts += [(w * gap**2).sum() for gap in (of_family - mean, each - of_family, beta - each)]
    shares: list[float] = (parts / parts.sum() if parts.sum() > 1e-12 else parts * np.nan).tolist()
    return shares


def scatter(result: StudyResult, names: Sequence[str]) -> list[Block]:
    assessor, families = result.goal.assessor, result.study.families
    columns = [
        Column(Phrase("Set")),
        Column(Phrase("Between families"), ".0%"),
        Column(Phrase("Between a family's members"), ".0%"),
        Column(Phrase("Between load cases"), ".0%"),
    ]
    rows = [
        [
            Name(name),
            *variance_shares([s.beta for s in result.sets[name].solutions], assessor.weights),
        ]
        for name in names
    ]
    note = Phrase(
        "Shares of the variance of β. Load factors that all families share can mend little but "
        "the last. The first two are a matter for the materials' codes."
    )
    needs = [
        [
            Name(family.name),
            Name(family.settings.material),
            target,
            *(result.growth_to_targets(name)[index] for name in names),
        ]
        for index, (family, target) in enumerate(
            zip(families, result.goal.family_targets, strict=True)
        )
    ]
    labels = [Column(Phrase("Family")), Column(Phrase("Material")), Column(Phrase("Target"), ".2f")]
    how = Phrase(
        "The change in all of a family's resistances that brings its mean β to the target, "
        "interpolated from the tables. A cell is empty where they cannot tell."
    )
    title = Phrase("The resistance that each family would need to meet the target")
    return [
        *[Table(Phrase("Where the scatter of β lies"), columns, rows, note)]
        * (result.study.points > 1),
        Table(title, [*labels, *(Column(Name(name), "+.0%") for name in names)], needs, how),
    ]
