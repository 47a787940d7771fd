"""The two inputs of the shared faults/files that need Python."""

import pandas as pd
import pytest

import sunflock


def test_the_name_of_a_frames_index_says_what_its_times_are(shared):
    folder = shared / "faults/files/py-index-name"
    frame = pd.read_csv(folder / "prices.csv", index_col=0, parse_dates=True)
    for history in (folder / "prices.csv", frame):
        plan = sunflock.plan(folder, {"market.history": history})
        assert plan.bid.mean_price_per_kwh.idxmax().strftime("%H:%M") == "18:00"


def test_a_sweep_may_give_a_case_its_start(shared):
    starts = ["2025-01-15T00:00:00+10:00", "2025-01-16T00:00:00+10:00"]
    study = sunflock.sweep(shared / "faults/files/py-sweep-start", {"horizon.start": starts})
    assert list(study.tables["sweep"].objective) == pytest.approx([9.6, 9.6])
