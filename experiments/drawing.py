"""The look that the figures share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .lab import Lab

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")
GREY = "#666666"
PRICE_CREDIT = "Prices: AEMO, New South Wales. Homes composed from Ausgrid's solar home data."


def new_figure(
    rows: int = 1, columns: int = 1, height: float = 3.6, **shared: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, height), dpi=110, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for panel in panels:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e5e5e5", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, panels


def draw_day(panel: Axes, values: Iterable[float], **style: Any) -> None:
    """Draws a value for each slot of one day, as steps."""
    heights = np.array(list(values))
    panel.stairs(heights, np.linspace(0, 24, len(heights) + 1), baseline=None, **style)
    clock_axis(panel)


def clock_axis(panel: Axes) -> None:
    hours = range(0, 25, 6)
    panel.set_xticks(hours, [f"{hour:02}:00" for hour in hours])
    panel.set_xlim(0, 24)


def save(lab: Lab, figure: Figure, name: str, credit: str = PRICE_CREDIT) -> None:
    """Writes docs/images/experiment-NAME.png, with a palette to keep it small."""
    figure.supxlabel(credit, x=0.995, ha="right", fontsize=7.5, color=GREY)
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    path = lab.docs / "images" / f"experiment-{name}.png"
    path.parent.mkdir(exist_ok=True)
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
