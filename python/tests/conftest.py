import pandas as pd
import pytest

import sunflock
from tests.system.conftest import binary, run, shared  # noqa: F401


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    return sunflock.write_example(tmp_path_factory.mktemp("python") / "example")


@pytest.fixture
def by_hand():
    """One home with a lossless, empty battery of 2 kWh and 2 kW, for two hours.

    Its load is 0 and then 2 kW, and its tariff 0.10 and then 0.30. The market's price is 0.05
    throughout. It buys early: a bill of 2 * 0.10, and a market cost of 2 * 0.05.
    """
    times = pd.date_range("2024-06-03", periods=2, freq="h", tz="Europe/Berlin")
    battery = {"battery_kwh": 2, "min_kwh": 0, "start_kwh": 0, "charge_kw": 2, "discharge_kw": 2}
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1, "inverter_efficiency": 1}
    return {
        "horizon": {"start": times[0], "slots": 2, "slot_minutes": 60},
        "market": {"history": pd.Series(0.05, pd.date_range(end=times[0], periods=73, freq="h"))},
        "homes": {
            "table": pd.DataFrame({**battery, **lossless}, index=["Zoë, =1"]),
            "load_kw": pd.DataFrame({"Zoë, =1": [0.0, 2.0]}, times),
        },
        "tariffs": {"day": {"import_per_kwh": [0.1, 0.3], "export_per_kwh": 0}},
    }
