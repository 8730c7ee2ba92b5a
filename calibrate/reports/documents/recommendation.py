"""A proposal as a committee reads it: its changes from today, and what they do.

It is all taken from a run's summary, so a stored run is worded as a new one is. The summaries of
earlier releases lack some figures, and those sentences are then left out.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from calibrate.calibration.safety import Sets, less_safe, less_safe_in
from calibrate.inputs.goal import CALIBRATED, CURRENT
from calibrate.loads.cases import DEAD_ALONE
from calibrate.phrases import Label, Name, Phrase, Text, joined
from calibrate.reports.documents.envelopes import member_label

Summary = Mapping[str, Any]
_LARGE_SHARE = 1 / 3  # of the risk


class Change(NamedTuple):
    """`materials` is empty where the change is the same for all."""

    factor: str
    materials: tuple[str, ...]
    today: float
    new: float


def changes(sets: Sets, name: str) -> list[Change]:
    """Every factor that differs from today's, whether it was searched or held."""
    materials = list(dict.fromkeys(each["material"] for each in sets[name]["families"].values()))
    before, after = (
        {m: each["factors"] | each["material_factors"].get(m, {}) for m in materials}
        for each in (sets[CURRENT], sets[name])
    )
    found = []
    for factor in dict.fromkeys(key for own in (*after.values(), *before.values()) for key in own):
        groups: dict[tuple[float, float], list[str]] = {}
        for material in materials:
            old, new = (_value(table, material, factor) for table in (before, after))
            if old is not None and new is not None:
                groups.setdefault((old, new), []).append(material)
        found += [
            Change(factor, tuple(own) if len(groups) > 1 else (), *pair)
            for pair, own in groups.items()
            if abs(pair[0] - pair[1]) > 1e-9
        ]
    return found


def _value(by_material: Mapping[str, Mapping[str, float]], material: str, factor: str) -> Any:
    """A set that never gives a factor has γ_D for dead load alone, and 1 for responsibility."""
    if any(factor in own for own in by_material.values()):
        return by_material[material].get(factor)
    return by_material[material].get("gamma_D") if factor == DEAD_ALONE else 1.0


def number(value: float) -> Phrase:
    """With two decimals, or with as many more as a value on a fine grid has."""
    if abs(value - round(value, 2)) < 1e-9:
        return Phrase("{value:.2f}", value=value)
    exact = abs(value - round(value, 4)) < 1e-9
    return Phrase("{value:.6g}", value=round(value, 4 if exact else 3))


def change_in_words(change: Change) -> Phrase:
    label: Text = Name(change.factor)
    if change.materials:
        whose = [Name(each) if each else Phrase("Other families") for each in change.materials]
        label = Phrase("{what} ({whose})", what=label, whose=whose)
    return joined(" ", [label, number(change.today), "→", number(change.new)])


def in_words(sets: Sets, name: str) -> Phrase:
    """Such as "γ_W 1.40 → 1.55, ψ_L 0.70 → 0.60". With no today, it gives every factor."""
    if CURRENT not in sets:
        factors = sets[name]["factors"].items()
        return Phrase("{parts}", parts=[joined(" = ", [Name(k), number(v)]) for k, v in factors])
    if found := changes(sets, name):
        return Phrase("{parts}", parts=[change_in_words(each) for each in found])
    return Phrase("no change from today's factors")


def headline(summary: Summary) -> Phrase:
    """For a summary that names a recommendation."""
    sets, name = summary["factor_sets"], summary["recommended"]
    sentences = [Phrase("Recommendation: {changes}.", changes=in_words(sets, name))]
    if CURRENT in sets and (changed := {each.factor for each in changes(sets, name)}):
        others = sets[name]["factors"].keys() - changed or sets[name]["material_factors"]
        sentences += [Phrase("The other factors stay as today.")] * bool(others)
    if name == CALIBRATED:
        sentences.append(Phrase("These values are on no grid. Evaluate them again once rounded."))
    return joined(" ", sentences)


def scenario_sets(summary: Summary) -> dict[str, Sets]:
    return {name: each["factor_sets"] for name, each in summary.get("scenarios", {}).items()}


def alarms(summary: Summary, name: str) -> list[Phrase]:
    """Where the set is less safe than today: in the study, and in its scenarios."""
    both = less_safe(summary["factor_sets"], name), less_safe_in(scenario_sets(summary), name)
    return [alarm for alarm in both if alarm]


def risk_range(summary: Summary, name: str) -> tuple[float, float] | None:
    """The least and the greatest change in risk, over the study and its scenarios."""
    if not (scenarios := scenario_sets(summary)):
        return None
    found = [sets[name]["risk_change"] for sets in (summary["factor_sets"], *scenarios.values())]
    return None if None in found else (min(found), max(found))


def effects(summary: Summary, name: str, in_brief: bool = False) -> Iterator[Phrase]:
    """What a committee should know of a set, beside its changes and any alarm.

    `in_brief` leaves out the verdict and the mean β, which the sliders' panel shows itself.
    """
    sets = summary["factor_sets"]
    if compared := CURRENT in sets and name != CURRENT and "risk" in sets[name]:
        yield from _risk_and_cost(summary, name)
        verdict = () if in_brief else _verdict(summary, name)
        yield from filter(None, [joined(" ", [*verdict, *_falls(summary, name)])])
    if compared and not in_brief:
        yield Phrase(
            "The mean β goes from {mean_today:.2f} to {mean:.2f}, its scatter from "
            "{std_today:.2f} to {std:.2f}, and the weakest point from {min_today:.2f} to "
            "{min:.2f}.",
            **{f"{key}_today": value for key, value in sets[CURRENT]["beta"].items()},
            **sets[name]["beta"],
        )
    yield from _unweighted(sets, name)
    yield from _large_shares(sets, name)
    if bounds := sets[name].get("on_bounds"):
        values = [joined(" = ", [Name(k), number(sets[name]["factors"][k])]) for k in bounds]
        yield Phrase("Imposed by the end of a range, and so no finding: {values}.", values=values)


def _risk_and_cost(summary: Summary, name: str) -> Iterator[Phrase]:
    own = summary["factor_sets"][name]
    if own["risk_change"] is None:
        return
    risk: Text = Phrase("{change:+.1%}", change=own["risk_change"])
    if ends := risk_range(summary, name):
        risk = Phrase(
            "{risk} (from {least:+.0%} to {most:+.0%} over the scenarios)",
            risk=risk,
            least=ends[0],
            most=ends[1],
        )
    sentences = [
        Phrase(
            "The risk changes by {risk}, and the resistance required by {resistance:+.1%}.",
            risk=risk,
            resistance=own["resistance_change"],
        )
    ]
    if own.get("even_risk_change"):
        sentences.append(
            Phrase(
                "Spread evenly over all members, that resistance would change the risk by "
                "{even:+.1%}.",
                even=own["even_risk_change"],
            )
        )
    yield joined(" ", sentences)


def _verdict(summary: Summary, name: str) -> Iterator[Phrase]:
    if alarms(summary, name):
        return
    if scenario_sets(summary):
        yield Phrase("No family is less safe, in the study or in any scenario.")
    else:
        yield Phrase("No family's failure probability rises, and no family's least β falls.")


def _falls(summary: Summary, name: str) -> Iterator[Phrase]:
    own = summary["factor_sets"][name]
    if "greatest_falls" not in summary:
        return
    if fall := summary["greatest_falls"][name]:
        yield Phrase(
            "β falls on {share:.0%} of the weight, and most in {family} ({member}; {case}): by "
            "{fall:.2f}, from {today:.2f}.",
            share=own["weaker_share"],
            family=Name(fall["family"]),
            member=member_label(fall["family"], fall["member"]),
            case=Label(fall["load_case"]),
            fall=fall["fall"],
            today=fall["today"],
        )
    else:
        yield Phrase("β falls at no point.")
    deeper = {k: each[name]["greatest_fall"] for k, each in scenario_sets(summary).items()}
    if deeper and max(deeper.values()) > (fall["fall"] if fall else 0) + 0.005:
        worst = max(deeper, key=deeper.__getitem__)
        yield Phrase(
            "In the scenario “{name}” it falls by up to {fall:.2f}.",
            name=Name(worst),
            fall=deeper[worst],
        )


def _unweighted(sets: Sets, name: str) -> Iterator[Phrase]:
    """A family of no weight is in no total, though it may be the weakest or pay the most."""
    own = sets[name]
    listed = [
        Phrase(
            "{family} (least β {beta:.2f}, resistance {change:+.1%})",
            family=Name(family),
            beta=each["min"],
            change=each["resistance_change"],
        )
        if "resistance_change" in each
        else Phrase("{family} (least β {beta:.2f})", family=Name(family), beta=each["min"])
        for family, each in own["families"].items()
        if each.get("share") == 0
        if each["min"] < own["beta"]["min"]
        or each.get("resistance_change", 0) > 2 * abs(own.get("resistance_change", 0)) + 1e-3
    ]
    if listed:
        yield Phrase("Of no weight, and so in none of these totals: {families}.", families=listed)


def _risk_shares(figures: Mapping[str, Any]) -> dict[str, float]:
    families = {k: each for k, each in figures["families"].items() if each.get("share")}
    if len(families) < 2 or not figures["risk"]:
        return {}
    return {k: each["share"] * each["risk"] / figures["risk"] for k, each in families.items()}


def _large_shares(sets: Sets, name: str) -> Iterator[Phrase]:
    """The change in risk then rests on that family's model and weight."""
    shares, today = _risk_shares(sets[name]), _risk_shares(sets.get(CURRENT, sets[name]))
    for family, share in shares.items():
        if max(share, today.get(family, 0)) <= _LARGE_SHARE:
            continue
        values = {"family": Name(family), "weight": sets[name]["families"][family]["share"]}
        if CURRENT in sets and name != CURRENT and today:
            yield Phrase(
                "{family} has {weight:.0%} of the weight, and holds {today:.0%} of today's risk "
                "and {share:.0%} of the new.",
                **values,
                today=today[family],
                share=share,
            )
        else:
            yield Phrase(
                "{family} has {weight:.0%} of the weight, and holds {share:.0%} of the risk.",
                **values,
                share=share,
            )
