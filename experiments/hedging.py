"""Whether hedging pays: a backtest on the New South Wales prices, whose first year is history."""

from __future__ import annotations

import numpy as np
import numpy.typing as npt
import pandas as pd

from .drawing import COLOURS, new_figure, save
from .lab import Lab

PERIOD = ("--from", "2017-01-01", "--to", "2020-10-31")
LABELS = {
    "plan": "Hedged plan",
    "radius_0": "Radius 0",
    "mean_price": "Mean price",
    "alone": "Homes alone",
    "perfect_foresight": "Perfect foresight",
}
BLOCK_DAYS = 28
RESAMPLES = 2000

Costs = npt.NDArray[np.float64]


def tail_mean(costs: Costs, tail: float) -> Costs:
    """The CVaR of each row, the last day counted by its fraction."""
    days = tail * costs.shape[-1]
    weights = np.clip(days - np.arange(costs.shape[-1]), 0, 1) / days
    return np.asarray(-np.sort(-costs) @ weights)


def resampled_days(days: int) -> npt.NDArray[np.int64]:
    """A row for each resample. It draws whole blocks, because dear days come in spells."""
    starts = np.random.default_rng(1).integers(days, size=(RESAMPLES, -(-days // BLOCK_DAYS), 1))
    return ((starts + np.arange(BLOCK_DAYS)) % days).reshape(RESAMPLES, -1)[:, :days]


def difference(costs: pd.DataFrame, baseline: str, tail: float) -> str:
    """The plan's CVaR less the baseline's, with a 95% interval. A tail of 1 gives the mean."""
    plan, other = costs["plan"].to_numpy(), costs[baseline].to_numpy()
    days = resampled_days(len(costs))
    low, high = np.quantile(
        tail_mean(plan[days], tail) - tail_mean(other[days], tail), [0.025, 0.975]
    )
    return f"{tail_mean(plan, tail) - tail_mean(other, tail):+,.2f} ({low:+,.2f} to {high:+,.2f})"


def draw_hedging(lab: Lab, costs: pd.DataFrame, tail: float) -> None:
    figure, (total, worst) = new_figure(1, 2)
    ranks = np.arange(1, int(tail * len(costs)) + 1)
    for strategy, colour in zip(("plan", "radius_0", "mean_price", "alone"), COLOURS, strict=False):
        extra = (costs[strategy] - costs["mean_price"]).cumsum()
        total.plot(pd.to_datetime(costs.index), extra, color=colour)
        worst.semilogx(
            ranks, costs[strategy].nlargest(len(ranks)), color=colour, label=LABELS[strategy]
        )
    years = pd.date_range(PERIOD[1], PERIOD[3], freq="YS")
    total.set_xticks(years, [str(year.year) for year in years])
    total.set_ylabel("Paid above the mean-price plan,\nrunning total (AUD)")
    worst.set_xticks([1, 10, 100], ["1", "10", "100"])
    worst.set(xlabel="Each strategy's dearest days, by rank", ylabel="Cost (AUD)")
    worst.legend(frameon=False)
    save(lab, figure, "hedging")


def hedging(lab: Lab) -> None:
    backtest = lab.run("hedging-uk75", "backtest", "uk75", PERIOD, [lab.long_history()])
    summary = backtest.summary()
    scores = []
    for strategy, label in LABELS.items():
        score = summary["strategies"][strategy]
        money = (f"{score[key]:,.2f}" for key in ("mean_cost", "cvar_cost", "worst_cost"))
        scores.append([label, str(score["days"]), *money, str(score["days_breaking_limits"])])
    header = ["Strategy", "Days", "Mean", "Worst 10%", "Worst day", "Days past a limit"]
    lab.put_table("hedging", header, scores)

    costs = backtest.table("days").pivot(index="day", columns="strategy", values="cost").dropna()
    tails = (1, summary["risk_tail"])
    differences = [
        [LABELS[baseline], *(difference(costs, baseline, tail) for tail in tails)]
        for baseline in ("radius_0", "mean_price", "alone")
    ]
    lab.put_table("hedging-differences", ["Baseline", "Mean", "Worst 10%"], differences)
    draw_hedging(lab, costs, summary["risk_tail"])
