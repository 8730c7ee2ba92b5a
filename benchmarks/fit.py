"""Rewrites the tables of docs/fit.md: python -m benchmarks.fit [example] [nearness] [speed]

`example` also writes the made-up sheet of examples/punching, and its picture. The table of real
tests needs Siburg's, with that sheet's columns: python -m benchmarks.fit punching=PATH
"""

import re
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import calibrate
from benchmarks.pages import DOCS, fill, table

EXAMPLE = Path(__file__).parent.parent / "examples" / "punching"
TESTS = EXAMPLE / "made-up-slabs.csv"
RULE = shlex.split(re.search("calibrate fit .*", (EXAMPLE / "README.md").read_text("utf-8"))[0])[-1]
ORDINARY = "20 <= f_c_MPa <= 90"
Z = np.linspace(-8, 8, 161)
OTHERS = (0.1, 0.2, 0.3)


def made_up_slabs(count=180):
    """Nobody tested them. Each is the rule's, times a size effect and a lognormal scatter."""
    rng = np.random.default_rng(2024)
    d = np.sort(rng.lognormal(np.log(130), 0.5, count).clip(50, 400)).round()
    shape = rng.choice(["round", "square", "rectangular"], count, p=[0.4, 0.45, 0.15])
    c1 = (d * rng.uniform(1, 2.2, count)).round(-1)
    c2 = np.where(shape == "rectangular", 1.5 * c1, c1)
    rho, f_c = rng.uniform(0.5, 2, count).round(2), rng.uniform(15, 70, count).round(1)
    perimeter = np.where(shape == "round", np.pi * c1, 2 * (c1 + c2)) + 4 * np.pi * d
    stress = 0.182 * np.minimum(1 + np.sqrt(200 / d), 2) * np.cbrt(rho * f_c)
    error = 1.2 * (d / 100) ** -0.2 * rng.lognormal(0, 0.12, count)
    columns = {"series": "made up", "specimen": [f"S{at + 1}" for at in range(count)]}
    columns |= {"column": shape, "c1_mm": c1, "c2_mm": np.where(shape == "rectangular", c2, np.nan)}
    columns |= {"d_mm": d, "rho_percent": rho, "f_c_MPa": f_c}
    return pd.DataFrame(columns | {"V_test_kN": (error * stress * perimeter * d / 1000).round(1)})


def example():
    made_up_slabs().to_csv(TESTS, index=False, float_format="%g", lineterminator="\n")
    whole = calibrate.fit(TESTS, tested="V_test_kN", predicted=RULE, against="d_mm")
    whole.figures()["trends"].savefig(DOCS / "images" / "fit-depth.png", dpi=100)
    return by_depth(TESTS, ["", *(f"d_mm >= {depth} and {ORDINARY}" for depth in (100, 200))])


def punching(path):
    depths = ("d_mm < 100", "100 <= d_mm < 200", "d_mm >= 200")
    return by_depth(path, ["", *(f"{depth} and {ORDINARY}" for depth in depths)])


def by_depth(tests, conditions):
    rows = []
    for where in conditions:
        found = calibrate.fit(tests, tested="V_test_kN", predicted=RULE, where=where).summary
        low, high = found["bias_interval"]
        rows.append([f"`{where}`" if where else "all", found["n"]])
        rows[-1] += [f"{found['bias']:.3f} ({low:.2f} to {high:.2f})", found["cov"]]
        rows[-1] += [found["distribution"], found["predictive_cov"], found["annex_d"]["b"]]
    header = ["tests", "n", "bias", "c.o.v.", "distribution", "c.o.v. for a study", "Annex D's b"]
    return table(header, rows, digits=3)


def strength(n):
    """The sample; and the chances of a lower value, by Student's t and by a row."""
    values = stats.lognorm(0.1).ppf(np.arange(0.5, n) / n)
    logs = np.log(values)
    next_log = stats.t(n - 1, logs.mean(), logs.std(ddof=1) * np.sqrt(1 + 1 / n))

    def by_row(cov):
        return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=values.mean() / np.hypot(1, cov)).cdf

    return values, {"tail": "low"}, lambda x: next_log.cdf(np.log(x)), by_row


def wind(n):
    """The same for a higher value in 50 years, by a plain sum over the mode and the scale."""
    values = stats.gumbel_r(0.9, 0.18).ppf(np.arange(0.5, n) / n)
    scale = 0.18 * np.exp(np.linspace(-4, 9, 80) / np.sqrt(n))[:, None]
    mode = 0.9 + scale * np.linspace(-7, 7, 40) / np.sqrt(n)
    likelihood = stats.gumbel_r.logpdf(values[:, None, None], mode, scale).sum(0)
    weights = special.softmax(likelihood + np.log(scale))  # a cell's width grows with the scale

    def beyond(x, mode, scale):
        return -np.expm1(-50 * np.exp(np.minimum((mode - x) / scale, 50)))

    def by_row(cov):
        own = cov * values.mean() * np.sqrt(6) / np.pi
        return lambda x: beyond(x, values.mean() - np.euler_gamma * own, own)

    def predictive(x):
        return (weights * beyond(x[:, None, None], mode, scale)).sum((1, 2))

    return values, {"maximum_of": 50, "distribution": "gumbel"}, predictive, by_row


def true_betas(row, predictive, beta):
    """The range, over the other side's c.o.v., for designs to which `row` gives `beta`."""

    def beta_of(chance, size, other):
        against = np.exp(size + np.sqrt(np.log1p(other**2)) * Z)
        pf = special.softmax(-(Z**2) / 2) @ chance(against)
        return -special.ndtri(np.clip(pf, 1e-300, 0.999))

    found = [
        beta_of(predictive, optimize.brentq(lambda s, v=v: beta_of(row, s, v) - beta, -5, 5), v)
        for v in OTHERS
    ]
    return f"{min(found):.2f}–{max(found):.2f}"


def nearness():
    rows = []
    for label, case, sizes in (
        ("strength", strength, (5, 10, 30, 100)),
        ("wind", wind, (10, 30, 100)),
    ):
        for n in sizes:
            values, options, predictive, by_row = case(n)
            found = calibrate.fit({"x": values}, values="x", **options).summary
            row = by_row(found["predictive_cov"])
            rows.append([label, n, found["predictive_cov"] / found["cov"]])
            rows[-1] += [true_betas(row, predictive, beta) for beta in (2.5, 3.1, 3.8)]
            others = (found["aisi"]["cov"], found["cov"])
            rows[-1] += [true_betas(by_row(cov), predictive, 3.1) for cov in others]
    header = ["variable", "n", "c.o.v. widened by", "row, 2.5", "row, 3.1", "row, 3.8"]
    return table([*header, "C_P alone, 3.1", "sample alone, 3.1"], rows)


def write_large_sheets(folder):
    tests = pd.read_csv(TESTS).sample(10_000, replace=True, random_state=1)
    tests["V_test_kN"] *= np.random.default_rng(1).lognormal(0, 0.03, len(tests))
    tests.to_csv(folder / "tests.csv", index=False)
    tests.to_excel(folder / "tests.xlsx", index=False)


def speed():
    from benchmarks.trees import HERE, Tree

    options = ["--tested", "V_test_kN", "--predicted", RULE, "--write-statistics", "s.csv"]
    options += ["--against", "d_mm", "--against", "f_c_MPa"]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_large_sheets(Path(folder))
        for label, file, more in (
            ("the 180 made-up slabs", TESTS, []),
            ("10,000 rows, CSV", Path(folder, "tests.csv"), []),
            ("10,000 rows, xlsx", Path(folder, "tests.xlsx"), []),
            ("10,000 rows, xlsx, in 3 groups", Path(folder, "tests.xlsx"), ["--by", "column"]),
        ):
            seconds, megabytes = Tree(HERE).command("fit", str(file), *options, *more, watched=True)
            rows.append([label, f"{seconds:.1f} s", f"{megabytes:.0f} MB"])
    return table(["sheet", "time", "memory"], rows)


if __name__ == "__main__":
    tables = {each.__name__: each for each in (example, nearness, speed, punching)}
    asked = [each.split("=", 1) for each in sys.argv[1:] or ("example", "nearness", "speed")]
    fill("fit.md", {name: tables[name](*path) for name, *path in asked})
