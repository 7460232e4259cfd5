"""Spectrum plots as vector PDF, in the Computer Modern that Matplotlib ships."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from thetatex import files
from thetatex.models.shapes import Plot
from thetatex.typeset.printer import Printer

_REAL, _COMPLEX, _MARK = "#16456e", "#d9822b", "black"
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

    def as_bytes(self, kind: str) -> bytes:
        output = io.BytesIO()
        metadata = {"Creator": files.SIGNATURE, "Producer": None, "CreationDate": None} if kind == "pdf" else None
        self.savefig(output, format=kind, metadata=metadata, dpi=144)
        return output.getvalue()

    def _repr_png_(self) -> bytes:
        return self.as_bytes("png")


def draw(plot: Plot, printer: Printer, width: float, font: float) -> Drawing:
    """`width` and `font` are in points."""
    with _settings(font):
        figure = Drawing(figsize=(width / 72.27, 0.75 * width / 72.27), layout="constrained")
        figure.font, energy = font, printer.doprint(plot.energy)
        if plot.sweep.parameter is None:
            _levels(figure, plot.sweep.levels[0], energy)
        else:
            _curves(figure, plot, printer, energy)
    return figure


def _levels(figure: Figure, levels: Any, energy: str) -> None:
    axes = figure.subplots()
    axes.axhline(0, color="0.8", linewidth=0.5)
    axes.plot(levels.real, np.where(abs(levels.imag) > 1e-9, levels.imag, 0), "o", color=_REAL, markersize=4)
    axes.set(xlabel=f"Re ${energy}$", ylabel=f"Im ${energy}$")


def _curves(figure: Figure, plot: Plot, printer: Printer, energy: str) -> None:
    """Sorted real parts and sorted imaginary parts are each continuous, so no line jumps where levels cross."""
    x, levels = plot.sweep.points, plot.sweep.levels
    # Rounding splits the levels at an exceptional point by about the root of the machine's precision.
    is_complex = abs(levels.imag) > 1e-6 * max(1.0, np.nanmax(abs(levels), initial=0))
    panels = [("Re " * bool(is_complex.any()), levels.real, is_complex)]
    if is_complex.any():
        order = np.argsort(levels.imag, axis=1)
        panels.append(("Im ", np.take_along_axis(levels.imag, order, 1), np.take_along_axis(is_complex, order, 1)))
    column = figure.subplots(len(panels), squeeze=False, sharex=True, height_ratios=[5, 2][: len(panels)])[:, 0]
    for axes, (part, values, marked), coordinate in zip(column, panels, (np.real, np.imag)):
        for colour, chosen in ((_COMPLEX, marked[:-1] | marked[1:]), (_REAL, ~(marked[:-1] | marked[1:]))):
            runs = [run for level, mask in zip(values.T, chosen.T) for run in _runs(x, level, mask)]
            axes.add_collection(LineCollection(runs, colors=colour, linewidths=1.0))
        marks = plot.sweep.exceptional
        axes.plot([p for p, _ in marks], [coordinate(level) for _, level in marks], clip_on=False, **_mark_style())
        axes.autoscale_view()
        axes.set(xlim=(x[0], x[-1]), ylabel=f"{part}${energy}$")
    held = ", ".join(f"${printer.doprint(symbol)}={printer.doprint(value)}$" for symbol, value in plot.held)
    column[-1].set_xlabel(f"${printer.doprint(plot.sweep.parameter)}$" + f"  ({held})" * bool(held))
    figure.align_ylabels()
    keys = [Line2D([], [], color=_REAL, linewidth=1.0, label="real")] * bool((~is_complex).any())
    keys += [Line2D([], [], color=_COMPLEX, linewidth=1.0, label="complex")] * bool(is_complex.any())
    keys += [Line2D([], [], label="exceptional point", **_mark_style())] * bool(plot.sweep.exceptional)
    figure.legend(
        handles=keys,
        loc="outside upper right",
        ncols=3,
        frameon=False,
        borderpad=0,
        columnspacing=1.2,
        handlelength=1.4,
    )


def _mark_style() -> dict[str, Any]:
    return {
        "marker": "o",
        "linestyle": "",
        "markersize": 3.5,
        "markerfacecolor": "white",
        "markeredgecolor": _MARK,
        "markeredgewidth": 0.7,
    }


def _runs(x: Any, y: Any, chosen: Any) -> list[Any]:
    """The polylines made by the chosen segments."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen.astype(int), [0]])))
    return [np.column_stack([x[start : stop + 1], y[start : stop + 1]]) for start, stop in zip(edges[::2], edges[1::2])]
