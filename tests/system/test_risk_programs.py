"""The market cost and the solar margin, against the paper's own programs on a general solver."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

SLOTS = 6
FLOOR, CAP = -1.0, 2.0


def market_cost_as_printed(prices, energy, radius, weight, tail):
    """(32)-(35), with W = [I; -I] and d = [cap; -floor]. Variables: tau, lambda, g, gamma."""
    days, slots = prices.shape
    w = np.vstack([np.eye(slots), -np.eye(slots)])
    d = np.repeat([CAP, -FLOOR], slots)
    size = 2 + days + 2 * days * 2 * slots
    pieces = [(1 + weight / tail, weight - weight / tail), (1, weight)]
    rows, limits = [], []
    for day in range(days):
        for piece, (a, b) in enumerate(pieces):
            first = 2 + days + (2 * day + piece) * 2 * slots
            gamma = slice(first, first + 2 * slots)
            row = np.zeros((1, size))
            row[0, 0], row[0, 2 + day], row[0, gamma] = b, -1, d - w @ prices[day]
            rows.append(row)
            limits.append([-a * prices[day] @ energy])
            for sign in (1, -1):
                norm = np.zeros((slots, size))
                norm[:, 1], norm[:, gamma] = -1, sign * w.T
                rows.append(norm)
                limits.append(sign * a * energy)
    cost = np.zeros(size)
    cost[1], cost[2 : 2 + days] = radius, 1 / days
    bounds = [(None, None), (0, None)] + [(None, None)] * days + [(0, None)] * (size - 2 - days)
    return linprog(cost, np.vstack(rows), np.concatenate(limits), bounds=bounds).fun


def least_risk_as_printed(shortfalls, margin, radius):
    """The left side of (39)'s first constraint at its least. Variables: pi_1, pi_2, pi_3."""
    size = len(shortfalls)
    eye, zeros = np.eye(size), np.zeros((size, size))
    reach = np.hstack([-eye, -np.diag(margin - shortfalls), np.zeros((size, 1))])
    largest = np.hstack([zeros, eye, -np.ones((size, 1))])
    cost = np.concatenate([np.full(size, 1 / size), np.zeros(size), [radius]])
    return linprog(cost, np.vstack([reach, largest]), np.repeat([-1.0, 0.0], size)).fun


def plan_random_case(run, folder, random, prices, shortfalls, settings):
    start = pd.Timestamp("2024-03-01T00:00:00+00:00")
    times = pd.date_range(start, periods=SLOTS, freq="4h")
    past = pd.date_range(end=start, periods=prices.size + 1, freq="4h")[:-1]
    tables = {
        "prices": {"time": past, "price_per_kwh": prices.ravel()},
        "solar": {"forecast": np.ones_like(shortfalls), "actual": 1 - shortfalls},
        "homes": {"id": ["h"], "tariff": ["flat"]},
        "load": {"time": times, "h": random.uniform(0, 3, SLOTS)},
        "pv": {"time": times, "h": random.uniform(0, 6, SLOTS)},
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    (folder / "case.toml").write_text(f"""
        format = 1
        horizon = {{ start = {start.isoformat()}, slots = {SLOTS}, slot_minutes = 240 }}
        market = {{ history = "prices.csv", floor_per_kwh = {FLOOR}, cap_per_kwh = {CAP} }}
        solar = {{ history = "solar.csv" }}
        homes = {{ table = "homes.csv", load_kw = "load.csv", pv_forecast_kw = "pv.csv" }}
        tariffs.flat = {{ import_per_kwh = 0.9, export_per_kwh = 0.8 }}
    """)
    flags = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    run("plan", folder / "case.toml", "--out", folder / "plan", *flags)
    summary = json.loads((folder / "plan" / "summary.json").read_text())
    return summary, pd.read_csv(folder / "plan" / "bid.csv")["port_kw"].to_numpy()


@pytest.mark.parametrize("seed", range(24))
def test_market_cost_and_margin(run, tmp_path, seed):
    random = np.random.default_rng(seed)
    prices = random.uniform(-0.2, 0.6, (random.integers(1, 14), SLOTS))
    shortfalls = random.uniform(-0.3, 0.6, 40)
    radius, weight = [0, 0.01, 0.3, 2, 6, 40][seed % 6], [0, 0.5, 3, 20][seed // 6]
    tail, risk, solar_radius = random.uniform([0.05, 0.1, 0.001], [0.9, 0.4, 0.02])
    settings = {
        "market.history_days": len(prices),
        "market.radius_per_kwh": radius,
        "market.risk_weight": weight,
        "market.risk_tail": tail,
        "solar.shortfall_risk": risk,
        "solar.radius": solar_radius,
    }
    summary, port_kw = plan_random_case(run, tmp_path, random, prices, shortfalls, settings)

    expected = market_cost_as_printed(prices, 4 * port_kw, radius, weight, tail)
    assert summary["market_cost"] == pytest.approx(expected, rel=1e-5, abs=1e-4)
    margin = summary["solar_margin"]
    assert least_risk_as_printed(shortfalls, margin + 1e-5, solar_radius) <= risk
    assert least_risk_as_printed(shortfalls, margin - 1e-5, solar_radius) > risk
