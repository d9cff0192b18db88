"""The course's figures: one colour-blind-safe style, and plots that take `ax=`."""

import os
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ..local import Interval
from ..rules import Rule

__all__ = ["band", "curves", "data", "show", "stems", "use_style", "weights", "witness"]

# Okabe and Ito's palette. Markers differ too, so that no curve relies on colour alone.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
MARKERS = "os^Dv*"
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.formatter.min_exponent": 3,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "date.converter": "concise",
    "figure.constrained_layout.use": True,
    "figure.dpi": 90,
    "figure.figsize": (8.5, 3.3),
    "font.size": 10,
    "legend.frameon": False,
    "lines.markersize": 4,
}


def use_style() -> None:
    plt.rcParams.update(STYLE)


def _axes(ax: Axes | None, xlabel: str, ylabel: str, title: str | None) -> Axes:
    ax = ax or plt.gca()
    ax.set(xlabel=xlabel, ylabel=ylabel, title=ax.get_title() if title is None else title)
    return ax


def curves(
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    *,
    xlabel: str,
    ylabel: str,
    title: str | None = None,
    log: str = "",
    ax: Axes | None = None,
) -> Axes:
    """One labelled curve for each series. `log` names the logarithmic axes: "x", "y" or "xy"."""
    ax, x = _axes(ax, xlabel, ylabel, title), np.asarray(x)
    for (label, y), marker in zip(series.items(), cycle(MARKERS), strict=False):
        style = marker + "-" if len(x) <= 40 else "-"
        ax.plot(x, np.broadcast_to(y, x.shape), style, label=label, fillstyle="none")
    ax.set(**{f"{axis}scale": "log" for axis in log})
    if x.dtype.kind == "i" and "x" not in log:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return ax


def stems(
    t: ArrayLike,
    masses: ArrayLike,
    *,
    ylabel: str = "mass",
    label: str | None = None,
    title: str | None = None,
    color: str = "C0",
    marker: str = "o",
    ax: Axes | None = None,
) -> Axes:
    """A measure made of atoms."""
    ax = _axes(ax, "$t$", ylabel, title)
    ax.axhline(0, color="0.75", linewidth=0.8, zorder=0)
    ax.vlines(t, 0, masses, color=color, linewidth=1)
    ax.plot(t, masses, marker, color=color, label=label, markersize=3.5)
    return ax


def weights(x: ArrayLike, a: ArrayLike, *, ax: Axes | None = None, **options: Any) -> Axes:
    """A rule's weights over their observation points. Takes the options of `stems`."""
    ax = stems(x, a, ylabel="weight $a_i$", ax=ax, **options)
    ax.set_xlabel("$x_i$")
    return ax


def data(x: ArrayLike, y: ArrayLike, *, label: str = "data", ax: Axes | None = None) -> Axes:
    ax = ax or plt.gca()
    size = 3.5 if np.size(x) < 100 else 1.5
    ax.plot(x, y, "o", color="black", markersize=size, label=label, zorder=3)
    return ax


def witness(
    rule: Rule,
    x: ArrayLike,
    *,
    at: float | None = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A rule's worst case on [-1, 1], with its values at the observations `x` and at `at`."""
    ax = _axes(ax, "$t$", "$f(t)$", title)
    t = np.setdiff1d(np.cos(np.pi * (np.arange(1500) + 0.5) / 1500), x)
    ax.plot(t, rule.witness(t), color="C0", linewidth=1.2, label="witness $f$")
    if at is not None:
        ax.plot(at, rule.witness(at), "D", color="C1", label="$f(x_0)$", zorder=4)
    return data(x, rule.witness(x), label="observed values", ax=ax)


def band(
    t: ArrayLike,
    interval: Interval,
    *,
    xlabel: str = "$t$",
    ylabel: str = "$f(t)$",
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The result of `recovery_band` at the points `t`."""
    ax = _axes(ax, xlabel, ylabel, title)
    style = {"color": "C0", "alpha": 0.25, "linewidth": 0, "label": "where $f$ can be"}
    ax.fill_between(np.asarray(t), interval.low, interval.high, **style)  # type: ignore[arg-type]
    ax.plot(t, interval.center, color="C0", linewidth=1.2, label="best estimate")
    return ax


def add_legend(figure: Figure) -> None:
    """One legend for all the axes, above them, where it can hide no data."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = len(entries) if len(entries) <= 5 else 3
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)


def show(name: str) -> None:
    """Show the current figure. If OREC_FIGURES names a folder, save it there as PNG and PDF."""
    figure = plt.gcf()
    add_legend(figure)
    if folder := os.environ.get("OREC_FIGURES"):
        Path(folder).mkdir(parents=True, exist_ok=True)
        # No date and no version, so that a second run writes the same bytes.
        figure.savefig(Path(folder, f"{name}.png"), dpi=130, metadata={"Software": None})
        blank = dict.fromkeys(["CreationDate", "Creator", "Producer"])
        figure.savefig(Path(folder, f"{name}.pdf"), metadata=blank)
    plt.show()
