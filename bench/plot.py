"""Time against homes, beside the peers."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from .parts import Benchmark

PEER_COLOURS = ("#E69F00", "#009E73", "#CC79A7")


def draw(benchmark: Benchmark, path: Path) -> None:
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    lines = [("sunflock, the whole process", benchmark.own_seconds, "#0072B2")]
    for (solver, seconds), colour in zip(
        benchmark.peer_seconds.items(), PEER_COLOURS, strict=False
    ):
        lines.append((f"{solver}, the solve alone", seconds, colour))
    for label, seconds, colour in lines:
        homes = sorted(seconds)
        axes.loglog(homes, [seconds[count] for count in homes], "o-", color=colour, label=label)
    axes.set(xlabel="Homes", ylabel="Time (s)")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)
