"""Redraws the paper's figures and tables with sunflock, for docs/experiments.md."""
