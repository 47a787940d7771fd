"""Figure 6: how often the market cost holds on days that the plan did not see."""

from __future__ import annotations

import numpy as np

from .drawing import new_figure, save
from .lab import Lab, listed

HISTORY_DAYS = 1475  # All from 1 January 2016 to the case's day.
SAMPLE_DAYS = (10, 30, 100, 365)
RADII = (0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
RUNS = 100


def reliability(lab: Lab) -> None:
    figure, (shares, costs) = new_figure(1, 2, sharex=True)
    history = [lab.long_history(), f"market.history_days={HISTORY_DAYS}"]
    rows = []
    for days, marker in zip(SAMPLE_DAYS, "os^D", strict=True):
        options = ["--sample-days", str(days), "--runs", str(RUNS), "--radii", listed(RADII)]
        radii = lab.run(f"reliability-{days}", "calibrate", "ieee33", options, history).table(
            "radii"
        )
        share = radii["reliability"]
        error = np.sqrt(share * (1 - share) / RUNS)
        shares.errorbar(
            RADII, share, error, marker=marker, markersize=4, label=f"{days} days", elinewidth=0.7
        )
        costs.plot(RADII, radii["held_out_objective"], marker=marker, markersize=4)
        rows.append(
            [str(days), *(f"{value:.2f}" for value in share), str(radii["failed_runs"].sum())]
        )

    shares.set_xscale("symlog", linthresh=RADII[1], linscale=0.4)
    shares.set_xticks([0, 0.001, 0.01, 0.1], ["0", "0.001", "0.01", "0.1"])
    shares.set(xlabel="Radius (AUD/kWh)", ylabel="Reliability", ylim=(0, 1.03))
    shares.legend(title="History drawn", frameon=False, loc="lower right")
    costs.set(xlabel="Radius (AUD/kWh)", ylabel="Mean objective on held-out days")
    save(lab, figure, "reliability")
    header = ["Days drawn", "Radius 0", *(f"{radius:g}" for radius in RADII[1:]), "Failed plans"]
    lab.put_table("reliability", header, rows)
