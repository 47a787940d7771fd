"""Figures 4, 5 and 10: the bid against the risk settings, and what each home exports."""

from __future__ import annotations

from collections.abc import Sequence

from .drawing import COLOURS, GREY, clock_axis, draw_day, new_figure, save
from .lab import Lab, listed


def bids_by_setting(lab: Lab, name: str, key: str, values: Sequence[float]) -> None:
    options = ["--vary", f"market.{key}={listed(values)}"]
    sweep = lab.run(name, "sweep", "ieee33", options, ["solar.margin=0"])
    bids = sweep.table("bids").groupby(f"market.{key}")
    figure, panels = new_figure(2, 3, height=4.6, sharex=True, sharey=True)
    first = -bids.get_group(values[0])["port_kw"] / 1000
    rows = []
    for panel, value, point in zip(
        panels, values, sweep.table("sweep").to_dict("records"), strict=True
    ):
        sold_mw = -bids.get_group(value)["port_kw"] / 1000
        draw_day(panel, first, color=GREY, linewidth=0.7)
        draw_day(panel, sold_mw, color=COLOURS[0], linewidth=1.8)
        panel.axhline(0, color="black", linewidth=0.6)
        panel.set_title(f"{key} = {value:g}", fontsize=10)
        panel.tick_params(labelsize=8)
        rows.append(
            [
                f"{value:g}",
                f"{1000 * sold_mw.max():,.0f}",
                str((sold_mw > 0.99 * sold_mw.max()).sum()),
                f"{point['bills'] + point['expected_market_cost']:,.0f}",
                f"{point['objective']:,.0f}",
                point["status"],
            ]
        )
    figure.supylabel("Power sold (MW)", fontsize=10)
    save(lab, figure, name)
    header = [
        f"`{key}`",
        "Peak sale (kW)",
        "Slots within 1% of it",
        "Expected cost (AUD)",
        "Objective",
        "Status",
    ]
    lab.put_table(name, header, rows)


def radius(lab: Lab) -> None:
    bids_by_setting(lab, "radius", "radius_per_kwh", [0.0001, 0.001, 0.01, 0.1, 0.5, 1])


def risk_weight(lab: Lab) -> None:
    bids_by_setting(lab, "risk-weight", "risk_weight", [0, 0.5, 1, 2, 5, 20])


def exports(lab: Lab) -> None:
    plan = lab.run("exports", "plan", "uk75")
    homes = plan.table("schedules").groupby("home", sort=False)
    with_battery = [home for _, home in homes if home["stored_kwh"].max() > 0]
    export_kw = [(-home["grid_kw"]).clip(lower=0).to_numpy() for home in with_battery]
    export_kw.sort(key=sum)

    figure, (grid, price) = new_figure(2, 1, height=4.8, sharex=True, height_ratios=[3, 1])
    image = grid.imshow(
        export_kw,
        aspect="auto",
        origin="lower",
        cmap="Blues",
        interpolation="nearest",
        extent=(0, 24, 0.5, len(export_kw) + 0.5),
    )
    grid.grid(visible=False)
    grid.set_ylabel("Home, by energy exported")
    clock_axis(grid)
    figure.colorbar(image, ax=grid, label="Export (kW)", pad=0.01)
    draw_day(price, 1000 * plan.table("bid")["mean_price_per_kwh"], color=COLOURS[3], linewidth=1.5)
    price.set_ylabel("Mean price\n(AUD/MWh)")
    save(lab, figure, "exports")
