"""Redraws the figure of docs/finding-beta.md: python -m benchmarks.finding_beta"""

import numpy as np
from matplotlib.figure import Figure

import calibrate
from benchmarks.pages import DOCS
from calibrate.probability.functions import RandomFunction
from calibrate.probability.tabulation.curves import LOAD, RESISTANCE, trace
from calibrate.probability.tabulation.margins import FormMargins
from calibrate.probability.tabulation.tables import PairTable
from calibrate.reports.document import COLOURS

GREY, ORANGE, BLUE, GREEN, RED = COLOURS[:5]
ROW, NODES = np.zeros(1, np.intp), 24
STRENGTHS = {
    "f_y": calibrate.Variable("normal", mean=560, cov=0.08),
    "f_c": calibrate.Variable("normal", mean=28, cov=0.17),
}
LOADS = {
    "D": calibrate.Variable("normal", mean=1.06, cov=0.12),
    "L": calibrate.Variable("gumbel", mean=0.5, cov=0.4),
}


def moment(f_y, f_c):
    """A 200 mm wide beam with 600 mm² of bars at a depth of 450 mm, in N·mm."""
    return 600 * f_y * np.maximum(450 - 600 * f_y / (1.7 * 200 * np.maximum(f_c, 1e-9)), 0)


def curves_of(function, variables, sense):
    marginals = {name: each.marginal(()) for name, each in variables.items()}
    return trace(RandomFunction(lambda values: function(**values), marginals, {}, 1), sense)


def nodes_of(curves):
    """The levels and the indices of the nodes that are drawn, and which those are."""
    levels = curves.spacing.levels(curves.design_points.shape[-1])[0]
    drawn = (levels > 0) & (levels < 1.05)
    return levels[drawn], curves.index(levels[drawn], ROW)[0], drawn


def note(axes, text, at, place):
    line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.7}
    axes.annotate(text, at, place, arrowprops=line, va="center")


def draw_ways(axes, resistance, by_concrete):
    levels, _, drawn = nodes_of(resistance)
    u = np.array(np.meshgrid(*[np.linspace(-7, 1, 400)] * 2))
    axes.contour(
        *u, resistance.levels.at(u, ROW).clip(max=9), levels, colors="#BBBBBB", linewidths=0.7
    )
    steepest = -resistance.levels.gradient(np.zeros((2, 1)), ROW)[1][:, 0]
    for x, y in (steepest / np.hypot(*steepest), (-1, 0), (0, -1)):
        axes.plot([0, 9 * x], [0, 9 * y], color=GREEN, linewidth=1)
    points = resistance.design_points[:, 0, drawn]
    axes.scatter(*points, s=16, c=np.where(by_concrete, ORANGE, BLUE), zorder=3)
    note(axes, "rays from the medians", (0, -1.5), (-3.4, -2.2))
    note(axes, "way 1: weak steel", points[:, ~by_concrete][:, -2], (-6.6, -1.9))
    note(axes, "way 2: concrete with\nalmost no strength", points[:, by_concrete][:, 0], (-4.2, -4))
    axes.set(xlim=(-7, 0.6), ylim=(-7, 0.6), title="a. Levels of a beam's resistance")
    axes.set(xlabel="$f_y$, deviations from its median", ylabel="$f_c$, deviations from its median")


def draw_curves(axes, resistance, load, by_concrete):
    y = np.linspace(0, 1.05, 300)
    for curves, colours in ((resistance, np.where(by_concrete, ORANGE, BLUE)), (load, GREY)):
        axes.plot(y, curves.index(y, ROW)[0], color=GREY, linewidth=1)
        axes.scatter(*nodes_of(curves)[:2], s=16, c=colours, zorder=3)
    knee = resistance.spacing.knee[0]
    axes.axvline(knee, color=GREY, linestyle=":", linewidth=1)
    axes.text(knee + 0.02, 0.3, "the resistance's knee")
    axes.text(0.62, 5.9, "resistance, $a(y)$")
    axes.text(0.75, 2.9, "load, $b(y)$")
    axes.set(xlim=(0, 1.05), ylim=(0, 6.6), title="b. The two curves")
    axes.set(xlabel="level $y$", ylabel="index of reaching the level")


def draw_table(axes, resistance, load):
    table, z = PairTable(FormMargins(resistance, load), NODES), np.linspace(0, 1.6, 300)
    beta = table.look_up(z[:, None], np.zeros(len(z), np.intp))[0]
    axes.plot(z, beta, color=GREY, linewidth=1, label="the table")
    z = z[20::37]
    scale = resistance.levels.median / load.levels.median * np.exp(-z)
    direct = calibrate.form(
        lambda f_y, f_c, D, L, k: moment(f_y, f_c) - k * (D + L), STRENGTHS | LOADS | {"k": scale}
    )
    axes.plot(z, direct.beta, "x", color=RED, label="direct solves in all four variables")
    axes.legend(frameon=False, loc="lower right")
    axes.set(xlim=(0, 1.6), ylim=(0, 6.6), title="c. Their table", ylabel="β")
    axes.set(xlabel="margin $z$, which the factors set")


def main():
    resistance = curves_of(moment, STRENGTHS, RESISTANCE)
    load = curves_of(lambda D, L: D + L, LOADS, LOAD)
    steel, concrete = resistance.design_points[:, 0, nodes_of(resistance)[2]]
    figure = Figure(figsize=(12, 4), layout="constrained")
    ways, curves, table = figure.subplots(1, 3)
    draw_ways(ways, resistance, concrete < steel)
    draw_curves(curves, resistance, load, concrete < steel)
    draw_table(table, resistance, load)
    figure.savefig(DOCS / "images/finding-beta.png", dpi=110)


if __name__ == "__main__":
    main()
