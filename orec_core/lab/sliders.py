"""A figure with sliders that is safe in a headless run.

`ipywidgets.interact` captures output, which needs an answer from the front end and can wait
for ever without one. Here the figure is only an image whose bytes are replaced.
"""

import io
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from .plots import add_legend

__all__ = ["explore"]

WIDGET = "application/vnd.jupyter.widget-view+json"


def _panel(draw: Callable[..., object], choices: dict[str, Sequence[float]]) -> ipywidgets.VBox:
    sliders = {
        name: ipywidgets.SelectionSlider(
            options=[(f"{value:g}", value) for value in values],
            index=len(values) // 2,
            description=name,
            continuous_update=False,
        )
        for name, values in choices.items()
    }
    image, message = ipywidgets.Image(format="png"), ipywidgets.Label()

    def redraw(_: Any = None) -> None:
        figure, png = Figure(), io.BytesIO()
        try:
            draw(figure, **{name: slider.value for name, slider in sliders.items()})
        except ValueError as error:
            message.value, image.layout.display = str(error), "none"
            return
        add_legend(figure)
        figure.savefig(png, format="png")
        image.value, message.value, image.layout.display = png.getvalue(), "", None

    for slider in sliders.values():
        slider.observe(redraw, names="value")
    redraw()
    return ipywidgets.VBox([*sliders.values(), message, ipywidgets.HBox([image])])


def explore(draw: Callable[..., object], **choices: Sequence[float]) -> None:
    """Show `draw(figure, **values)` under one slider for each list of choices."""
    view = _panel(draw, choices)._repr_mimebundle_()[WIDGET]
    note = f"Run this cell in JupyterLab for sliders: {', '.join(choices)}."
    display({"text/plain": note, WIDGET: view}, raw=True)
