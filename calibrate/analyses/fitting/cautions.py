"""What a reader must be told before acting on a fit."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from calibrate.analyses.fitting import standards
from calibrate.analyses.fitting.analysis import Analysis
from calibrate.analyses.fitting.estimate import MANY, FittedVariable, distribution_name
from calibrate.analyses.fitting.ranking import Ranked
from calibrate.analyses.fitting.trends import Trend
from calibrate.analyses.fitting.units import mixed_units
from calibrate.phrases import Phrase, joined
from calibrate.probability.fitting import sample

_NAMED = 5  # rows or groups in a sentence; the report has them all
_OTHER_UNITS = 4  # times: no design rule is this far off, and kgf, kN and cm are about ten
_ONE_BATCH = 0.05  # c.o.v.: below that of nearly every published strength or model error
_BETA_THAT_MATTERS = 0.1
_CLOSE = 0.01  # p-value: a stricter test, which is as usual as ours, would not reject it
_DESIGN_VALUE_THAT_MATTERS = 0.1  # of the chosen distribution's


def cautions(analysis: Analysis) -> list[str]:
    selection = analysis.selection
    found: list[str] = [*selection.table.warnings]
    found += [warning for column in selection.columns for warning in column.warnings]
    found += mixed_units(selection)
    found += _of_rows(analysis)
    found += [caution for trend in analysis.trends if (caution := _of_trend(analysis, trend))]
    if analysis.trends and analysis.whole.n_stopped:
        found.append(Phrase("The trends take each stopped test at its bound, which is too low."))
    if analysis.options.failing_tail == "both" and not analysis.options.tail:
        found.append(
            Phrase(
                "Say which values cause failure: --tail low for a strength, or --tail high for a "
                "load. Until then the distribution is judged on both tails, and the row allows for "
                "the worse."
            )
        )
    if analysis.options.maximum_of > 1:
        found.append(
            Phrase(
                "--maximum-of assumes that the values are of one site, and independent. If they "
                "pool several stations, the scatter between those is made to grow with time, and "
                "the result is too high: use calibrate wind, or --by."
            )
        )
    if analysis.unfitted:
        found.append(without_a_row(analysis.unfitted))
    # Each kind once, or fifty groups would bury all else.
    by_kind: dict[str, list[tuple[str, Phrase]]] = {}
    for name, estimate in (analysis.groups or {"": analysis.whole}).items():
        for caution in of_estimate(estimate):
            by_kind.setdefault(caution.template, []).append((name, caution))
    for (name, caution), *others in by_kind.values():
        also = Phrase("Likewise: {groups}.", groups=some([other for other, _ in others]))
        found.append(joined(" ", [joined(": ", [name, caution]), also if others else ""]))
    return list(dict.fromkeys(found))


def without_a_row(reasons: Mapping[str, str]) -> Phrase:
    return Phrase(
        "These groups get no row: {groups}. In the first, {why}",
        groups=some(list(reasons)),
        why=next(iter(reasons.values())),
    )


def some(names: Sequence[str]) -> Phrase:
    more = Phrase("and {count} more", count=len(names) - _NAMED) if len(names) > _NAMED else ""
    return joined(" ", [joined("; ", names[:_NAMED]), more])


def _of_rows(analysis: Analysis) -> Iterator[Phrase]:
    selection = analysis.selection
    left_out = sorted(selection.left_out.items())
    if unusable := [(index, why) for index, why in left_out if why.cause == "unusable"]:
        yield Phrase(
            "Rows that cannot be used are left out: {rows}. In the first, {reason}",
            rows=some([selection.named(index) for index, _ in unusable]),
            reason=sentence(unusable[0][1].reason),
        )
    if repeats := selection.repeats():
        yield Phrase(
            "These rows repeat an earlier one in every column, and are counted again: {rows}.",
            rows=some([selection.named(index) for index in repeats]),
        )
    if not len(analysis.outliers):
        return
    rows = some([selection.named(index) for index in analysis.outliers])
    if analysis.options.drop_outliers:
        yield Phrase(
            "These rows are dropped as outliers: {rows}. That is safe only if their tests were "
            "faulty.",
            rows=rows,
        )
        return
    if analysis.whole.n_stopped:
        yield Phrase(
            "These rows are outliers, and are kept: {rows}. Check them for typos.", rows=rows
        )
        return
    others = selection.values[np.setdiff1d(analysis.rows, analysis.outliers)]
    yield Phrase(
        "These rows are outliers, and are kept: {rows}. Check them for typos. Without them the "
        "mean would be {mean:.4g} and the c.o.v. {cov:.3f}.",
        rows=rows,
        mean=float(others.mean()),
        cov=sample.cov_of(others) if others.mean() else 0.0,
    )


def sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else joined("", [text, "."])


def _of_trend(analysis: Analysis, trend: Trend) -> Phrase | None:
    column = trend.against.label
    if trend.p_value is None:
        return Phrase(
            "No trend can be sought in {column}: too few rows share or differ in it.", column=column
        )
    if not trend.matters:
        return None
    means = [each.mean for each in trend.slices]
    first, last = (trend.slices[i] for i in sorted([np.argmin(means), np.argmax(means)]))
    if trend.is_of_text:
        return Phrase(
            "The mean depends on {column}: it is {low:.4g} for {first} and {high:.4g} for {last}. "
            "If these are kinds of member, fit them apart with --by. If they are laboratories, "
            "the tests are not independent, and tell less than their number suggests.",
            column=column,
            low=first.mean,
            first=first.text,
            high=last.mean,
            last=last.text,
        )
    (a, b), (c, d) = trend.range_of(first), trend.range_of(last)
    return Phrase(
        "There is a trend with {column}: the mean {goes} from {first:.4g} (at {a:.5g} to {b:.5g}) "
        "to {last:.4g} (at {c:.5g} to {d:.5g}). One row for all is unsafe over part of the range: "
        "narrow it with --where, split it with --by, or correct the model.",
        column=column,
        goes=Phrase("falls") if last.mean < first.mean else Phrase("rises"),
        first=first.mean,
        last=last.mean,
        a=a,
        b=b,
        c=c,
        d=d,
    )


def of_estimate(estimate: FittedVariable) -> Iterator[Phrase]:
    options, chosen = estimate.options, estimate.chosen
    name = distribution_name(chosen.name)
    if options.is_relative and not 1 / _OTHER_UNITS < estimate.bias < _OTHER_UNITS:
        yield Phrase(
            "The bias is {bias:.4g}. Are both sides of the ratio in the same unit?",
            bias=estimate.bias,
        )
    yield from _of_the_evidence(estimate)
    yield from _of_a_shape(estimate)
    if estimate.n < MANY and estimate.cov < _ONE_BATCH and not options.known_cov:
        yield Phrase(
            "A c.o.v. of {cov:.3f} from {n} values may be that of one batch. Practice scatters "
            "more, and no statistic can tell by how much.",
            cov=estimate.cov,
            n=estimate.n,
        )
    if chosen.is_rejected and chosen.p_value is None:
        yield Phrase(
            "The {distribution} distribution is far less likely than the {other}. Look at the "
            "probability plot.",
            distribution=name,
            other=distribution_name(estimate.candidates[0].name),
        )
    elif chosen.is_rejected:
        yield Phrase(
            "The data reject the {distribution} distribution (p = {p:.3f}). Look at the "
            "probability plot: the sample may mix populations, or be coarsely rounded.",
            distribution=name,
            p=chosen.p_value,
        )
    yield from _of_a_thinner_tail(estimate)
    yield from _of_other_distributions(estimate)
    if estimate.row is None:
        yield joined(" ", [Phrase("There is no row for a study."), estimate.why_no_row()])
        return
    if False in estimate.sides and estimate.row.at(-options.target_beta)[0] <= 0:
        yield Phrase(
            "This {distribution} variable is so often negative that, as a resistance, it can reach "
            "no β of {beta}. Add tests, or choose a --distribution that is positive.",
            distribution=name,
            beta=options.target_beta,
        )
    for beta, true in zip(estimate.betas, np.fmin.reduce(estimate.true_betas, 1), strict=True):
        if beta - true > _BETA_THAT_MATTERS:
            cause = (
                Phrase("If the study aims at that β, give it as --target-beta.")
                if options.uncertainty
                else Phrase("The row leaves out the statistical uncertainty, as you asked.")
            )
            risk = Phrase(
                "Where a study finds β = {beta:.1f} with this row, {n} values may support only "
                "{true:.2f}.",
                beta=float(beta),
                n=estimate.n,
                true=float(true),
            )
            yield Phrase("{risk} {cause}", risk=risk, cause=cause)
            break


def _of_the_evidence(estimate: FittedVariable) -> Iterator[Phrase]:
    known, own, freedom = estimate.options.known_cov, estimate.sample_cov, estimate.n - 1
    if estimate.n_stopped:
        yield Phrase(
            "Of {n} tests, {count} were stopped before failure, and count as lower bounds. The "
            "mean and the c.o.v. are those of the fitted distribution, whose form no test of fit "
            "checks. That holds only if no test was stopped because it was about to fail.",
            n=estimate.n,
            count=estimate.n_stopped,
        )
    if estimate.has_no_design_value:
        yield Phrase(
            "Three tests give a characteristic value, but Annex D gives no design value for them. "
            "Add a test, or give --known-cov if earlier tests support one."
        )
    if known and own and stats.chi2.sf(freedom * (own / known) ** 2, freedom) < sample.SIGNIFICANCE:
        yield Phrase(
            "These tests have a c.o.v. of {own:.3f}, too much for the known {known:.3f}. The "
            "result is unsafe unless that one really holds: try without --known-cov.",
            own=own,
            known=known,
        )


def _of_a_shape(estimate: FittedVariable) -> Iterator[Phrase]:
    if not estimate.is_gev:
        return
    low, high = estimate.predictive.shape_interval(sample.ENDS).tolist()
    if low < 0 < high:
        yield Phrase(
            "The GEV's shape may be anything from {low:.2f} to {high:.2f}, so the data cannot tell "
            "it from a Gumbel, whose shape is 0. Far return levels rest on that shape.",
            low=low,
            high=high,
        )
    if estimate.shape < 0:
        c, location, scale = estimate.chosen.fitted.parameters
        yield Phrase(
            "With a negative shape, the fitted GEV says that no value can exceed {end:.4g}. A "
            "sample seldom proves that: try the study with --distribution gumbel too.",
            end=location + scale / c,
        )


def _of_a_thinner_tail(estimate: FittedVariable) -> Iterator[Phrase]:
    """Where the data reject the Gumbel: that it is kept all the same, or given up."""
    chosen, usual = estimate.chosen, estimate.customary
    if estimate.sides != (True,) or estimate.options.distribution or not usual.is_rejected:
        return
    design = {
        c.name: estimate.fitted_fractile(c, standards.DESIGN, True) for c in estimate.candidates
    }
    if design[chosen.name] < design[usual.name]:
        yield Phrase(
            "The {name} distribution is far likelier than the Gumbel, and has a thinner tail. If "
            "these are maxima, give --distribution gumbel.",
            name=distribution_name(chosen.name),
        )
    elif chosen.is_rejected and estimate.alike:
        yield Phrase(
            "The {other} distribution fits better, but its 0.1 % fractile is {theirs:.4g} and not "
            "{own:.4g}. A load gets so thin a tail only if you ask, with --distribution {option}.",
            other=distribution_name(estimate.alike[0].name),
            theirs=design[estimate.alike[0].name],
            own=design[chosen.name],
            option=estimate.alike[0].name,
        )


def _of_other_distributions(estimate: FittedVariable) -> Iterator[Phrase]:
    """A severer one that fits too; or else the runner-up, where the data made a close choice."""
    if len(estimate.sides) > 1:
        return
    chosen, (high,) = estimate.chosen, estimate.sides
    design = {
        c.name: estimate.fitted_fractile(c, standards.DESIGN, high) for c in estimate.candidates
    }

    def severer(other: Ranked) -> float:
        own = design[chosen.name]
        return (design[other.name] - own) / abs(own) * (1 if high else -1)

    def beside(other: Ranked) -> dict[str, Any]:
        names = {"chosen": distribution_name(chosen.name), "other": distribution_name(other.name)}
        return names | {
            "theirs": design[other.name],
            "own": design[chosen.name],
            "option": other.name,
        }

    worst = max(estimate.alike, key=severer, default=chosen)
    second = next((each for each in estimate.eligible if each is not chosen), chosen)
    is_by_data = not (estimate.options.distribution or chosen is estimate.customary)
    if severer(worst) > _DESIGN_VALUE_THAT_MATTERS:
        yield Phrase(
            "The data cannot tell the {chosen} distribution from the {other}, whose 0.1 % "
            "fractile is {theirs:.4g} and not {own:.4g}. Try the study with --distribution "
            "{option} too.",
            **beside(worst),
        )
    elif (
        is_by_data
        and (second.p_value or 0) > _CLOSE
        and abs(severer(second)) > _DESIGN_VALUE_THAT_MATTERS
    ):
        yield Phrase(
            "The choice of the {chosen} distribution is close. The {other} has p = {p:.3f}, and "
            "its 0.1 % fractile is {theirs:.4g} and not {own:.4g}. Try the study with "
            "--distribution {option} too.",
            p=second.p_value,
            **beside(second),
        )
