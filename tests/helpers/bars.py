"""Two families of bars, whose β and risk have closed forms."""

import numpy as np
from scipy import optimize
from scipy.stats import norm

import calibrate

# Lognormal R and S with median 1. Each family has its own scatter and two members.
SIGMAS = {"tight": (0.06, 0.10), "loose": (0.20, 0.25)}
SHARES = {"tight": 0.75, "loose": 0.25}
SIGMA_S, TODAY = 0.2, {"tight": 2.4, "loose": 2.2}


def write_bars(folder):
    def row(name, variant, sigma):
        return f"{name},{variant},lognormal,{np.exp(sigma**2 / 2)},{np.sqrt(np.expm1(sigma**2))}"

    rows = ["name,variant,distribution,bias,cov", row("S", "", SIGMA_S)]
    text = f"""format = 1
        statistics = ["s.csv"]
        target_beta = 3.0
        design_load = "load"
        combinations.only = "load * S"
        load_cases.load = [1.0]
        factors = {{ g_tight = [1.0, 4.0], g_loose = [1.0, 4.0] }}
        factor_sets.current = {{ g_tight = {TODAY["tight"]}, g_loose = {TODAY["loose"]} }}
        """
    for name, sigmas in SIGMAS.items():
        rows += [row("R", f"{name}{i}", sigma) for i, sigma in enumerate(sigmas)]
        text += f"""[families.{name}]
        weight = {SHARES[name]}
        resistance = "R"
        design_resistance = "1 / g_{name}"
        members = [{{ variant = "{name}0" }}, {{ variant = "{name}1" }}]
        """
    (folder / "s.csv").write_text("\n".join(rows))
    (folder / "bars.toml").write_text(text)
    return folder / "bars.toml"


def betas(family, gamma):
    return np.log(gamma) / np.hypot(SIGMAS[family], SIGMA_S)


def risk(gammas, shares=SHARES):
    return sum(share * norm.sf(betas(name, gammas[name])).mean() for name, share in shares.items())


def run(study, **changes):
    return calibrate.run(calibrate.load_study(study, changes)).summary


def best_alone(family, target=3.0):
    """The factor of least squares, with no constraint."""
    slopes = 1 / np.hypot(SIGMAS[family], SIGMA_S)
    return np.exp(target * slopes.sum() / (slopes**2).sum())


def squares(gammas):
    return sum(s * ((betas(name, gammas[name]) - 3) ** 2).mean() for name, s in SHARES.items())


def least_risk(budget):
    def gammas(tight):
        return {"tight": tight, "loose": (1 + budget - 0.75 * tight / 2.4) / 0.25 * 2.2}

    return gammas(optimize.minimize_scalar(lambda x: risk(gammas(x)), bounds=(1.5, 2.6)).x)
