"""Closed-form load factors, and the reliability that costs least: Tang, Shah and Benjamin (1969).

The factors multiply mean loads, and the design load is the mean resistance that is needed.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy import special

from calibrate.arrays import Array
from calibrate.bundled import DATA
from calibrate.errors import AnalysisError, Faults, InputError, suggest
from calibrate.inputs.files import read_bytes
from calibrate.inputs.records import Positive, Record, validate
from calibrate.inputs.source import parse_toml
from calibrate.phrases import Phrase, joined
from calibrate.probability.api import form
from calibrate.probability.nataf import checked_correlation
from calibrate.probability.systems import System
from calibrate.probability.variable import Variable

# Eq. 1: wind and earthquake never act together.
_COMBINATIONS = (
    ("dead", "live"),
    ("dead", "wind"),
    ("dead", "earthquake"),
    ("dead", "live", "wind"),
    ("dead", "live", "earthquake"),
)
Cov = Annotated[float, Field(ge=0, lt=1)]


class Load(Record):
    mean: Positive
    cov: Cov


class Loads(Record):
    dead: Load
    live: Load | None = None
    wind: Load | None = None
    earthquake: Load | None = None


class ClosedFormCorrelation(Record):
    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    value: Annotated[float, Field(ge=-1, le=1)]


class Frame(Record):
    format: Literal[1]
    title: str = ""
    reliability: Annotated[float, Field(gt=0.5, lt=1)]
    resistance_cov: Cov
    correlations: list[ClosedFormCorrelation] = []
    loads: Loads

    @property
    def present(self) -> dict[str, Load]:
        return {name: load for name, load in self.loads if load}

    @property
    def combinations(self) -> list[tuple[str, ...]]:
        return [names for names in _COMBINATIONS if set(names) <= set(self.present)] or [("dead",)]

    def correlation(self, names: tuple[str, ...]) -> Array:
        given = {frozenset(each.between): each.value for each in self.correlations}
        return np.array(
            [[given.get(frozenset((a, b)), float(a == b)) for b in names] for a in names]
        )


def read_frame(path: Path | None) -> Frame:
    """With no path, the paper's frame."""
    path, faults = path or DATA / "tang1969.toml", Faults()
    document = parse_toml(str(path), read_bytes(path))
    with faults.gather(str(path)):
        frame = validate(Frame, document)
        _check(frame)
    faults.raise_if_any()
    return frame


def _check(frame: Frame) -> None:
    faults, pairs = Faults(), [frozenset(each.between) for each in frame.correlations]
    for number, pair in enumerate(pairs, start=1):
        place = f"correlations[{number}].between"
        for name in pair - set(frame.present):
            fault = Phrase("{place}: there is no load {name}.", place=place, name=repr(name))
            faults.append(joined(" ", [fault, suggest(name, frame.present)]))
        if len(pair) == 1 or pair in pairs[: number - 1]:
            faults.append(
                Phrase("{place}: expected two different loads, and each pair once.", place=place)
            )
    if not faults:
        with faults.gather("correlations"):
            checked_correlation(frame.correlation(tuple(frame.present)), len(frame.present))
    if (product := special.ndtri(frame.reliability) * frame.resistance_cov) >= 1:
        faults.append(
            Phrase(
                "reliability: {found:.15g} cannot be reached, because k·V_R ≥ 1 (k*·V_R is "
                "{product:.2f}). A normal resistance with this c.o.v. is itself above zero only "
                "with a probability of {chance:.8g}.",
                found=frame.reliability,
                product=product,
                chance=special.ndtr(1 / frame.resistance_cov),
            )
        )
    if not frame.resistance_cov and not frame.loads.dead.cov:
        faults.append(
            Phrase("resistance_cov and the dead load's cov are both zero; expected some scatter.")
        )
    faults.raise_if_any()


@dataclass(frozen=True)
class Design:
    k: Array
    factors: Array  # [load, ...]
    load: Array


def design(
    frame: Frame, names: tuple[str, ...], beta: Array, dead_mean: Array | None = None
) -> Design:
    """For each overall index k* in `beta`."""
    loads, V_R = [frame.present[name] for name in names], frame.resistance_cov
    means = np.array([np.full(np.shape(beta), load.mean) for load in loads])
    if dead_mean is not None:
        means[0] = dead_mean
    covs = np.array([np.full(np.shape(beta), load.cov) for load in loads])
    stds, mean = means * covs, means.sum(axis=0)
    # Eq. 10, whose sum counts each correlated pair twice.
    sigma_L = np.sqrt(np.einsum("i...,ij,j...->...", stds, frame.correlation(names), stds))
    # Eq. 9 is implicit in k, but μ_R solves the quadratic (μ_R − μ)² = k*²·((V_R·μ_R)² + σ_L²).
    slack = 1 - (beta * V_R) ** 2
    mu_R = (mean + beta * np.sqrt((V_R * mean) ** 2 + slack * sigma_L**2)) / slack
    k = (mu_R - mean) / (V_R * mu_R + sigma_L)
    share = sigma_L / np.maximum(stds.sum(axis=0), 1e-300)
    # Step 7 of Section III; Eq. 8 is garbled in print.
    return Design(k, (1 + share * k * covs) / (1 - k * V_R), mu_R)


def _form_beta(frame: Frame, names: tuple[str, ...], resistance: float, extreme: str) -> float:
    variables = {
        name: Variable(
            distribution=extreme if name in ("wind", "earthquake") else "normal",
            mean=frame.present[name].mean,
            std=frame.present[name].mean * frame.present[name].cov,
        )
        for name in names
    }
    variables["R"] = Variable(
        distribution="normal", mean=resistance, std=resistance * frame.resistance_cov
    )
    found = form(
        lambda R, **loads: R - sum(loads.values()),
        variables,
        correlation=frame.correlation((*names, "R")),
    )
    if not found.converged:
        raise AnalysisError(
            Phrase(
                "FORM failed for {names} with {kind} loads: {reason}.",
                names=" + ".join(names),
                kind=extreme,
                reason=found.status,
            )
        )
    return float(found.beta)


def load_factors(frame: Frame) -> list[dict[str, Any]]:
    entries = []
    for names in frame.combinations:
        found = design(frame, names, special.ndtri(np.asarray(frame.reliability)))
        entries.append(
            {
                "combination": " + ".join(names),
                "k": float(found.k),
                "factors": dict(zip(names, found.factors.tolist(), strict=True)),
                "design_load": float(found.load),
                "beta_gaussian": _form_beta(frame, names, float(found.load), "normal"),
                "beta_frechet": _form_beta(frame, names, float(found.load), "frechet"),
            }
        )
    return entries


def governing_load(frame: Frame, beta: Array, dead_share: float) -> Array:
    """W*, the greatest design load. With a `dead_share`, the mean dead load is that share of it.

    It is infinite where the structure could not carry its own weight.
    """

    def greatest(dead_mean: Array | None) -> Array:
        load: Array = np.max(
            [design(frame, n, beta, dead_mean).load for n in frame.combinations], axis=0
        )
        return load

    if not dead_share:
        return greatest(None)
    low = np.log(greatest(np.zeros(beta.shape)) + 1e-300)
    high = furthest = low + 12
    for _ in range(50):
        middle = (low + high) / 2
        enough = greatest(dead_share * np.exp(middle)) < np.exp(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(high < furthest, np.exp(high), np.inf)


def cost_analysis(frame: Frame, elements: int, failures: int, dead_share: float) -> dict[str, Any]:
    """Eqs. 17 to 19: TC/c_1 = W*(u) + C·p_FS/N for a series system, and for a parallel one."""
    if not 0 <= dead_share < 0.9:
        raise InputError(
            Phrase("--dead-share: found {found}; expected from 0 to below 0.9.", found=dead_share)
        )
    if list(frame.present) == ["dead"] and dead_share:
        raise InputError(Phrase("With dead load alone, --dead-share must be 0."))
    systems = {"series": System(elements), "parallel": System(elements, failures)}
    beta = np.arange(0.5, min(6.5, 0.99 / max(frame.resistance_cov, 1e-9)), 0.002)
    load, pf = governing_load(frame, beta, dead_share), special.ndtr(-beta)
    if not np.isfinite(load[0]):
        raise InputError(
            Phrase("With this --dead-share the structure cannot carry its own weight.")
        )
    # Round costs of failure, on the scale of the design load.
    coefficients = 10.0 ** (np.floor(np.log10(load[0])) + np.arange(1, 6.01, 0.5))
    summary: dict[str, Any] = {"format": 1, "elements": elements, "failures": failures}
    summary |= {"dead_share": dead_share, "resistance_cov": frame.resistance_cov}
    for name, system in systems.items():
        total = load + coefficients[:, None] * system.approximate_pf(pf) / elements
        drawn = np.flatnonzero(np.isfinite(load))[::25]
        summary[name] = [
            {
                "cost_coefficient": float(coefficient),
                "beta": float(beta[best]),
                "reliability": float(1 - pf[best]),
                "total_cost": float(costs[best]),
                "at_end": best in (0, len(beta) - 1),
                "curve": {"beta": beta[drawn].tolist(), "total_cost": costs[drawn].tolist()},
            }
            for coefficient, costs, best in zip(
                coefficients, total, total.argmin(axis=1).tolist(), strict=True
            )
        ]
    return summary
