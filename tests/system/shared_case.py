"""A reference case in a scratch folder, where a test may change its files."""

import json
import shutil

import pandas as pd


class SharedCase:
    def __init__(self, run, shared, name, folder):
        self.run, self.folder = run, folder
        for file in (shared / "cases" / name).iterdir():
            shutil.copyfile(file, folder / file.name)
        self.path = folder / "case.toml"
        self.settings = []

    def read(self, name):
        return pd.read_csv(self.folder / name, dtype={"bus": str, "from": str, "to": str})

    def change(self, name, **columns):
        self.read(name).assign(**columns).to_csv(self.folder / name, index=False)

    def by_home(self, name, column):
        """A column of a plan's table, with a row for each home."""
        return self.read(name)[column].to_numpy().reshape(len(self.read("homes.csv")), -1)

    def flags(self):
        return [word for setting in self.settings for word in ("--set", setting)]

    def plan(self, name="plan", *flags):
        """Plans, verifies, and gives the summary."""
        self.run("plan", self.path, "--out", self.folder / name, *self.flags(), *flags)
        self.run("verify", self.path, self.folder / name, *self.flags())
        return json.loads((self.folder / name / "summary.json").read_text())
