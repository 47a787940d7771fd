"""The benchmark of one home's step: `python -m bench.home_step`, or timing.measure()."""
