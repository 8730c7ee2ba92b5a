"""A small code whose every β has a closed form, for tests of proposals and scenarios.

A member's size is gM·(gG + gQ·q + gW·w). It carries (1 + q + w)·S with a strength R, both lognormal
with a median of 1, so β = ln(size/(1 + q + w))/√(σ_R² + σ_S²). Each load case has its own σ_S.
"""

import numpy as np
from scipy.stats import norm

import calibrate

SIGMA_R = {"concrete": [0.12, 0.16], "steel": [0.06, 0.09]}
CASES = {"dead": (0.0, 0.0), "live": (1.0, 0.0), "windy": (0.5, 2.0)}
SIGMA_S = {"dead": 0.08, "live": 0.16, "windy": 0.28}
WEIGHTS = [1.0, 2.0, 1.0]
RANGES = {"gM": [1.0, 1.6], "gG": [1.0, 1.6], "gQ": [1.2, 2.0], "gW": [1.2, 2.4]}
TODAY = {
    "concrete": {"gM": 1.4, "gG": 1.4, "gQ": 1.4, "gW": 1.4},
    "steel": {"gM": 1.4, "gG": 1.2, "gQ": 1.5, "gW": 1.4},
}


def row(name, variant, sigma):
    return f"{name},{variant},lognormal,{np.exp(sigma**2 / 2)},{np.sqrt(np.expm1(sigma**2))}"


def sheet(*rows):
    return "\n".join(["name,variant,distribution,bias,cov", *rows])


def with_sigma(case, sigma):
    """The changes that give one load case another scatter."""
    bias, cov = map(float, row("", "", sigma).split(",")[-2:])
    return {f"statistics.S.{case}.bias": bias, f"statistics.S.{case}.cov": cov}


def write(folder):
    rows = [row("R", f"{m}{i}", s) for m, own in SIGMA_R.items() for i, s in enumerate(own)]
    (folder / "s.csv").write_text(sheet(*rows, *(row("S", *each) for each in SIGMA_S.items())))
    cases = ", ".join(
        f'{{ variant = "{name}", q = {q}, w = {w}, weight = {weight} }}'
        for (name, (q, w)), weight in zip(CASES.items(), WEIGHTS, strict=True)
    )
    families = "".join(
        f"""[families.{material}]
        material = "{material}"
        resistance = "R"
        design_resistance = "1 / gM"
        members = [{{ variant = "{material}0" }}, {{ variant = "{material}1" }}]
        """
        for material in SIGMA_R
    )
    (folder / "code.toml").write_text(
        f"""format = 1
        statistics = ["s.csv"]
        target_beta = 3.5
        safeguard = "families"
        grid = 0.1
        design_load = "gG + gQ * q + gW * w"
        combinations.only = "(1 + q + w) * S"
        load_cases.case = [{cases}]
        factors = {{ {", ".join(f"{name} = {ends}" for name, ends in RANGES.items())} }}
        [factor_sets.current]
        gM = 1.4
        gW = 1.4
        concrete = {{ gG = 1.4, gQ = 1.4 }}
        steel = {{ gG = 1.2, gQ = 1.5 }}
        {families}"""
    )
    return folder / "code.toml"


def load(folder, **changes):
    return calibrate.load_study(write(folder), changes)


def betas(changes=None, sigmas=None, ratio=1.0):
    """As [..., material, member, case], with today's factors but for `changes`."""
    q, w = np.array(list(CASES.values())).T
    sigma_s, found = np.array(list((SIGMA_S | (sigmas or {})).values())), []
    for material, today in TODAY.items():
        g = {k: np.asarray(v)[..., None, None] for k, v in (today | (changes or {})).items()}
        size = ratio * g["gM"] * (g["gG"] + g["gQ"] * q + g["gW"] * w)
        found.append(np.log(size / (1 + q + w)) / np.hypot(np.c_[SIGMA_R[material]], sigma_s))
    return np.stack(found, axis=-3)


def family_risks(beta, weights=WEIGHTS):
    return np.average(norm.sf(beta).mean(axis=-2), axis=-1, weights=weights)


def risk_change(beta, today, weights=WEIGHTS):
    return family_risks(beta, weights).sum() / family_risks(today, weights).sum() - 1


def squares(beta, target=3.5):
    return np.average(((beta - target) ** 2).mean(axis=(-3, -2)), axis=-1, weights=WEIGHTS)


def is_safe(changes, sigmas=None, weights=WEIGHTS):
    new, today, counted = betas(changes, sigmas), betas({}, sigmas), np.array(weights) > 0
    risks = family_risks(new, weights) <= family_risks(today, weights) * (1 + 1e-9)
    least, before = (each[..., counted].min(axis=(-2, -1)) for each in (new, today))
    return (risks & (least >= before - 1e-9)).all(axis=-1)


def exhaustive(names, doubts=(), objective=squares):
    """The least objective on the grid, and its changes. Each doubt has `is_safe`'s arguments."""
    axes = [np.arange(RANGES[n][0], RANGES[n][1] + 0.01, 0.1).round(1) for n in names]
    changes = {n: each.ravel() for n, each in zip(names, np.meshgrid(*axes), strict=True)}
    safe = np.all([is_safe(changes, **doubt) for doubt in ({}, *doubts)], axis=0)
    values = np.where(safe, objective(betas(changes)), np.inf)
    return values.min(), {name: each[values.argmin()] for name, each in changes.items()}
