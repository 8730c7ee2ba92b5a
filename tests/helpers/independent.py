"""Reliability by scipy and plain sampling, with none of the package's probability code."""

import numpy as np
from scipy import interpolate, optimize, stats


def distribution(name, mean, std):
    cov = std / mean
    if name == "lognormal":
        sigma = np.sqrt(np.log1p(cov**2))
        return stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2))
    if name == "gumbel":
        scale = std * np.sqrt(6) / np.pi
        return stats.gumbel_r(mean - np.euler_gamma * scale, scale)
    if name == "gamma":
        return stats.gamma(cov**-2, scale=mean * cov**2)
    if name == "uniform":
        return stats.uniform(mean - np.sqrt(3) * std, np.sqrt(12) * std)
    if name == "exponential":
        return stats.expon(mean - std, std)
    if name in ("frechet", "weibull"):
        kind, least = (stats.invweibull, 2.01) if name == "frechet" else (stats.weibull_min, 0.3)
        shape = optimize.brentq(lambda k: kind.std(k) / kind.mean(k) - cov, least, 2000)
        return kind(shape, scale=mean / kind.mean(shape))
    assert name == "normal"
    return stats.norm(mean, std)


def quantiles(frozen):
    """x against a standard normal value, from a table."""
    u = np.linspace(-12, 12, 481)
    x = np.where(u < 0, frozen.ppf(stats.norm.cdf(u)), frozen.isf(stats.norm.sf(u)))
    return interpolate.CubicSpline(u, x)


class Point:
    """One member of a study's family, with the random variables that `loads` names."""

    def __init__(self, study, family, member, loads):
        self.family, self.member = family, family.members.each[member]
        variants = [*self.member.variants, family.name, family.settings.material]
        self.maps, self.constants = {}, dict(self.member.values)
        for name in [*family.members.random, family.settings.load_model_error, *loads]:
            row, nominal = study.statistics.find(name, variants), self.member.values.get(name, 1)
            mean = row.bias * nominal
            std = (row.cov or 0) * mean + (row.std or 0) + (row.std_per_nominal or 0) * nominal
            self.constants[name] = mean
            if std:
                self.maps[name] = quantiles(distribution(row.distribution, mean, std))

    def values(self, u):
        drawn = {name: to(row) for (name, to), row in zip(self.maps.items(), u, strict=True)}
        return self.constants | drawn

    def spare(self, x, factors, live, wind):
        """What the member carries beyond its dead load, over the nominal one (Eqs. 5 and 6)."""
        f = factors
        design_load = f["gamma_D"] + max(
            f["gamma_L"] * live + f["gamma_W"] * f["psi_W"] * wind,
            f["gamma_W"] * wind + f["gamma_L"] * f["psi_L"] * live,
        )
        members = self.family.members
        dead = members.design_resistance(self.member.values | f) / design_load
        return members.resistance(x) / (x[self.family.settings.load_model_error] * dead) - x["D"]

    def weak_concrete(self):
        """A start or a centre where the concrete has almost no strength."""
        return np.array([-4.7 * (name == "f_c") for name in self.maps])


def form_beta(g, starts):
    """The least distance that SLSQP finds from the starts. `g` takes points as columns."""

    def gradient(u):
        steps = 1e-5 * np.eye(len(u))
        return (g(u[:, None] + steps) - g(u[:, None] - steps)) / 2e-5

    distances = []
    for start in starts:
        if g(start * 1.07) < 0:  # start on the surface, as it may be flat beyond and steep before
            start = start * optimize.brentq(lambda t, u=start: g(t * u), 0, 1.07)
        found = optimize.minimize(
            lambda u: u @ u / 2,
            start,
            jac=lambda u: u,
            method="SLSQP",
            constraints={"type": "ineq", "fun": lambda u: -g(u), "jac": lambda u: -gradient(u)},
            options={"ftol": 1e-10, "maxiter": 200},
        )
        if g(found.x) < 1e-6:
            distances.append(np.linalg.norm(found.x))
    return min(distances)


def sampled_beta(chance, weak_concrete, samples, seed=0):
    """β of E[chance(u)], by sampling about centres that cross-entropy steps have found.

    Failures with and without very weak concrete lie far apart, so each kind has its own centre.
    """
    generator, size = np.random.default_rng(seed), len(weak_concrete)
    centres = []
    for weak in (False, True)[: 1 + weak_concrete.any()]:
        centre = weak * weak_concrete
        for spread in (2.5, 1.5, 1.2, 1.0):
            u = centre[:, None] + spread * generator.standard_normal((size, 10_000))
            exponent = ((u.T - centre) ** 2).sum(1) / spread**2 - (u**2).sum(0)
            weights = chance(u) * np.exp(exponent / 2) * (((weak_concrete < 0) @ u < -3.5) == weak)
            centre = u @ weights / weights.sum() if weights.any() else centre
        centres.append(centre)
    centres = np.array(centres).T
    u = generator.standard_normal((size, samples)) + np.tile(centres, samples // centres.shape[1])
    mixture = np.exp(centres.T @ u - (centres**2).sum(0)[:, None] / 2).mean(axis=0)
    return stats.norm.isf(np.mean(chance(u) / mixture))


def _draw(generator, frozen, expected, shape):
    """Values and their log weights. About one life in two gets one from far in the tail."""
    share = 0.5 / expected
    rare = generator.random(shape) < share
    depth = generator.standard_exponential(shape) * np.where(rare, 8, 1)  # −ln P(exceeded)
    # A table that is even in √depth, and so fine that its nearest entry will do.
    table = frozen.isf(np.exp(-(((np.arange(18_000) + 0.5) / 1000) ** 2)))
    values = table.take((1000 * np.sqrt(depth)).astype(int), mode="clip")
    return values, -np.log(1 - share + share / 8 * np.exp(depth * 7 / 8))


def lifetime_maxima(floor, ratios, lives, period=50, seed=0):
    """Weighted histories of tenancies, of every pulse, and of one storm a year, on a time axis.

    `floor` is (sustained distribution, years a tenancy, pulse distribution, years between pulses).
    Gives the weights, and for each (live, wind) the lives' greatest sums.
    """
    generator = np.random.default_rng(seed)
    sustained, tenancy, pulse, gap = floor
    life = np.arange(lives)
    changes = generator.poisson(period / tenancy, lives)
    owner = np.repeat(life, changes)
    starts = np.sort(np.concatenate([life, owner + generator.random(len(owner))]))
    q, q_weights = _draw(generator, sustained, 1 + period / tenancy, len(starts))

    pulses = np.repeat(life, generator.poisson(period / gap, lives))
    p, p_weights = _draw(generator, pulse, period / gap, len(pulses))
    times = np.sort(pulses + generator.random(len(pulses)))  # for a quicker search
    with_pulse = q[np.searchsorted(starts, times, side="right") - 1] + p
    live_peak = np.zeros(lives)
    np.maximum.at(live_peak, pulses, with_pulse)
    np.maximum.at(live_peak, starts.astype(int), q)

    v, v_weights = _draw(
        generator, distribution("gumbel", 0.57, 0.57 * 0.21), period, (lives, period)
    )
    times = life[:, None] + (np.arange(period) + generator.random((lives, period))) / period
    under_storm = q[np.searchsorted(starts, times, side="right") - 1]
    u = generator.standard_normal(lives) + 1
    storms = quantiles(distribution("lognormal", 1.01, 0.202))(u)[:, None] * v**2

    log_weights = np.bincount(starts.astype(int), q_weights) + np.bincount(pulses, p_weights, lives)
    weights = np.exp(log_weights + v_weights.sum(axis=1) + 0.5 - u) / lives
    return weights, {
        (live, wind): np.maximum(live * live_peak, (live * under_storm + wind * storms).max(axis=1))
        for live, wind in ratios
    }


def cells(frozen, count):
    """The middles and chances of cells of a distribution, which are even in the normal value."""
    edges = np.linspace(-7, 8.5, count + 1)
    return quantiles(frozen)((edges[1:] + edges[:-1]) / 2), -np.diff(stats.norm.sf(edges))


def wind_exceedance(speed, coefficient, x, period=50):
    """P(C·V² > x) for the greatest V of the period, by a fine sum over C."""
    c, chances = cells(coefficient, 20_000) if coefficient else (np.ones(1), np.ones(1))
    with np.errstate(divide="ignore"):
        yearly = speed.sf(np.sqrt(x / c[c > 0]))
        return chances[c > 0] @ -np.expm1(period * np.log1p(-yearly))


def sum_exceedance(floor, speed, coefficients, x, period=50, steps=250, count=1500):
    """P(the greatest L + C·V² > x) for each C, by the renewal equation, marched in time.

    a(s) is the chance of passing x within a tenancy of s years. A life of t years passes it with
    F(t) = a(t)·P(one tenancy) + ∫ [a(s) + (1 − a(s))·F(t − s)] dP(the first ends at s).
    """
    sustained, tenancy, pulse, gap = floor
    q, chances = cells(sustained, count)
    left = np.maximum(x - q, 0)
    with np.errstate(divide="ignore"):
        storms = -np.log1p(-speed.sf(np.sqrt(left / np.reshape(coefficients, (-1, 1)))))
    rates = np.where(q < x, pulse.sf(left) / gap + storms, np.inf)
    # a is smooth in the logarithm of time, so a few values serve.
    known = np.geomspace(period / steps / 2, period, 25)
    log_a = np.log([-np.expm1(-rates * s) @ chances for s in known])
    a = interpolate.CubicSpline(np.log(known), log_a)
    times = np.linspace(0, period, steps + 1)
    within, whole = (np.exp(a(np.log(t))) for t in (times[1:] - times[1] / 2, times[1:]))
    lasting = np.exp(-times / tenancy)[:, None]
    ending = -np.diff(lasting, axis=0)
    passed = lasting[1:] * whole + np.cumsum(ending * within, axis=0)
    kernel, F = ending * (1 - within) / 2, np.zeros((steps + 1, len(rates)))
    for n in range(1, steps + 1):  # the trapezium rule; F[n] is still zero on the right
        earlier = (kernel[:n] * (F[1 : n + 1] + F[:n])[::-1]).sum(axis=0)
        F[n] = (passed[n - 1] + earlier) / (1 - kernel[0])
    return F[-1]


class Modified:
    """A scipy distribution, truncated, and then the greatest of `count`."""

    def __init__(self, frozen, upper=np.inf, count=1):
        self.frozen, self.cut, self.count = frozen, frozen.sf(upper), count

    def sf(self, x):
        one = np.clip((self.frozen.sf(x) - self.cut) / (1 - self.cut), 0, 1)
        with np.errstate(divide="ignore"):
            return -np.expm1(self.count * np.log1p(-one))

    def isf(self, chance):
        with np.errstate(divide="ignore"):
            one = -np.expm1(np.log1p(-chance) / self.count)
        return self.frozen.isf(self.cut + (1 - self.cut) * one)

    def ppf(self, chance):
        return self.frozen.ppf((1 - self.cut) * chance ** (1 / self.count))


def every_distribution(mean, cov):
    """By a label: the columns of a statistics sheet, and the same variable from scipy."""
    std = mean * cov

    def fitted(kind, *shapes):
        scale = std / kind.std(*shapes)
        return kind(*shapes, loc=mean - scale * kind.mean(*shapes), scale=scale)

    plain = [
        "normal",
        "lognormal",
        "gumbel",
        "gamma",
        "weibull",
        "frechet",
        "uniform",
        "exponential",
    ]
    ends = dict(zip(("lower", "upper"), fitted(stats.beta, 2, 5).support(), strict=True))
    gumbel, top = distribution("gumbel", mean, std), mean + 4 * std
    found = {name: (name, {}, distribution(name, mean, std)) for name in plain} | {
        "gumbel_min": ("gumbel_min", {}, fitted(stats.gumbel_l)),
        "gev, ξ = 0.3": ("gev", {"shape": 0.3}, fitted(stats.genextreme, -0.3)),
        "gev, ξ = −0.3": ("gev", {"shape": -0.3}, fitted(stats.genextreme, 0.3)),
        "student, 3 degrees": ("student", {"shape": 3}, fitted(stats.t, 3)),
        "beta": ("beta", ends, fitted(stats.beta, 2, 5)),
        "triangular": ("triangular", {"shape": 0.3}, fitted(stats.triang, 0.3)),
        "lognormal3": (
            "lognormal3",
            {"shape": float(stats.lognorm.stats(0.6, moments="s"))},
            fitted(stats.lognorm, 0.6),
        ),
        "gumbel, truncated": ("gumbel", {"upper": top}, Modified(gumbel, upper=top)),
        "gumbel, greatest of 12": ("gumbel", {"maximum_of": 12}, Modified(gumbel, count=12)),
    }
    return {
        label: ({"distribution": name, "bias": mean, "cov": cov} | columns, frozen)
        for label, (name, columns, frozen) in found.items()
    }
