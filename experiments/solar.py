"""Figure 7 and Table II: the solar margin against the shortfall risk, and what it costs a home."""

from __future__ import annotations

import tomllib

import numpy as np
import pandas as pd

from .drawing import COLOURS, GREY, draw_day, new_figure, save
from .lab import Lab

RISKS = (0.1, 0.15, 0.2, 0.25, 0.3)
HOMES = ("c9", "c11")  # The two that the paper numbers.


def daylight_shortfalls(lab: Lab) -> pd.Series:
    settings = tomllib.loads((lab.case("ieee33") / "case.toml").read_text())["solar"]
    samples = pd.read_csv(lab.case("ieee33") / settings["history"])
    forecast = samples["forecast"]
    is_daylight = forecast >= settings["min_forecast_fraction"] * forecast.max()
    shortfalls: pd.Series = (1 - samples["actual"] / forecast)[is_daylight]
    return shortfalls


def solar(lab: Lab) -> None:
    shortfalls = daylight_shortfalls(lab)
    forecast_kw = pd.read_csv(lab.case("ieee33") / "pv.csv")[HOMES[0]]
    figure, (errors, day) = new_figure(1, 2)
    errors.hist(shortfalls, bins=np.linspace(-1.5, 1, 76).tolist(), color="#bbbbbb")
    errors.set(
        xlabel="Shortfall, as a share of the forecast", ylabel=f"Samples, of {len(shortfalls):,}"
    )
    draw_day(day, forecast_kw, color=GREY, linewidth=1.5, label="Forecast")

    rows = []
    for risk, colour in zip(RISKS, COLOURS, strict=False):
        plan = lab.run(
            f"solar-{risk:g}", "plan", "ieee33", overrides=[f"solar.shortfall_risk={risk}"]
        )
        margin = plan.summary()["solar_margin"]
        errors.axvline(margin, color=colour, linewidth=1.3)
        draw_day(
            day, (1 - margin) * forecast_kw, color=colour, linewidth=1.3, label=f"Risk {risk:g}"
        )
        bills = plan.table("homes").set_index("home")["bill"]
        short = (shortfalls > margin).mean()
        rows.append(
            [
                f"{risk:g}",
                f"{margin:.3f}",
                f"{short:.3f}",
                *(f"{bills[home]:,.2f}" for home in HOMES),
            ]
        )

    day.set_ylabel(f"Solar that home {HOMES[0]} may plan on (kW)")
    day.legend(frameon=False, fontsize=8.5, loc="upper left")
    save(lab, figure, "solar", "Forecast errors: Amprion. Solar shape: Ausgrid's solar home data.")
    header = [
        "`shortfall_risk`",
        "Margin",
        "Share of samples past it",
        *(f"Bill of {home} (AUD)" for home in HOMES),
    ]
    lab.put_table("solar", header, rows)
