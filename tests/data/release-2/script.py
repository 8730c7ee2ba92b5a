"""A script as a user of the second release wrote it, with the public names that it added."""

import tomllib
from pathlib import Path

from scipy import stats

import calibrate
from calibrate import Variable

tables = tomllib.loads(Path("anchors/study.toml").read_text())
del tables["format"]
tables["statistics"][1], tables["families"]["tie"]["members"] = (
    "anchors/own.csv",
    "anchors/ties.csv",
)
result = calibrate.evaluate(tables)
fitted = calibrate.fit("tests.csv", tested="V_test", predicted="V_calc")
variables = {
    "R": Variable("lognormal", fractile=0.05, nominal=300, cov=0.1, lower=200),
    "S": Variable("gev", mean=80, std=20, shape=0.1, maximum_of=10),
    "E": stats.norm(1, 0.05),
    "k": 1.1,
}
found = {
    "summary": result.summary,
    "points": result.points.to_dict("list"),
    "saved": Path(result.save("saved", lang="pt", figures=False)).name,
    "fit": fitted.summary,
    "beta": float(calibrate.form(lambda R, S, E, k: R - k * E * S, variables).beta),
}
