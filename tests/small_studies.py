"""Studies of one family in the working folder, and the β of a product of lognormals."""

import re
from pathlib import Path

import numpy as np
import pytest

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


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    """A test module that imports this works in an empty folder."""
    monkeypatch.chdir(tmp_path)
