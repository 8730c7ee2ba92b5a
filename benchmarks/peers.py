"""Our FORM beside OpenTURNS and Pystra: on the limit states of nbr8681, and on a batch of beams."""

import re
import time
from dataclasses import dataclass, replace
from operator import methodcaller

import numpy as np
import openturns as ot
import pystra

import calibrate
from benchmarks import workloads
from benchmarks.pages import table
from benchmarks.trees import RELEASE, in_turn
from calibrate.calibration.assessment import Assessor

PER_COMBINATION = 5  # points of each family
BATCH, OF_THE_BATCH = 60_000, 100
AGREEMENT = 0.002
REPEATS = 7
FOR_PYSTRA = slice(None, None, 4)  # it is slow
# The built-in resistances as plain formulas, which OpenTURNS can differentiate symbolically.
_BENDING = "A_s * f_y * (d_s - A_s * f_y / (2 * alpha_c * b * f_c))"
RESISTANCES = {
    "rc_beam_bending": _BENDING,
    "rc_beam_shear": "0.9 * d_s * (A_sw * f_y + 0.14 * b * f_c**(2/3))",
    "rc_slab_bending": _BENDING,
    "rc_column": "(A * b * h * f_c + C * A_s * f_y) / (B + e / h)",
    "prestressed_beam": "A_p * eta * f_pt * d_p + A_s * f_y * d_s"
    " - (A_p * eta * f_pt + A_s * f_y)**2 / (2 * alpha_c * b * f_c)",
    "steel_bending": "f_y * (Z - (Z - 0.7 * W) * flange)",  # for members whose web is compact
    "steel_shear": "buckling * 0.6 * depth * t_w * f_y",
    "steel_compression": "reduction * A_g * f_y",
    "steel_tension": "yields * A_g * f_y + C_t * A_e * f_u",
    "bolted_connection": "count * share * 0.7853981633974483 * phi_b**2 * f_ub",
}


@dataclass(frozen=True)
class Analysis:
    formula: str
    variables: dict[str, tuple[str, float, float]]
    beta: float  # ours
    start_f_c: float = 1.0  # over its mean

    def start(self, name):
        return self.variables[name][1] * (self.start_f_c if name == "f_c" else 1)


def analysis_of(study, family, member, case, load, dead_load, beta):
    values = {**member.values, **{key: each[case] for key, each in family.cases.values.items()}}
    error = family.settings.load_model_error
    formula = f"E_mr * ({RESISTANCES[family.name]}) / {dead_load!r} - {error} * ({load})"
    variants, variables = [*member.variants, family.name, family.settings.material], {}

    def spelt(match):
        name = match[0]
        mean, std = values.get(name, 1), 0
        if name in family.members.random or name not in values:
            row = study.statistics.find(name, variants)
            std = (row.std or 0) + (row.std_per_nominal or 0) * mean
            mean *= row.bias
            std += (row.cov or 0) * mean
        if not std:
            return repr(float(mean))
        variables[name] = (row.distribution, float(mean), float(std))
        return name

    return Analysis(re.sub(r"\b[A-Za-z]\w*", spelt, formula), variables, beta)


def sampled_analyses(study):
    generator, analyses = np.random.default_rng(1), []
    for reliability in Assessor(study).reliabilities:
        family = reliability.family
        log_dead_load = -np.log(family.checked_sizes(study.factor_sets["current"].of(family)))
        members = [i for i, each in enumerate(family.members.each) if not each.values.get("web")]
        for load, pair in zip(family.combinations.values(), reliability.pairs, strict=True):
            betas = pair.solve(log_dead_load)[1].beta.reshape(family.shape)
            for member in generator.choice(members, PER_COMBINATION):
                point = member, generator.choice(family.shape[1], p=family.cases.weights)
                dead_load, beta = float(np.exp(log_dead_load[point])), betas[point]
                own = family.members.each[member]
                analyses.append(analysis_of(study, family, own, point[1], load, dead_load, beta))
    return analyses


def sampled_beams():
    betas = workloads.batch(BATCH)().beta
    laws = {
        name: (kind, *np.broadcast_arrays(mean, std, betas)[:2])
        for name, (kind, mean, std) in workloads.beams(BATCH).items()
    }
    analyses = []
    for row in range(OF_THE_BATCH):  # the beams are in random order
        own = {name: (kind, float(m[row]), float(s[row])) for name, (kind, m, s) in laws.items()}
        formula = workloads.BEAM
        for constant in ("A_s", "D_n"):
            formula = formula.replace(constant, repr(own.pop(constant)[1]))
        analyses.append(Analysis(formula, own, betas[row]))
    return analyses


def by_openturns(analysis):
    """Sets an analysis up, and gives the call that solves it."""
    kinds = {
        "normal": ot.Normal,
        "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
        "gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
        "gamma": lambda mean, std: ot.GammaMuSigma(mean, std).getDistribution(),
    }
    joint = ot.JointDistribution([kinds[k](m, s) for k, m, s in analysis.variables.values()])
    # Its formulas do not tell b from B.
    names = {name: f"x{index}" for index, name in enumerate(analysis.variables)}
    formula = re.sub(r"\b[A-Za-z]\w*", lambda name: names[name[0]], analysis.formula)
    function = ot.SymbolicFunction(list(names.values()), [formula.replace("**", "^")])
    # Its FORM class runs this same search, and takes over twice as long for what it adds.
    margin = ot.ComposedFunction(function, joint.getInverseIsoProbabilisticTransformation())
    solver = ot.AbdoRackwitz(ot.NearestPointProblem(margin, 0.0))
    start = [analysis.start(name) for name in analysis.variables]
    solver.setStartingPoint(joint.getIsoProbabilisticTransformation()(start))
    for error in ("Absolute", "Relative", "Residual", "Constraint"):
        getattr(solver, f"setMaximum{error}Error")(1e-4)

    def solve():
        solver.run()
        return solver.getResult().getOptimalPoint().norm()

    return solve


def by_pystra(analysis):
    model = pystra.StochasticModel()
    for name, (kind, mean, std) in analysis.variables.items():
        distribution = getattr(pystra, kind.capitalize())
        model.addVariable(distribution(name, mean, std, startpoint=analysis.start(name)))
    options = pystra.AnalysisOptions()
    options.setE1(1e-4)
    # The formula is one of ours above, and compiling it is the fastest way to hand it over.
    function = eval(f"lambda {', '.join(analysis.variables)}: {analysis.formula}")
    form = pystra.Form(model, pystra.LimitState(function), options)

    def solve():
        form.run()
        return float(form.getBeta())

    return solve


def time_peer(set_up, analyses):
    """Seconds for each analysis with and without its set-up."""
    set_up(analyses[0])()  # what is loaded on first use is not counted
    start = time.perf_counter()
    solvers = [set_up(analysis) for analysis in analyses]
    ready = time.perf_counter()
    betas = [solve() for solve in solvers]
    end = time.perf_counter()
    for analysis, beta in zip(analyses, betas, strict=True):
        # From the means, a peer can miss the nearer design point of very weak concrete.
        if beta > analysis.beta + AGREEMENT and "f_c" in analysis.variables:
            beta = set_up(replace(analysis, start_f_c=0.1))()
        if not abs(beta - analysis.beta) < AGREEMENT:
            raise SystemExit(f"{set_up.__name__} finds β = {beta:.4f} for {analysis}.")
    return (end - start) / len(analyses), (end - ready) / len(analyses)


def compare(trees):
    study = calibrate.load_study("nbr8681")
    count, rows = 2 * study.points, []
    in_study, in_batch = sampled_analyses(study), sampled_beams()
    for what, analyses, size, workload, with_set_up in [
        (f"`nbr8681`, {count:,} analyses", in_study, count, ("factor_set", 0), True),
        ("a further factor set, with no set-up", in_study, count, ("factor_set", 1), False),
        (f"{BATCH:,} beams by `calibrate.form`", in_batch, BATCH, ("batch", BATCH), True),
    ]:
        ours = np.divide(in_turn(trees, methodcaller("workload", *workload), REPEATS), size)
        part = 0 if with_set_up else 1
        openturns = np.median([time_peer(by_openturns, analyses)[part] for _ in range(REPEATS)])
        slower = time_peer(by_pystra, analyses[FOR_PYSTRA])[part]
        then, now = openturns / ours
        print(f"{what}: {now:,.0f} times as fast as OpenTURNS, against {then:,.0f} at {RELEASE}")
        times = (f"{1e6 * each:,.0f}" for each in (slower, openturns))
        rows.append([what, *times, f"{1e6 * ours[-1]:.1f}", f"{now:,.0f}"])
    solvers = ["Pystra", f"OpenTURNS {ot.__version__}", "calibrate"]
    return table(["µs for each analysis", *solvers, "times as fast as OpenTURNS"], rows)
