"""Runs the program `centrality` for the tests in this folder."""

import json
import subprocess

import pytest


class Centrality:
    def __init__(self, path):
        self.path = path

    def run(self, *arguments, status=0, **options):
        done = subprocess.run([self.path, *map(str, arguments)], capture_output=True, text=True,
                              timeout=120, **options)
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--format", "json", **options).stdout)

    def plan(self, *arguments, **options):
        return json.loads(self.run("plan", *arguments, **options).stdout)


@pytest.fixture(name="centrality")
def centrality_fixture(bin_dir):
    return Centrality(bin_dir / "centrality")
