"""Studies of one family in the working folder, and the β of a product of lognormals."""

import re
from pathlib import Path

import numpy as np

import calibrate

# Made up. Each is lognormal, with this bias and c.o.v.
LOGNORMALS = {"R": (1.1, 0.1), "M": (1.0, 0.15), "Q": (0.9, 0.25)}


def document_of(family, rows="", **settings):
    """`rows` are more lines of name,distribution,bias,cov,mean,std. Today's k is 2."""
    lines = [f"{name},lognormal,{bias},{cov},," for name, (bias, cov) in LOGNORMALS.items()]
    lines += [row + "," * (5 - row.count(",")) for row in rows.split()]
    typed = set(re.findall(r"\w+", repr([family, settings])))
    lines = [line for line in lines if line.split(",")[0] in typed]
    Path("s.csv").write_text("\n".join(["name,distribution,bias,cov,mean,std", *lines]))
    document = {"statistics": ["s.csv"], "target_beta": 3.0, "families": {"f": family}}
    return document | {"factors": {"k": [1, 4]}, "factor_sets": {"current": {"k": 2}}} | settings


def study_of(*arguments, **settings):
    return calibrate.load_study(document_of(*arguments, **settings))


def betas(study):
    return calibrate.evaluate(study).points["beta_current"].to_numpy()


def beta_of_product(scale, *powers):
    """Of scale · Π X**p < 1. Each of `powers` is a name or a (bias, c.o.v.), and its p."""
    bias, cov = np.transpose([LOGNORMALS.get(name, name) for name, _ in powers])
    exponents, variances = np.array([p for _, p in powers]), np.log1p(cov**2)
    mean = np.log(scale) + exponents @ (np.log(bias) - variances / 2)
    return mean / np.sqrt(exponents**2 @ variances)


def one_point_study(folder, rows, resistance="R", load="S"):
    """A study of resistance − load / gamma. `rows` has "distribution,bias,cov" by name."""
    lines = ["name,distribution,bias,cov", *(f"{name},{row}" for name, row in rows.items())]
    (folder / "s.csv").write_text("\n".join(lines))
    (folder / "s.toml").write_text(
        f"""format = 1
        statistics = ["s.csv"]
        target_beta = 3.0
        design_load = "gamma * size"
        combinations.only = "size * ({load})"
        load_cases.size = [1.0]
        factors.gamma = [0.5, 4.0]
        factor_sets.current.gamma = 2.0
        [families.bar]
        weight = 1
        resistance = "{resistance}"
        design_resistance = "1"
        members = [{{}}]
        """
    )
    return folder / "s.toml"
