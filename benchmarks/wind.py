"""Rewrites the tables of docs/wind.md: python -m benchmarks.wind [coverage] [tail] [speed]

It makes up its own files. The table of INMET's stations needs the real one:
python -m benchmarks.wind inmet=PATH
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special, stats

from benchmarks.pages import fill, table
from calibrate.analyses.wind.analysis import coefficient
from calibrate.analyses.wind.climate import Climate

STATIONS, YEARS = 50, 10
BETWEEN, WITHIN = 0.13, 0.14
PREAMBLE = "REGIAO:;S\nUF:;RS\nESTACAO:;MADE UP\nCODIGO (WMO):;{code}\nLATITUDE:;-30,0\n"
COLUMNS = ["Data", "Hora UTC", *(f"OTHER {i}" for i in range(15)), "VENTO, RAJADA MAXIMA (m/s)"]


def lognormal(mean, cov):
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.hypot(1, cov))


def gumbel(mean, cov):
    scale = mean * cov * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def lives(count, rng):
    """W_50, simulated from the distributions that make the samples."""
    greatest = gumbel(1, WITHIN).ppf(rng.random(count) ** (1 / 50))
    sites = lognormal(0.6, BETWEEN).rvs(count, rng)
    return lognormal(*coefficient()).rvs(count, rng) * (sites * greatest) ** 2


def coverage(samples=300):
    rng, rows = np.random.default_rng(1), []
    truth = lives(2_000_000, rng).mean()
    for stations, years in ((1, 20), (5, 10), (20, 5), (100, 12)):
        # One station is judged against its own site.
        spread = BETWEEN if stations > 1 else 0
        true = {"W_50.bias": truth / (1 + BETWEEN**2) * (1 + spread**2), "V_1.bias": 0.6}
        true |= {"V_1.cov": WITHIN, "cov_between": spread}
        held = dict.fromkeys(true, 0)
        for _ in range(samples):
            sites = lognormal(0.6, spread or 1e-9).rvs((stations, 1), rng)
            records = sites * gumbel(1, WITHIN).rvs((stations, years), rng)
            intervals = Climate(list(records), coefficient()).intervals
            for key, value in true.items():
                held[key] += intervals[key][0] <= value <= intervals[key][1]
        rows.append([stations, years, *(f"{100 * each / samples:.0f} %" for each in held.values())])
        rows[-1][-1] = rows[-1][-1] if spread else ""
    header = ["stations", "years at each", "bias of W_50", "bias of V_1", "between years"]
    return table([*header, "between stations"], rows)


def tail():
    loads = lives(10_000_000, np.random.default_rng(2))
    row, indices = gumbel(loads.mean(), stats.variation(loads)), np.array([2.0, 2.5, 3.0, 3.5])
    ratios = row.ppf(special.ndtr(indices)) / np.quantile(loads, special.ndtr(indices))
    header = ["u", *(f"{u:.1f}" for u in indices)]
    return table(header, [["the row's fractile over the model's", *ratios.tolist()]])


def write_hourly_files(folder):
    """As large as INMET's own: 8,760 rows of 19 columns, in Windows-1252."""
    rng = np.random.default_rng(3)
    others = ";".join(["1006,4", "26,5", "57"] * 5)
    for year in range(2011, 2011 + YEARS):
        hours = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
        starts = [f"{each};{others};" for each in hours.strftime("%Y/%m/%d;%H00 UTC")]
        for station in range(STATIONS):
            gusts = rng.weibull(2, len(hours)) * (6 + station / 25)
            gusts[rng.random(len(hours)) < 0.02] = -9999
            cells = (f"{gust:.1f};2,1;\n".replace(".", ",") for gust in gusts.tolist())
            text = PREAMBLE.format(code=f"Z{station:03}") + ";".join(
                [*COLUMNS, "VENTO (m/s)", "\n"]
            )
            text += "".join(map(str.__add__, starts, cells))
            (folder / f"Z{station:03}_{year}.CSV").write_bytes(text.encode("cp1252"))


def speed():
    from benchmarks.trees import HERE, Tree

    with tempfile.TemporaryDirectory() as folder:
        write_hourly_files(Path(folder))
        size = sum(each.stat().st_size for each in Path(folder).iterdir()) / 1e6
        seconds, megabytes = Tree(HERE).command("wind", folder, "--basic-speed", "35", watched=True)
    row = [f"{STATIONS * YEARS} hourly, {size:.0f} MB", f"{seconds:.0f} s", f"{megabytes:.0f} MB"]
    return table(["files", "time", "memory"], [row])


def inmet(path):
    options = ["--basic-speed", "V0_1988_ms", "--where", "sensor_ok == 1", "--json", "--no-figures"]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "calibrate", "wind", path, *options, "--out", folder]
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    labels = {
        "": "`inmet2024`",
        "without_suspect": "without the suspect gusts",
        "with_short_records": "with the short records",
        "speeds_10_percent_higher": "all speeds 10 % higher",
    }
    rows = [
        [labels[key], each["n_stations"], each["n_years"], each["V_1"]["bias"]]
        + [each["cov_between"], each["cov_within"]]
        + [f"{each[name]['bias']:.3f}, {each[name]['cov']:.3f}" for name in ("W_1", "W_50")]
        for key, each in {"": found, **found["alternatives"]}.items()
    ]
    header = ["case", "stations", "years", "mean V_1 / V_0", "between stations", "between years"]
    return table([*header, "W_1", "W_50"], rows, digits=3)


if __name__ == "__main__":
    tables = {each.__name__: each for each in (coverage, tail, speed, inmet)}
    asked = [each.split("=", 1) for each in sys.argv[1:] or ("coverage", "tail", "speed")]
    fill("wind.md", {name: tables[name](*path) for name, *path in asked})
