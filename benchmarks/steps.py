"""A beam-column check of 30 steps and 8 variables at 10,000 points: its speed, and its β.

Run as `python -m benchmarks.steps`. It rewrites a table of docs/limit-states.md. The check follows
the interaction formula of Eurocode 3 for a welded I-section. Its statistics are made up.
"""

import re
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

import calibrate
from benchmarks.pages import fill, table

ROWS = {
    "b": ("normal", 1.0, 0.01),
    "t_f": ("normal", 0.99, 0.03),
    "t_w": ("normal", 1.0, 0.04),
    "f_y": ("lognormal", 1.15, 0.07),
    "E": ("lognormal", 1.0, 0.03),
    "theta": ("lognormal", 1.1, 0.08),
    "G": ("normal", 1.05, 0.1),
    "Q": ("gumbel", 0.9, 0.28),
}
# In N and mm. The loads give an axial force of G + r·Q at the eccentricity `arm`.
STEPS = {
    "h_w": "h - 2 * t_f",
    "A": "2 * b * t_f + h_w * t_w",
    "I_y": "(b * h**3 - (b - t_w) * h_w**3) / 12",
    "I_z": "(2 * t_f * b**3 + h_w * t_w**3) / 12",
    "I_t": "(2 * b * t_f**3 + h_w * t_w**3) / 3",
    "I_w": "I_z * (h - t_f)**2 / 4",
    "W_pl": "b * t_f * (h - t_f) + t_w * h_w**2 / 4",
    "N_pl": "A * f_y",
    "M_pl": "W_pl * f_y",
    "N_y": "pi**2 * E * I_y / L**2",
    "N_z": "pi**2 * E * I_z / L**2",
    "M_cr": "N_z * sqrt(I_w / I_z + E / 2.6 * I_t / N_z)",
    "lambda_y": "sqrt(N_pl / N_y)",
    "lambda_z": "sqrt(N_pl / N_z)",
    "lambda_LT": "sqrt(M_pl / M_cr)",
    "phi_y": "0.5 * (1 + 0.34 * (lambda_y - 0.2) + lambda_y**2)",
    "phi_z": "0.5 * (1 + 0.49 * (lambda_z - 0.2) + lambda_z**2)",
    "phi_LT": "0.5 * (1 + 0.49 * (lambda_LT - 0.2) + lambda_LT**2)",
    "chi_y": "1 / (phi_y + sqrt(phi_y**2 - lambda_y**2))",
    "chi_z": "1 / (phi_z + sqrt(phi_z**2 - lambda_z**2))",
    "chi_LT": "1 / (phi_LT + sqrt(phi_LT**2 - lambda_LT**2))",
    "N_b": "min(chi_y, chi_z) * N_pl",
    "M_b": "min(chi_LT, 1) * M_pl",
    "c": "0.1 * lambda_z / 0.75",
    "N": "G + r * Q",
    "n": "N / (z * theta * N_b)",
    "k_zy": "1 - c * min(n, 1)",
    "m": "N * arm / (z * theta * M_b)",
    "N_d": "gamma_G + gamma_Q * r",
    "unit": "1 / N_b + arm / M_b",
}
SECTION = {"b": 250, "t_f": 14, "t_w": 9, "f_y": 345, "E": 200_000}
CHECKED = 30  # points


def study_in(folder):
    lines = [",".join(map(str, (name, *row))) for name, row in ROWS.items()]
    (folder / "s.csv").write_text("\n".join(["name,distribution,bias,cov", *lines]))
    sizes = [(h, L) for h in np.linspace(250, 500, 10) for L in np.linspace(2500, 8000, 10)]
    family = {"steps": STEPS, "design": "1.1 * N_d * unit", "limit_state": "1 - n - k_zy * m"}
    family["members"] = [SECTION | {"h": h, "L": L} for h, L in sizes]
    r, arm = {"from": 0.2, "to": 3, "count": 10}, {"from": 20, "to": 600, "count": 10}
    return {
        "format": 2,
        "statistics": [str(folder / "s.csv")],
        "target_beta": 3.5,
        "load_cases": {"r": r, "arm": arm},
        "families": {"beam_column": family},
        "factors": {"gamma_G": [1.0, 2.0], "gamma_Q": [1.0, 2.5]},
        "factor_sets": {"current": {"gamma_G": 1.35, "gamma_Q": 1.5}},
    }


def by_openturns(values):
    """Today's β by OpenTURNS, whose own parser reads the steps and sizes the member."""
    import openturns as ot

    def function(inputs, constants, formula, steps):
        # Its names ignore their case, and so get a number each.
        names = {name: f"v{n}" for n, name in enumerate([*inputs, *constants, *steps])}
        lines = [*constants.items(), *steps.items()]
        code = "".join(f"var {name} := {text};" for name, text in lines) + f"result := {formula};"
        code = re.sub(r"\b[A-Za-z]\w*", lambda word: names.get(word[0], word[0]), code)
        code = code.replace("**", "^").replace("pi", "pi_")
        return ot.SymbolicFunction([names[name] for name in inputs], ["result"], code)

    nominal = [values.get(name, 1) for name in ROWS]
    constants = {name: value for name, value in values.items() if name not in ROWS}
    constants |= {"gamma_G": 1.35, "gamma_Q": 1.5}
    (z,) = function(ROWS, constants | {"z": 1}, "1.1 * N_d * unit", STEPS)(nominal)
    kinds = {
        "normal": ot.Normal,
        "lognormal": lambda *moments: ot.LogNormalMuSigma(*moments).getDistribution(),
        "gumbel": lambda *moments: ot.GumbelMuSigma(*moments).getDistribution(),
    }
    rows = zip(ROWS.values(), nominal, strict=True)
    joint = ot.JointDistribution([kinds[k](x * bias, x * bias * cov) for (k, bias, cov), x in rows])
    g = function(ROWS, constants | {"z": z}, "1 - n - k_zy * m", STEPS)
    g.setGradient(
        ot.CenteredFiniteDifferenceGradient([1e-6 * x for x in nominal], g.getEvaluation())
    )
    event = ot.ThresholdEvent(ot.CompositeRandomVector(g, ot.RandomVector(joint)), ot.Less(), 0)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(solver, event)
    analysis.run()
    return analysis.getResult().getHasoferReliabilityIndex()


def measured():
    with tempfile.TemporaryDirectory() as folder:
        start, processor = time.perf_counter(), time.process_time()
        document = study_in(Path(folder))
        points = calibrate.run(document).points
        seconds, processor = time.perf_counter() - start, time.process_time() - processor
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    members = document["families"]["beam_column"]["members"]
    gaps = [
        abs(by_openturns(members[i // 100] | {"r": row.r, "arm": row.arm}) - row.beta_current)
        for i, row in points.sample(CHECKED, random_state=0).iterrows()
    ]
    cells = [f"{seconds:.1f} s", f"{processor:.1f} s", f"{megabytes:.0f} MB", f"{max(gaps):.4f}"]
    gap = f"greatest gap in β from OpenTURNS, at {CHECKED} points"
    return table(["time", "processor time", "memory", gap], [cells])


if __name__ == "__main__":
    fill("limit-states.md", {"steps": measured()})
