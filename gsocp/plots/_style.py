"""The one style that all figures share, and the panels they are drawn on."""

from collections.abc import Callable
from functools import wraps
from io import BytesIO
from math import ceil
from typing import Any, ParamSpec, TypeVar, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import NullLocator, ScalarFormatter
from PIL import Image

# Okabe and Ito's palette. Dashes and markers repeat what the colours say.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")
GREY = "#595959"
DASHES = ("-", "--", "-.", ":", (0, (6, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
MARKERS = "os^Dvx"
_GRID_LEVEL = 232  # a light grey, out of 255

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=DASHES),
    "axes.edgecolor": GREY,
    "axes.facecolor": "white",
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "axes.grid": True,
    "axes.labelsize": 11,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.facecolor": "white",
    "grid.color": (_GRID_LEVEL / 255,) * 3,
    "legend.columnspacing": 1.2,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
}

# Inches. Two panels fill the book's column, and one alone is still legible on a phone.
_SINGLE_SIZE = (5.2, 3.5)
_PANEL_SIZE = (3.6, 3.2)
_CSS_PIXELS_PER_INCH = 100
_DPI = 160
_PALETTE_SIZE = 96

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def styled(draw: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Run a plotting function in the book's style, leaving the caller's settings alone."""

    @wraps(draw)
    def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        # rc_context would also undo the interactive mode that a notebook's first figure sets.
        saved = {key: plt.rcParams[key] for key in _STYLE}
        plt.rcParams.update(_STYLE)
        try:
            return draw(*args, **kwargs)
        finally:
            plt.rcParams.update(saved)

    return wrapper


class _PlainTicks(ScalarFormatter):
    """Typeset only the common power of ten: a number looks the same as text, which is quicker."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).removeprefix(r"$\mathdefault{").removesuffix("}$")


class PanelFigure(Figure):
    """A figure that a notebook shows once, as one image a panel, so that a phone can stack them."""

    @styled
    def panel_images(self) -> list[tuple[bytes, int]]:
        """Return each panel as a small PNG with its width in CSS pixels, and close the figure."""
        plt.close(self)
        self.set_dpi(_DPI)
        canvas = FigureCanvasAgg(self)
        canvas.draw()  # savefig would draw twice
        whole = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        rows, columns = _layout(len(self.subfigs))
        width, height = whole.width // columns, whole.height // rows
        images = []
        for index in range(len(self.subfigs)):
            row, column = divmod(index, columns)
            box = (column * width, row * height, (column + 1) * width, (row + 1) * height)
            images.append((_small_png(whole.crop(box)), width * _CSS_PIXELS_PER_INCH // _DPI))
        return images

    def _ipython_display_(self) -> None:
        from IPython.display import display

        for png, width in self.panel_images():
            bundle = {"image/png": png, "text/plain": "<Figure>"}
            display(bundle, metadata={"image/png": {"width": width}}, raw=True)


def _layout(count: int) -> tuple[int, int]:
    columns = count if count <= 3 else 2
    return ceil(count / columns), columns


def _small_png(image: Image.Image) -> bytes:
    buffer = BytesIO()
    reduced = image.quantize(_PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    # Grid lines would otherwise share a colour with the pale edge of some curve, and take its tint.
    palette = np.array(reduced.getpalette()).reshape(-1, 3)
    palette[abs(palette - _GRID_LEVEL).max(axis=1) <= 16] = _GRID_LEVEL
    reduced.putpalette(palette.ravel().tolist())
    reduced.save(buffer, format="png")
    return buffer.getvalue()


@styled
def panels(count: int = 1) -> tuple[PanelFigure, list[Axes]]:
    """Return a figure and its `count` axes."""
    rows, columns = _layout(count)
    width, height = _SINGLE_SIZE if count == 1 else _PANEL_SIZE
    figure = plt.figure(
        figsize=(width * columns, height * rows), layout="constrained", FigureClass=PanelFigure
    )
    grid = figure.add_gridspec(rows, columns)
    axes = [figure.add_subfigure(grid[index]).add_subplot() for index in range(count)]
    for ax in axes:
        ax.xaxis.set_major_formatter(_PlainTicks())
        ax.yaxis.set_major_formatter(_PlainTicks())
    return cast(PanelFigure, figure), axes


@styled
def finish(ax: Axes, xlabel: str, ylabel: str, title: str = "") -> PanelFigure:
    """Label a panel, put its legend below it where it hides nothing, and return its figure."""
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    for axis in ax.xaxis, ax.yaxis:
        # Minor ticks are slow to lay out, and over two decades the major ones are enough.
        if axis.get_scale() == "log" and np.ptp(np.log10(axis.get_view_interval())) > 2:
            axis.set_minor_locator(NullLocator())
    panel = ax.figure
    handles, labels = ax.get_legend_handles_labels()
    panel.legends.clear()
    count = len(labels)
    # Take the fewest rows that fit the panel's width, and fill them evenly, in reading order.
    for rows in range(max(ceil(count / 4), 1), count + 1):
        columns = ceil(count / rows)
        order = sorted(range(count), key=lambda index: index % columns)
        entries = [handles[index] for index in order], [labels[index] for index in order]
        legend = panel.legend(*entries, loc="outside lower center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < 0.96 * panel.bbox.width:
            break
        legend.remove()
    return cast(PanelFigure, panel.figure)
