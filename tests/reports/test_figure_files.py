"""One drawing gives the files that matplotlib saves from two."""

import io

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageFilter

from calibrate.reports.formats.figure_files import svg_and_png


def every_kind_of_stroke():
    figure = Figure(figsize=(3, 1.5))
    lines, cells = figure.subplots(1, 2)
    lines.plot([0, 1, 2], [1, 3, 9], "o--", linewidth=3)  # its end is cut off by the panel
    lines.fill_between([0, 1, 2], [0, 1, 0], [1, 2, 1], color="red")
    lines.hlines([3.5, 4.5], 0, 1, color="green", linewidth=4)
    lines.set(ylim=(0, 5), title=r"$\gamma_D$", ylabel="β")
    cells.pcolormesh([[0, 1], [2, 3]])
    return figure


def blurred(png):
    """A stroke may fall on the next pixel."""
    return np.asarray(Image.open(png).convert("RGB").filter(ImageFilter.BoxBlur(6)), int)


def test_the_png_is_the_one_that_matplotlib_saves():
    every_kind_of_stroke().savefig(saved := io.BytesIO(), format="png", dpi=300)
    ours = io.BytesIO(svg_and_png(every_kind_of_stroke())["png"])
    assert Image.open(ours).info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert np.abs(blurred(ours) - blurred(saved)).max() < 100  # of 255


def test_the_svg_is_the_one_that_matplotlib_saves(monkeypatch):
    monkeypatch.setitem(mpl.rcParams, "svg.hashsalt", "the same names")
    every_kind_of_stroke().savefig(saved := io.BytesIO(), format="svg", metadata={"Date": None})
    assert svg_and_png(every_kind_of_stroke())["svg"] == saved.getvalue()


def test_a_stroke_that_would_reach_only_the_svg_is_an_error():
    figure = Figure(figsize=(1, 1))
    figure.subplots().imshow([[0, 1]])
    with pytest.raises(NotImplementedError, match="draw_image"):
        svg_and_png(figure)
