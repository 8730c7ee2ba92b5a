"""A painted figure as SVG and as PNG, from one drawing.

Most of the time that matplotlib takes to save a figure goes into placing its ticks and its text.
So the figure is drawn once, and each stroke is handed to the renderers of both formats.
"""

import io
import zlib
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D
from PIL import Image

_POINTS, _PIXELS = 72, 300  # in an inch, of the SVG and of the PNG
_ZOOM = _PIXELS / _POINTS
_TO_PIXELS = Affine2D().scale(_ZOOM)
_QUICK_PNG = {"compress_level": 1, "compress_type": zlib.Z_RLE}  # a plot is mostly flat colour


def svg_and_png(figure: Figure) -> dict[str, bytes]:
    """The figure's files, by their suffix."""
    figure.set_dpi(_POINTS)
    width, height = figure.get_size_inches() * _POINTS
    vector = RendererSVG(width, height, svg := io.StringIO(), metadata={"Date": None})
    raster = RendererAgg(round(width * _ZOOM), round(height * _ZOOM), _PIXELS)
    both: Any = _Both(vector, raster)
    figure.draw(both)
    vector.finalize()
    picture = Image.fromarray(np.asarray(raster.buffer_rgba())).convert("RGB")
    picture.save(png := io.BytesIO(), "png", dpi=(_PIXELS, _PIXELS), **_QUICK_PNG)
    return {"svg": svg.getvalue().encode(), "png": png.getvalue()}


class _Both:
    """A renderer for the strokes that our figures have. Places are in points, and are zoomed for
    the raster; it scales widths and fonts by itself. Measurements are the vector renderer's."""

    def __init__(self, vector: Any, raster: Any) -> None:
        self._vector, self._raster = vector, raster

    def __getattr__(self, name: str) -> Any:
        if name.startswith("draw_"):
            raise NotImplementedError(f"{name} would be missing from the PNG")
        return getattr(self._vector, name)

    def draw_path(self, pen: Any, path: Any, place: Any, fill: Any = None) -> None:
        self._vector.draw_path(pen, path, place, fill)
        self._raster.draw_path(_zoomed(pen), path, _in_pixels(place), fill)

    def draw_markers(
        self, pen: Any, marker: Any, size: Any, path: Any, place: Any, fill: Any = None
    ) -> None:
        self._vector.draw_markers(pen, marker, size, path, place, fill)
        size, place = _in_pixels(size), _in_pixels(place)
        self._raster.draw_markers(_zoomed(pen), marker, size, path, place, fill)

    # Our collections and meshes have no offsets, so `place` alone needs zooming.

    def draw_path_collection(self, pen: Any, place: Any, *paths: Any, **style: Any) -> None:
        self._vector.draw_path_collection(pen, place, *paths, **style)
        self._raster.draw_path_collection(_zoomed(pen), _in_pixels(place), *paths, **style)

    def draw_quad_mesh(self, pen: Any, place: Any, *mesh: Any) -> None:
        self._vector.draw_quad_mesh(pen, place, *mesh)
        self._raster.draw_quad_mesh(_zoomed(pen), _in_pixels(place), *mesh)

    def draw_text(self, pen: Any, x: float, y: float, *text: Any, **style: Any) -> None:
        self._vector.draw_text(pen, x, y, *text, **style)
        self._raster.draw_text(_zoomed(pen), x * _ZOOM, y * _ZOOM, *text, **style)


def _in_pixels(place: Any) -> Affine2D:
    return Affine2D(_TO_PIXELS.get_matrix() @ place.get_matrix())


def _zoomed(pen: GraphicsContextBase) -> GraphicsContextBase:
    if (panel := pen.get_clip_rectangle()) is None:
        return pen
    zoomed = GraphicsContextBase()
    zoomed.copy_properties(pen)
    zoomed.set_clip_rectangle(panel.transformed(_TO_PIXELS))
    return zoomed
