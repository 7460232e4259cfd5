"""Plots as vector PDF, in the Computer Modern that Matplotlib ships."""

import copy
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from thetatex import files
from thetatex.models.objects.shapes import Plot, Spell

_TALL = 260.0  # points, past which a plot grows more in width than in height
_SETTINGS: Any = {
    "font.family": "cmr10",
    "mathtext.fontset": "cm",
    "axes.formatter.use_mathtext": True,
    "axes.linewidth": 0.5,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "pdf.fonttype": 42,
}


@contextmanager
def _settings(font: float) -> Iterator[None]:
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it complains of the dates in the Computer Modern files
    with mpl.rc_context():
        mpl.rcdefaults()  # a user's matplotlibrc must not change the result
        mpl.rcParams.update({**_SETTINGS, "font.size": 0.9 * font})
        yield


class Drawing(Figure):
    """A figure that is always saved with its own settings."""

    font = 10.0

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with _settings(self.font):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png")


def as_bytes(figure: Figure, kind: str) -> bytes:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    output = io.BytesIO()
    metadata = {"Creator": files.SIGNATURE, "Producer": None, "CreationDate": None} if kind == "pdf" else None
    with mpl.rc_context({"pdf.fonttype": 42, "savefig.bbox": None}):
        figure.savefig(output, format=kind, metadata=metadata, dpi=144)
    return output.getvalue()


def _fitted(own: Figure, width: float) -> Figure:
    """Return a copy of the author's figure at the width of its place, so that its letters keep their size."""
    figure = copy.deepcopy(own)
    figure.set_size_inches(figure.get_size_inches() * width / 72.27 / figure.get_figwidth())
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("tight")
    return figure


def draw(plot: Plot, spell: Spell, width: float, font: float) -> Figure:
    """Return the figure of a plot. `width` and `font` are in points."""
    if plot.ready_made is not None:
        return _fitted(plot.ready_made, width)
    with _settings(font):
        height = min(0.75 * width, max(_TALL, width / 2))
        figure = Drawing(figsize=(width / 72.27, height / 72.27), layout="constrained")
        figure.font = font
        plot.draw(figure, lambda expression: spell(expression).replace(r"\mbox", r"\mathrm"))
    return figure
