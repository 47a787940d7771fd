"""Benchmarks, and the independent models that they and the tests compare with."""
